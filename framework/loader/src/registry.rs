//! Every plugin that a run can use.

use std::path::PathBuf;

use crate::library::Library;
use crate::search::library_files;
use crate::{Kind, LoadError, LoadedPlugin, UnknownPlugin, nearest, search_path};

/// The loaded plugins, with unique names within each kind.
#[derive(Debug)]
pub struct Registry {
    /// Sorted by kind and name.
    plugins: Vec<LoadedPlugin>,
}

impl Registry {
    /// The stock plugins, and those of these files or folders and of `HPDPG_PLUGIN_PATH`.
    pub fn load(extra_paths: &[PathBuf]) -> Result<Self, LoadError> {
        Self::load_only(&search_path(extra_paths))
    }

    /// The stock plugins and those of these files or folders, whatever the environment says.
    pub fn load_only(paths: &[PathBuf]) -> Result<Self, LoadError> {
        let mut registry = Self { plugins: Vec::new() };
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

    fn position(&self, key: (Kind, &str)) -> Result<usize, usize> {
        self.plugins.binary_search_by(|plugin| plugin.key().cmp(&key))
    }

    /// Adds a library's plugins, unless the same bytes are already here under any name.
    fn add(&mut self, library: &Library) -> Result<(), LoadError> {
        if self.plugins.iter().any(|plugin| plugin.sha256() == library.sha256) {
            return Ok(());
        }
        for plugin in library.plugins()? {
            match self.position(plugin.key()) {
                Err(index) => self.plugins.insert(index, plugin),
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
