//! Every plugin that a run can use.

use std::path::PathBuf;

use crate::library::{Library, stock_plugins};
use crate::script::is_script;
use crate::search::library_files;
use crate::{
    Interpreter, Kind, LoadError, LoadedPlugin, Origin, Script, UnknownPlugin, nearest, search_path,
};

/// The loaded plugins, with unique names within each kind. A user's plugin replaces a stock one of its name.
#[derive(Debug)]
pub struct Registry {
    /// Sorted by kind and name.
    plugins: Vec<LoadedPlugin>,
    /// The stock plugins whose names a user's library has taken.
    replaced: Vec<LoadedPlugin>,
}

impl Registry {
    /// The stock plugins, and those of these files or folders and of `HPDPG_PLUGIN_PATH`.
    pub fn load(extra_paths: &[PathBuf]) -> Result<Self, LoadError> {
        Self::load_with(extra_paths, None)
    }

    /// The same, with an interpreter for the scripts among the files.
    pub fn load_with(
        extra_paths: &[PathBuf],
        interpreter: Option<&dyn Interpreter>,
    ) -> Result<Self, LoadError> {
        Self::of_paths(&search_path(extra_paths), interpreter)
    }

    /// The stock plugins and those of these files or folders, whatever the environment says.
    pub fn load_only(paths: &[PathBuf]) -> Result<Self, LoadError> {
        Self::of_paths(paths, None)
    }

    fn of_paths(paths: &[PathBuf], interpreter: Option<&dyn Interpreter>) -> Result<Self, LoadError> {
        let mut registry = Self { plugins: Vec::new(), replaced: Vec::new() };
        for library in hpdpg_stock::LIBRARIES {
            registry.insert(stock_plugins(library)?)?;
        }
        for path in paths {
            for file in library_files(path)? {
                if is_script(&file) {
                    registry.add_script(Script::read(&file, interpreter)?)?;
                } else {
                    registry.add(&Library::read(&file)?)?;
                }
            }
        }
        Ok(registry)
    }

    /// Every plugin, sorted by kind and name.
    pub fn plugins(&self) -> &[LoadedPlugin] {
        &self.plugins
    }

    /// The plugin of this kind and name.
    pub fn find(&self, kind: impl Into<Kind>, name: &str) -> Result<&LoadedPlugin, UnknownPlugin> {
        let kind = kind.into();
        self.position((kind, name)).map(|index| &self.plugins[index]).map_err(|_| {
            let names = self.plugins.iter().filter(|plugin| plugin.kind() == kind).map(LoadedPlugin::name);
            UnknownPlugin {
                kind,
                name: name.to_owned(),
                nearest: nearest(name, names.clone()).map(str::to_owned),
                other_kind: self.plugins.iter().find(|plugin| plugin.name() == name).map(LoadedPlugin::kind),
                available: names.map(str::to_owned).collect(),
            }
        })
    }

    /// What to tell the user of a plugin that replaces a stock one.
    pub fn warning(&self, plugin: &LoadedPlugin) -> Option<String> {
        let replaces = self.replaced.iter().any(|stock| stock.key() == plugin.key());
        replaces
            .then(|| format!("the {plugin} replaces the stock plugin of that name; rename it to have both"))
    }

    fn position(&self, key: (Kind, &str)) -> Result<usize, usize> {
        self.plugins.binary_search_by(|plugin| plugin.key().cmp(&key))
    }

    /// Adds a library's plugins, unless the same bytes are already here under any name.
    fn add(&mut self, library: &Library) -> Result<(), LoadError> {
        if self.has(&library.sha256) { Ok(()) } else { self.insert(library.plugins()?) }
    }

    /// Adds a script's plugins, unless the same code is already here under any name.
    pub fn add_script(&mut self, script: Script) -> Result<(), LoadError> {
        if self.has(&script.sha256()) { Ok(()) } else { self.insert(script.into_plugins()?) }
    }

    fn has(&self, sha256: &str) -> bool {
        self.plugins.iter().chain(&self.replaced).any(|plugin| plugin.sha256() == sha256)
    }

    fn insert(&mut self, plugins: Vec<LoadedPlugin>) -> Result<(), LoadError> {
        for plugin in plugins {
            match self.position(plugin.key()) {
                Err(index) => self.plugins.insert(index, plugin),
                Ok(index) if matches!(self.plugins[index].origin(), Origin::Stock(_)) => {
                    self.replaced.push(std::mem::replace(&mut self.plugins[index], plugin));
                }
                Ok(index) => {
                    return Err(LoadError::NameClash {
                        kind: plugin.kind(),
                        name: plugin.name().to_owned(),
                        first: self.plugins[index].origin().clone(),
                        second: plugin.origin().clone(),
                    });
                }
            }
        }
        Ok(())
    }
}
