//! Adaptation schemes, and the services that the host offers them.

use abi_stable::sabi_types::RRef;
use abi_stable::std_types::{RBox, ROption, RSlice, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{MeshData, OrderChoice, Outcome, Shape, ViewBox};

/// A finished solve. The host keeps it while the view lives.
#[repr(C)]
#[derive(StableAbi)]
pub struct Solve {
    /// What the services of its [`Step`] know it by.
    pub number: usize,
    /// What it found.
    pub view: ViewBox,
}

/// One step of adaptation: what the host asks of a scheme, and what it does for it.
#[sabi_trait]
pub trait Step {
    /// The number of the cycle that this step makes, from 1.
    fn cycle(&self) -> usize;

    /// The `ndof` that the next mesh should have.
    fn budget(&self) -> f64;

    /// The `ndof` that the present mesh was made for.
    fn present_budget(&self) -> f64;

    /// Where the budget stops growing.
    fn largest_budget(&self) -> f64;

    /// Whether the manifest leaves the budget to the program.
    fn budget_is_free(&self) -> bool;

    /// The factor by which the error must still fall, if the manifest asks for an accuracy.
    fn wanted_reduction(&self) -> ROption<f64>;

    /// The allowed order nearest to this one.
    fn clamp_order(&self, order: usize) -> usize;

    /// The manifest's `adapt.refit`.
    fn refit(&self) -> bool;

    /// The manifest's `adapt.retries`.
    fn retries(&self) -> usize;

    /// What the step before this one remembered.
    fn memory(&self) -> RSlice<'_, u8>;

    /// Keeps bytes for the next step, in the checkpoint.
    fn remember(&self, memory: RSlice<'_, u8>);

    /// Replaces a free budget.
    fn set_budget(&self, budget: f64) -> Outcome<()>;

    /// What the manifest's selection chooses for these elements of a solve.
    fn select(&self, solve: usize, elements: RSlice<'_, usize>) -> Outcome<RVec<OrderChoice>>;

    /// What the manifest's anisotropy chooses for these elements of a solve, given a choice for each.
    fn shapes(
        &self,
        solve: usize,
        elements: RSlice<'_, usize>,
        choices: RSlice<'_, OrderChoice>,
    ) -> Outcome<RVec<Shape>>;

    /// What the manifest's remesher makes of a mesh with a metric `[xx, xy, yy]` at each vertex.
    fn remesh(&self, mesh: &MeshData, metric: RSlice<'_, [f64; 3]>) -> Outcome<MeshData>;

    /// Solves on a mesh of the same domain and tags, with an order for each triangle.
    fn solve(&self, mesh: &MeshData, orders: RSlice<'_, usize>) -> Outcome<Solve>;

    /// Makes a solve the next cycle.
    #[sabi(last_prefix_field)]
    fn accept(&self, solve: usize) -> Outcome<()>;
}

/// A borrowed [`Step`].
pub type StepRef<'a> = Step_TO<'a, RRef<'a, ()>>;

/// A configured `scheme` plugin.
#[sabi_trait]
pub trait Scheme: Send + Sync {
    /// Accepts one solve, a new one or the present one, and drops them all.
    #[sabi(last_prefix_field)]
    fn adapt(&self, step: StepRef<'_>, present: Solve) -> Outcome<()>;
}

/// An owned [`Scheme`].
pub type SchemeBox = Scheme_TO<'static, RBox<()>>;
