//! Finds, checks and configures plugins. This is the only crate with hand-written `unsafe` code.
//!
//! ```
//! use hpdpg_abi::{MeshData, Value};
//! use hpdpg_loader::{Kind, Registry, Setup};
//!
//! let registry = Registry::load(&[])?;
//! let plugin = registry.find(Kind::Remesher, "native")?;
//! let options = plugin.resolve_options(Value::Table(Default::default()))?;
//! let mesh = MeshData::default();
//! let remesher = plugin.remesher(&Setup { options: &options, constants: &[], functions: &[], tabulated: None, mesh: &mesh })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod layout;
mod library;
mod link;
mod options;
mod plugin;
mod registry;
mod script;
mod search;
mod setup;
mod spelling;
mod truncation;
mod unpack;

pub use error::{LibraryFault, LoadError, UnknownPlugin};
pub use hpdpg_sdk::{PluginKind as Kind, UnknownKind};
pub use library::{Listing, Origin, open_library};
pub use options::OptionError;
pub use plugin::LoadedPlugin;
pub use registry::Registry;
pub use script::{Interpreter, Script, open_file};
pub use search::{PLUGIN_PATH_VARIABLE, search_path};
pub use setup::{Context, Setup};
pub use spelling::nearest;
