//! Plugins that are no compiled library: the program that embeds the host makes them from source code.

use std::path::Path;

use hpdpg_abi::PluginBox;

use crate::library::{describe, sha256};
use crate::{LibraryFault, LoadError, LoadedPlugin, Origin, open_library};

/// Source code, and the plugins that it defines.
pub struct Script {
    /// Where the code is, for people.
    pub place: String,
    /// The code, whose hash stands for the plugins as that of a library does.
    pub source: String,
    /// The plugins.
    pub plugins: Vec<PluginBox>,
}

/// Runs the `.py` files of a plugin path.
pub trait Interpreter: Send + Sync {
    /// The script in a file, or why it fails.
    fn run(&self, path: &Path) -> Result<Script, String>;
}

impl Script {
    pub(crate) fn read(path: &Path, interpreter: Option<&dyn Interpreter>) -> Result<Self, LoadError> {
        let absolute =
            path.canonicalize().map_err(|cause| LoadError::Unreadable { path: path.to_owned(), cause })?;
        let script = interpreter.ok_or(LibraryFault::NoInterpreter);
        let script =
            script.and_then(|interpreter| interpreter.run(&absolute).map_err(LibraryFault::Unlinkable));
        script.map_err(|fault| LoadError::Library { origin: Origin::Path(absolute), fault })
    }

    pub(crate) fn sha256(&self) -> String {
        sha256(self.source.as_bytes())
    }

    pub(crate) fn into_plugins(self) -> Result<Vec<LoadedPlugin>, LoadError> {
        let sha256 = self.sha256();
        let origin = Origin::Script(crate::Listing { place: self.place, source: self.source }.into());
        describe(self.plugins, &origin, &sha256).map_err(|fault| LoadError::Library { origin, fault })
    }
}

pub(crate) fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "py")
}

/// The plugins of one library or script, in the order in which it gives them.
pub fn open_file(path: &Path, interpreter: Option<&dyn Interpreter>) -> Result<Vec<LoadedPlugin>, LoadError> {
    if is_script(path) { Script::read(path, interpreter)?.into_plugins() } else { open_library(path) }
}
