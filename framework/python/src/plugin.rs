//! Python's functions as plugins of the ordinary interface, and the registry that holds them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::RString;
use hpdpg_abi::{
    AnisotropyBox, Descriptor, GoalBox, OptionSpec, Outcome, PdeBox, Plugin, PluginBox, PluginError,
    SchemeBox, SelectionBox, SetupRef, System, TestNormBox,
};
use hpdpg_loader::{Interpreter, Origin, Registry, Script};
use pyo3::prelude::*;

use crate::bridge::Caller;
use crate::norm::Norm;
use crate::services::{Services, Session};
use crate::{exception, form, option};

/// What every job says of where its plugins come from, and of its threads.
#[derive(FromPyObject)]
pub struct Resources {
    plugin_path: Vec<PathBuf>,
    /// One for each function that the interpreter has registered.
    scripts: Vec<ScriptData>,
    /// 0 stands for one for each core.
    pub threads: usize,
}

impl Resources {
    /// The plugins of the command line, and the registered functions that no file of the path defines again.
    pub fn registry(self, caller: &Caller) -> PyResult<Registry> {
        let mut registry = Registry::load_with(&self.plugin_path, Some(caller)).map_err(exception)?;
        for mut script in self.scripts {
            script.plugins.retain(|function| !function.is_in_a_script_of(&registry));
            if !script.plugins.is_empty() {
                registry.add_script(script.served_by(caller)).map_err(exception)?;
            }
        }
        Ok(registry)
    }
}

impl Interpreter for Caller {
    fn run(&self, path: &Path) -> Result<Script, String> {
        let path = path.to_owned();
        let script = self.call(|job| job.call_method1("load", (path,))?.extract::<ScriptData>());
        script.map(|script| script.served_by(self)).map_err(|error| error.message.into())
    }
}

/// An `hpdpg._plugins.Script`.
#[derive(FromPyObject)]
struct ScriptData {
    place: String,
    source: String,
    plugins: Vec<Function>,
}

impl ScriptData {
    fn served_by(self, caller: &Caller) -> Script {
        let plugin =
            |function| PluginBox::from_value(Factory { function, caller: caller.clone() }, TD_Opaque);
        Script {
            place: self.place,
            source: self.source,
            plugins: self.plugins.into_iter().map(plugin).collect(),
        }
    }
}

/// An `hpdpg._plugins.Plugin`.
#[derive(FromPyObject)]
struct Function {
    kind: String,
    name: String,
    version: String,
    description: String,
    example: String,
    preferred_scheme: String,
    is_complex: bool,
    #[pyo3(from_py_with = read_options)]
    options: Vec<OptionSpec>,
    #[pyo3(from_py_with = share)]
    configure: Arc<Py<PyAny>>,
}

impl Function {
    fn is_in_a_script_of(&self, registry: &Registry) -> bool {
        let mut scripted =
            registry.plugins().iter().filter(|other| matches!(other.origin(), Origin::Script(_)));
        scripted.any(|other| other.kind().name() == self.kind && other.name() == self.name)
    }
}

fn share(object: &Bound<'_, PyAny>) -> PyResult<Arc<Py<PyAny>>> {
    Ok(Arc::new(object.clone().unbind()))
}

fn read_options(options: &Bound<'_, PyAny>) -> PyResult<Vec<OptionSpec>> {
    let read = |(name, takes, default): (String, String, Option<Bound<'_, PyAny>>)| {
        let default = default.as_ref().map(option::from_python).transpose()?;
        Ok(OptionSpec {
            default: default.into(),
            ..OptionSpec::new(&name, &takes, "A parameter of the function.")
        })
    };
    options.extract::<Vec<_>>()?.into_iter().map(read).collect()
}

struct Factory {
    function: Function,
    caller: Caller,
}

impl Factory {
    fn configure(&self, setup: &SetupRef<'_>) -> Result<Instance, PluginError> {
        let configure = self.function.configure.clone();
        let options = setup.options().clone();
        let object = self
            .caller
            .call(move |job| configure.call1(job.py(), (option::to_python(job.py(), &options)?,)))?;
        Ok(Instance { object: Arc::new(object), caller: self.caller.clone() })
    }
}

impl Plugin for Factory {
    fn descriptor(&self) -> Outcome<Descriptor> {
        let Function { kind, name, version, description, options, .. } = &self.function;
        Outcome::ROk(Descriptor {
            kind: kind.as_str().into(),
            name: name.as_str().into(),
            version: version.as_str().into(),
            description: description.as_str().into(),
            options: options.clone().into(),
        })
    }

    fn example(&self) -> RString {
        self.function.example.as_str().into()
    }

    fn pde(&self, setup: SetupRef<'_>) -> Outcome<PdeBox> {
        Outcome::from(self.configure(&setup))
            .and_then(|instance| form::pde(&instance, &setup, self.function.is_complex))
    }

    fn goal(&self, setup: SetupRef<'_>, system: &System) -> Outcome<GoalBox> {
        Outcome::from(self.configure(&setup)).and_then(|instance| form::goal(instance, &setup, system))
    }

    fn test_norm(&self, setup: SetupRef<'_>, system: &System) -> Outcome<TestNormBox> {
        let norm = self.configure(&setup).and_then(|instance| Norm::new(instance, system, setup.mesh()));
        norm.map(|norm| TestNormBox::from_value(norm, TD_Opaque)).into()
    }

    fn selection(&self, setup: SetupRef<'_>) -> Outcome<SelectionBox> {
        self.configure(&setup).map(|instance| SelectionBox::from_value(instance, TD_Opaque)).into()
    }

    fn anisotropy(&self, setup: SetupRef<'_>) -> Outcome<AnisotropyBox> {
        self.configure(&setup).map(|instance| AnisotropyBox::from_value(instance, TD_Opaque)).into()
    }

    fn scheme(&self, setup: SetupRef<'_>) -> Outcome<SchemeBox> {
        self.configure(&setup).map(|instance| SchemeBox::from_value(instance, TD_Opaque)).into()
    }

    fn preferred_scheme(&self) -> RString {
        self.function.preferred_scheme.as_str().into()
    }
}

/// A function with its options: an object of `hpdpg._adapters`.
pub struct Instance {
    object: Arc<Py<PyAny>>,
    caller: Caller,
}

impl Instance {
    /// Runs code that gets the object, on Python's thread.
    pub fn call<T: Send + 'static>(
        &self,
        session: Session<'_>,
        code: impl FnOnce(&Bound<'_, PyAny>, Services) -> PyResult<T> + Send + 'static,
    ) -> Result<T, PluginError> {
        let object = self.object.clone();
        self.caller.serve(session, move |job, services| code(object.bind(job.py()), services))
    }
}
