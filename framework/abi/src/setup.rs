//! What a plugin is configured from.

use abi_stable::sabi_types::RRef;
use abi_stable::std_types::{ROption, RSlice, RString};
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
}

/// A borrowed [`Setup`].
pub type SetupRef<'a> = Setup_TO<'a, RRef<'a, ()>>;
