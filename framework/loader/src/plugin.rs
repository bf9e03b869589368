//! A loaded plugin, ready to be configured.

use std::fmt;
use std::sync::Arc;

use hpdpg_abi::{
    AnisotropyBox, Descriptor, Functional, GoalBox, Outcome, PdeBox, PluginBox, PluginError, RemesherBox,
    SchemeBox, SelectionBox, Structure, Symmetry, System, TestNormBox, Value,
};

use crate::setup::{Context, Served};
use crate::{Kind, LibraryFault, OptionError, Origin, Setup, options};

/// A plugin of a checked library. What it makes stays valid after it is dropped.
///
/// It displays as ``pde plugin `heat` (/path/libheat.so)``. The methods that configure it return their
/// errors through [`blame`](Self::blame).
#[derive(Clone)]
pub struct LoadedPlugin {
    factory: Arc<PluginBox>,
    descriptor: Descriptor,
    kind: Kind,
    origin: Origin,
    sha256: String,
}

impl LoadedPlugin {
    pub(crate) fn new(factory: PluginBox, origin: Origin, sha256: String) -> Result<Self, LibraryFault> {
        let descriptor = factory.descriptor().into_result().map_err(LibraryFault::Undescribed)?;
        let name = descriptor.name.to_string();
        if name.is_empty() || name.contains(|letter: char| letter.is_whitespace() || letter.is_control()) {
            return Err(LibraryFault::Name(name));
        }
        let kind = descriptor.kind.parse().map_err(|unknown| LibraryFault::Kind(name, unknown))?;
        Ok(Self { factory: Arc::new(factory), descriptor, kind, origin, sha256 })
    }

    /// What it says about itself.
    pub fn descriptor(&self) -> &Descriptor {
        &self.descriptor
    }

    /// The name that manifests use.
    pub fn name(&self) -> &str {
        &self.descriptor.name
    }

    /// Options to check it with, as the lines of its table in a manifest; empty if it gives none.
    pub fn example(&self) -> String {
        self.factory.example().into()
    }

    /// Its kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Where its library comes from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The SHA-256 of its library, in lower-case hexadecimal.
    pub fn sha256(&self) -> &str {
        &self.sha256
    }

    pub(crate) fn key(&self) -> (Kind, &str) {
        (self.kind, self.name())
    }

    /// Checks the keys of the plugin's table (without `plugin`), and appends the defaults of those left out.
    pub fn resolve_options(&self, given: Value) -> Result<Value, OptionError> {
        options::resolve(self.name(), &self.descriptor.options, given)
    }

    /// The problem that a `pde` states.
    pub fn pde(&self, setup: &Setup) -> Result<System, PluginError> {
        self.answer(
            setup,
            self.factory.pde(Served(*setup, Context::default()).erased()).and_then(|pde| pde.system()),
        )
    }

    /// Configures a `pde`, which a nonlinear problem needs beyond its first system.
    pub fn equations(&self, setup: &Setup, symmetry: &Symmetry) -> Result<PdeBox, PluginError> {
        let context = Context { symmetry: Some(symmetry), ..Context::default() };
        self.answer(setup, self.factory.pde(Served(*setup, context).erased()))
    }

    /// Configures a `test-norm`, which must infer the system's structure.
    pub fn test_norm(&self, setup: &Setup, system: &System) -> Result<TestNormBox, PluginError> {
        self.answer(setup, self.factory.test_norm(Served(*setup, Context::default()).erased(), system))
    }

    /// The same with the structure given.
    pub fn test_norm_with(
        &self,
        setup: &Setup,
        system: &System,
        structure: &Structure,
    ) -> Result<TestNormBox, PluginError> {
        let context = Context { structure: Some(structure), ..Context::default() };
        self.answer(setup, self.factory.test_norm(Served(*setup, context).erased(), system))
    }

    /// Configures a `selection`.
    pub fn selection(&self, setup: &Setup) -> Result<SelectionBox, PluginError> {
        self.answer(setup, self.factory.selection(Served(*setup, Context::default()).erased()))
    }

    /// Configures an `anisotropy`.
    pub fn anisotropy(&self, setup: &Setup) -> Result<AnisotropyBox, PluginError> {
        self.answer(setup, self.factory.anisotropy(Served(*setup, Context::default()).erased()))
    }

    /// The functional that a `goal` states.
    pub fn goal(&self, setup: &Setup, system: &System) -> Result<Functional, PluginError> {
        self.answer(
            setup,
            self.factory
                .goal(Served(*setup, Context::default()).erased(), system)
                .and_then(|goal| goal.functional()),
        )
    }

    /// Configures a `goal`, which a complex or nonlinear one needs beyond its functional.
    pub fn output(&self, setup: &Setup, system: &System, context: Context) -> Result<GoalBox, PluginError> {
        self.answer(setup, self.factory.goal(Served(*setup, context).erased(), system))
    }

    /// Configures a `remesher`.
    pub fn remesher(&self, setup: &Setup) -> Result<RemesherBox, PluginError> {
        self.answer(setup, self.factory.remesher(Served(*setup, Context::default()).erased()))
    }

    /// Configures a `scheme`.
    pub fn scheme(&self, setup: &Setup) -> Result<SchemeBox, PluginError> {
        self.answer(setup, self.factory.scheme(Served(*setup, Context::default()).erased()))
    }

    /// The scheme that a `selection` is meant for, if it names one.
    pub fn preferred_scheme(&self) -> Option<String> {
        Some(self.factory.preferred_scheme().into_string()).filter(|name| !name.is_empty())
    }

    /// Names this plugin and its library in the message, unless the user's input is at fault.
    pub fn blame(&self, error: PluginError) -> PluginError {
        if error.bad_input {
            return error;
        }
        PluginError { message: format!("{self}: {}", error.message).into(), ..error }
    }

    fn answer<T>(&self, setup: &Setup, outcome: Outcome<T>) -> Result<T, PluginError> {
        outcome.into_result().map_err(|error| self.blame(setup.explain(error)))
    }
}

impl fmt::Display for LoadedPlugin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} plugin `{}` ({})", self.kind, self.name(), self.origin)
    }
}

impl fmt::Debug for LoadedPlugin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
