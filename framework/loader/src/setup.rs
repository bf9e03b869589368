//! The host's side of configuring a plugin.

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice};
use hpdpg_abi::{Definition, MeshData, SetupRef, Structure, Value};

/// What a plugin is configured from. The plugin copies what it keeps.
#[derive(Clone, Copy, Debug)]
pub struct Setup<'a> {
    /// The plugin's table, from [`resolve_options`](crate::LoadedPlugin::resolve_options).
    pub options: &'a Value,
    /// The constants that expressions may use.
    pub constants: &'a [Definition],
    /// The functions that expressions may use.
    pub functions: &'a [Definition],
    /// The starting mesh.
    pub mesh: &'a MeshData,
}

/// The same, with what only a test norm and a goal are told.
pub(crate) struct Served<'a>(pub Setup<'a>, pub Option<&'a Structure>);

impl Served<'_> {
    pub fn erased(&self) -> SetupRef<'_> {
        SetupRef::from_ptr(self, TD_Opaque)
    }
}

impl hpdpg_abi::Setup for Served<'_> {
    fn options(&self) -> &Value {
        self.0.options
    }

    fn constants(&self) -> RSlice<'_, Definition> {
        self.0.constants.into()
    }

    fn functions(&self) -> RSlice<'_, Definition> {
        self.0.functions.into()
    }

    fn mesh(&self) -> &MeshData {
        self.0.mesh
    }

    fn structure(&self) -> ROption<&Structure> {
        self.1.into()
    }
}
