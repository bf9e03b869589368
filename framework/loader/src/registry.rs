//! Every plugin that a run can use.

use std::path::PathBuf;

use crate::library::Library;
use crate::search::library_files;
use crate::{Kind, LoadError, LoadedPlugin, Origin, UnknownPlugin, nearest, search_path};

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
        Self::load_only(&search_path(extra_paths))
    }

    /// The stock plugins and those of these files or folders, whatever the environment says.
    pub fn load_only(paths: &[PathBuf]) -> Result<Self, LoadError> {
        let mut registry = Self { plugins: Vec::new(), replaced: Vec::new() };
        for library in hpdpg_stock::LIBRARIES {
            registry.add(&Library::stock(library))?;
        }
        for path in paths {
            for file in library_files(path)? {
                registry.add(&Library::read(&file)?)?;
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
        if self.plugins.iter().chain(&self.replaced).any(|plugin| plugin.sha256() == library.sha256) {
            return Ok(());
        }
        for plugin in library.plugins()? {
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
