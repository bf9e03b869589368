//! What a plugin is configured from.

use abi_stable::sabi_types::RRef;
use abi_stable::std_types::{ROption, RSlice, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{MeshData, Structure, Value};

/// An entry of the manifest's `[constants]` or `[functions]`.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Definition {
    /// The name or signature: `eps`, `g(t)`.
    pub name: RString,
    /// The expression.
    pub body: RString,
}

/// How the mesh stands for a larger domain.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, Default, PartialEq)]
pub struct Symmetry {
    /// The tags of the sides that are joined in pairs. The host ignores any condition on them.
    pub periodic: RVec<i32>,
    /// If the domain is revolved about `x = 0`, its largest `x`. With this radius `R`, a flux trace is `x / R` times
    /// the flux.
    pub radius: ROption<f64>,
    /// The tags of the sides on that axis.
    pub axis: RVec<i32>,
}

/// An entry of the manifest's `[data]`: a function that interpolates values.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct TableData {
    /// What expressions call it.
    pub name: RString,
    /// The first argument: a grid's rising axis, or a coordinate of each scattered point.
    pub x: RVec<f64>,
    /// Likewise the second, or nothing for a function of one variable.
    pub y: RVec<f64>,
    /// The value at each point. On a grid, `y` runs fastest.
    pub values: RVec<f64>,
    /// Those that fill the convex hull of scattered points. A grid has none.
    pub triangles: RVec<[usize; 3]>,
    /// Whether the interpolation is cubic, rather than linear.
    pub is_cubic: bool,
}

/// All that a manifest with tables defines.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Tabulated {
    /// The tables.
    pub tables: RVec<TableData>,
    /// Every constant, also those that need a table.
    pub constants: RVec<Definition>,
    /// Likewise every function.
    pub functions: RVec<Definition>,
}

/// The host's side of configuring a plugin.
#[sabi_trait]
pub trait Setup {
    /// The plugin's table, with defaults filled in.
    fn options(&self) -> &Value;

    /// The constants that expressions may use.
    fn constants(&self) -> RSlice<'_, Definition>;

    /// The functions that expressions may use.
    fn functions(&self) -> RSlice<'_, Definition>;

    /// The starting mesh.
    #[sabi(last_prefix_field)]
    fn mesh(&self) -> &MeshData;

    /// For a test norm or a goal, the structure of its system.
    fn structure(&self) -> ROption<&Structure>;

    /// For a PDE or a goal, the symmetry of the domain.
    fn symmetry(&self) -> ROption<&Symmetry>;

    /// For a goal, the further names that an expression in the fields may use. Each may use those before it.
    fn derived(&self) -> RSlice<'_, Definition>;

    /// If the manifest has tables, what replaces `constants` and `functions`. Those leave out whatever needs one.
    fn tabulated(&self) -> ROption<&Tabulated>;
}

/// A borrowed [`Setup`].
pub type SetupRef<'a> = Setup_TO<'a, RRef<'a, ()>>;
