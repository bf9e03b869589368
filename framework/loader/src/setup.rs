//! The host's side of configuring a plugin.

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice};
use hpdpg_abi::{Definition, MeshData, PluginError, SetupRef, Structure, Symmetry, Tabulated, Value};

/// What a plugin is configured from. The plugin copies what it keeps.
#[derive(Clone, Copy, Debug)]
pub struct Setup<'a> {
    /// The plugin's table, from [`resolve_options`](crate::LoadedPlugin::resolve_options).
    pub options: &'a Value,
    /// The constants that expressions may use.
    pub constants: &'a [Definition],
    /// The functions that expressions may use.
    pub functions: &'a [Definition],
    /// The tables, if there are any, with all definitions. The two lists above then lack those that need a table.
    pub tabulated: Option<&'a Tabulated>,
    /// The starting mesh.
    pub mesh: &'a MeshData,
}

impl Setup<'_> {
    /// Adds the cause to the error of a plugin that is too old to know a name, since that needs a table.
    pub(crate) fn explain(&self, mut error: PluginError) -> PluginError {
        let Some(all) = self.tabulated else { return error };
        let is_withheld = |own: &&Definition| {
            !self
                .constants
                .iter()
                .chain(self.functions)
                .any(|known| known.name == own.name && known.body == own.body)
        };
        let withheld = all.constants.iter().chain(&all.functions).filter(is_withheld).map(|own| &own.name);
        let names = all.tables.iter().map(|table| &table.name).chain(withheld);
        let mut names = names.filter_map(|key| key.split('(').next()).map(str::trim);
        if let Some(name) = names.find(|name| error.message.contains(&format!("unknown name `{name}`"))) {
            error.message = format!(
                "`{name}` needs a table of [data], but this plugin was built before there were tables; rebuild it \
                 with today's hpdpg-sdk"
            )
            .into();
        }
        error
    }
}

/// What only some kinds of plugin are told.
#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
    /// For a test norm or a goal.
    pub structure: Option<&'a Structure>,
    /// For a PDE or a goal.
    pub symmetry: Option<&'a Symmetry>,
    /// For a goal.
    pub derived: &'a [Definition],
}

pub(crate) struct Served<'a>(pub Setup<'a>, pub Context<'a>);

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
        self.1.structure.into()
    }

    fn symmetry(&self) -> ROption<&Symmetry> {
        self.1.symmetry.into()
    }

    fn derived(&self) -> RSlice<'_, Definition> {
        self.1.derived.into()
    }

    fn tabulated(&self) -> ROption<&Tabulated> {
        self.0.tabulated.into()
    }
}
