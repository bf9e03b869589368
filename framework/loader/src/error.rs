//! Why a library cannot be used, or a plugin cannot be found.

use std::io;
use std::path::PathBuf;

use hpdpg_abi::{ABI_VERSION, PluginError};

use crate::spelling::{listing, suggestion};
use crate::{Kind, Origin, UnknownKind};

/// Why the plugins cannot be loaded. Each message is one line and includes its cause.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// A file or folder cannot be read.
    #[error("cannot read the plugin path {}: {cause}", path.display())]
    Unreadable {
        /// The path, as given.
        path: PathBuf,
        /// The system's answer.
        cause: io::Error,
    },
    /// A library is refused.
    #[error("the library {} {fault}", origin.library())]
    Library {
        /// The library.
        origin: Origin,
        /// What is wrong with it.
        fault: LibraryFault,
    },
    /// Two plugins of one kind have one name.
    #[error("the {kind} plugin `{name}` of {} reuses a name of {}; rename it", second.library(), first.library())]
    NameClash {
        /// Their kind.
        kind: Kind,
        /// Their name.
        name: String,
        /// The library that had the name first.
        first: Origin,
        /// The library that reuses it.
        second: Origin,
    },
}

/// What is wrong with a library. The messages continue a sentence whose subject is the library.
#[derive(Debug, thiserror::Error)]
pub enum LibraryFault {
    /// The file ends before its own tables say it does.
    #[error("is truncated after {0} bytes; build or copy it again")]
    Truncated(usize),
    /// The system's dynamic linker, or the interpreter, refuses it.
    #[error("cannot be loaded: {0}")]
    Unlinkable(String),
    /// It is a script, and the program has no interpreter.
    #[error("is Python: use the `hpdpg` command of the Python package, which `pip install` builds")]
    NoInterpreter,
    /// It does not export the interface.
    #[error("is not an hpdpg plugin: it does not call `hpdpg_sdk::export_plugins!`")]
    NotAPlugin,
    /// Its interface differs from the host's.
    #[error("has an incompatible plugin ABI ({0}); rebuild it with the SDK of this hpdpg")]
    Incompatible(String),
    /// Its interface is a later version of the host's.
    #[error(
        "needs a newer plugin ABI than version {ABI_VERSION}; update hpdpg, or rebuild the library with the SDK \
         of this hpdpg"
    )]
    Newer,
    /// It lists no plugin.
    #[error("holds no plugin")]
    Empty,
    /// A plugin fails or panics when asked for its descriptor.
    #[error("has a plugin that cannot describe itself: {0}")]
    Undescribed(PluginError),
    /// A plugin's kind is unknown.
    #[error("has a plugin `{0}` that cannot be used: {1}")]
    Kind(String, UnknownKind),
    /// A plugin's name cannot be written in a manifest or a table.
    #[error("has a plugin named {0:?}; a name must be one word")]
    Name(String),
    /// Two of its own plugins have one kind and name.
    #[error("has two {0} plugins named `{1}`")]
    Repeated(Kind, String),
}

/// No plugin of a kind has the name asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no {kind} plugin `{name}`{}; the {kind} plugins are: {}", self.hint(), listing(available))]
pub struct UnknownPlugin {
    /// The kind asked for.
    pub kind: Kind,
    /// The name asked for.
    pub name: String,
    /// The nearest name of that kind.
    pub nearest: Option<String>,
    /// Another kind that has a plugin of this name.
    pub other_kind: Option<Kind>,
    /// The names of that kind.
    pub available: Vec<String>,
}

impl UnknownPlugin {
    fn hint(&self) -> String {
        match self.other_kind {
            Some(other) => format!(" (that plugin's kind is {other})"),
            None => suggestion(self.nearest.as_deref()),
        }
    }
}
