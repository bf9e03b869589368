//! A plugin before it is configured.

use abi_stable::std_types::{RBox, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{
    AnisotropyBox, GoalBox, OptionSpec, Outcome, PdeBox, PluginError, RemesherBox, SchemeBox, SelectionBox,
    SetupRef, System, TestNormBox,
};

/// What a plugin says about itself.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Descriptor {
    /// `pde`, `test-norm`, `selection`, `anisotropy`, `goal`, `remesher` or `scheme`; text, so that kinds can be added.
    pub kind: RString,
    /// The name that manifests use.
    pub name: RString,
    /// The author's version.
    pub version: RString,
    /// What it does.
    pub description: RString,
    /// Its options.
    pub options: RVec<OptionSpec>,
}

/// The answer of a plugin that is asked for an instance of another kind than its own.
pub fn wrong_kind<T>() -> Outcome<T> {
    Outcome::RErr(PluginError::failed("the plugin is of another kind"))
}

/// Makes configured instances. A plugin implements the method of its own kind.
#[sabi_trait]
pub trait Plugin: Send + Sync {
    /// Its name, kind and options.
    fn descriptor(&self) -> Outcome<Descriptor>;

    /// Options to be checked with on the unit square, as the lines of its table in a manifest.
    fn example(&self) -> RString {
        RString::new()
    }

    /// Configures a `pde`.
    fn pde(&self, _setup: SetupRef<'_>) -> Outcome<PdeBox> {
        wrong_kind()
    }

    /// Configures a `test-norm`.
    fn test_norm(&self, _setup: SetupRef<'_>, _system: &System) -> Outcome<TestNormBox> {
        wrong_kind()
    }

    /// Configures a `selection`.
    fn selection(&self, _setup: SetupRef<'_>) -> Outcome<SelectionBox> {
        wrong_kind()
    }

    /// Configures an `anisotropy`.
    fn anisotropy(&self, _setup: SetupRef<'_>) -> Outcome<AnisotropyBox> {
        wrong_kind()
    }

    /// Configures a `goal`.
    fn goal(&self, _setup: SetupRef<'_>, _system: &System) -> Outcome<GoalBox> {
        wrong_kind()
    }

    /// Configures a `remesher`.
    #[sabi(last_prefix_field)]
    fn remesher(&self, _setup: SetupRef<'_>) -> Outcome<RemesherBox> {
        wrong_kind()
    }

    /// Configures a `scheme`.
    fn scheme(&self, _setup: SetupRef<'_>) -> Outcome<SchemeBox> {
        wrong_kind()
    }

    /// The scheme that a `selection` is meant for; empty if it has no preference.
    fn preferred_scheme(&self) -> RString {
        RString::new()
    }
}

/// An owned [`Plugin`].
pub type PluginBox = Plugin_TO<'static, RBox<()>>;
