//! One library, from its bytes to its plugins.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, fs, io};

use hpdpg_abi::{LibraryRef, PluginBox};
use hpdpg_stock::StockLibrary;
use sha2::{Digest, Sha256};

use crate::link::Linked;
use crate::{LibraryFault, LoadError, LoadedPlugin, truncation, unpack};

/// Where a library comes from. It displays as `stock` or as the path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is linked into the program; this is its package.
    Stock(&'static str),
    /// It is this file. The path is absolute and has no symbolic links.
    Path(PathBuf),
    /// It is a [`Script`](crate::Script).
    Script(Arc<Listing>),
}

/// A script's text.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    /// Where its code is.
    pub place: String,
    /// Its code.
    pub source: String,
}

impl Origin {
    /// The library's name in messages.
    pub(crate) fn library(&self) -> String {
        match self {
            Self::Stock(package) => format!("{package} (stock)"),
            Self::Path(_) | Self::Script(_) => self.to_string(),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stock(_) => formatter.pad("stock"),
            Self::Path(path) => path.display().fmt(formatter),
            Self::Script(listing) => formatter.pad(&listing.place),
        }
    }
}

/// The plugins of one library file, in the order in which it exports them.
pub fn open_library(path: &Path) -> Result<Vec<LoadedPlugin>, LoadError> {
    Library::read(path)?.plugins()
}

/// A library that need not have been linked yet.
pub(crate) struct Library {
    origin: Origin,
    bytes: Vec<u8>,
    pub(crate) sha256: String,
}

/// What this process has linked, which it cannot undo.
struct Process {
    roots_by_sha256: BTreeMap<String, LibraryRef>,
    paths: BTreeSet<PathBuf>,
}

static PROCESS: Mutex<Process> =
    Mutex::new(Process { roots_by_sha256: BTreeMap::new(), paths: BTreeSet::new() });

impl Library {
    pub(crate) fn read(path: &Path) -> Result<Self, LoadError> {
        let read = || {
            let absolute = path.canonicalize()?;
            if !absolute.is_file() {
                return Err(io::Error::other("it is not a library file"));
            }
            let bytes = fs::read(&absolute)?;
            Ok(Self { origin: Origin::Path(absolute), sha256: sha256(&bytes), bytes })
        };
        read().map_err(|cause| LoadError::Unreadable { path: path.to_owned(), cause })
    }

    pub(crate) fn plugins(&self) -> Result<Vec<LoadedPlugin>, LoadError> {
        let plugins = self.root().and_then(|root| describe(root.plugins()(), &self.origin, &self.sha256));
        plugins.map_err(|fault| LoadError::Library { origin: self.origin.clone(), fault })
    }

    fn root(&self) -> Result<LibraryRef, LibraryFault> {
        let mut process = PROCESS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&root) = process.roots_by_sha256.get(&self.sha256) {
            return Ok(root);
        }
        if truncation::is_truncated(&self.bytes) {
            return Err(LibraryFault::Truncated(self.bytes.len()));
        }
        let linked = match &self.origin {
            // For a path that it has seen, the linker would return the old code of a rebuilt file.
            Origin::Path(path) if !process.paths.contains(path) => {
                Linked::open(path).inspect(|_| process.paths.extend([path.clone()]))
            }
            _ => unpack::link_bytes(&self.bytes),
        };
        let root = linked.map_err(LibraryFault::Unlinkable)?.root()?;
        process.roots_by_sha256.insert(self.sha256.clone(), root);
        Ok(root)
    }
}

/// The plugins of a stock library, whose hash is one of its sources.
pub(crate) fn stock_plugins(library: &StockLibrary) -> Result<Vec<LoadedPlugin>, LoadError> {
    let (origin, sources) =
        (Origin::Stock(library.package), [library.package, hpdpg_stock::SOURCES].concat());
    describe((library.plugins)(), &origin, &sha256(sources.as_bytes()))
        .map_err(|fault| LoadError::Library { origin, fault })
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn describe(
    factories: impl IntoIterator<Item = PluginBox>,
    origin: &Origin,
    sha256: &str,
) -> Result<Vec<LoadedPlugin>, LibraryFault> {
    let mut plugins: Vec<LoadedPlugin> = Vec::new();
    for factory in factories {
        let plugin = LoadedPlugin::new(factory, origin.clone(), sha256.to_owned())?;
        if plugins.iter().any(|other| other.key() == plugin.key()) {
            return Err(LibraryFault::Repeated(plugin.kind(), plugin.name().to_owned()));
        }
        plugins.push(plugin);
    }
    if plugins.is_empty() { Err(LibraryFault::Empty) } else { Ok(plugins) }
}
