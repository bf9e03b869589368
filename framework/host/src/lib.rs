//! Manifests, runs and sweeps: all that the `hpdpg` program does, as a library.
//!
//! A [`Document`] is a manifest as written. Checking it gives a [`Manifest`], and building its mesh and
//! configuring its plugins gives an [`Experiment`], which runs into a folder.
//!
//! ```
//! use hpdpg_host::{Document, Experiment, Manifest, Registry, Start};
//!
//! let text = "mesh.shape = 'l-shape'\npde = { plugin = 'poisson', exact = 'sin(x) * y' }";
//! let mut document = Document::parse("corner.toml", text.as_bytes())?;
//! document.set("adapt.cycles=2")?;
//! let registry = Registry::load(&[])?;
//! let experiment = Experiment::new(Manifest::new(&document, &registry)?)?;
//! # let folder = tempfile::tempdir()?;
//! let run = experiment.run(folder.path(), Start::New, &mut ())?;
//! assert!(run.history.last("l2_error") < run.history.get(0, "l2_error"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod comparison;
mod defaults;
mod derived;
mod document;
mod error;
mod experiment;
mod export;
mod folder;
mod goal;
mod judge;
pub mod limits;
mod manifest;
mod remesh;
mod run;
mod settings;
pub mod sheet;
mod statement;
mod sweep;

pub use comparison::{compare, compare_by};
pub use defaults::default_plugin;
pub use document::{Document, Place};
pub use error::{Error, FolderFault, Result};
pub use experiment::Experiment;
pub use export::{export_latex, export_matrix};
pub use folder::folder_name;
pub use hpdpg_dpg::{ElementSystem, TraceSystem};
pub use hpdpg_loader::Registry;
pub use hpdpg_report::History;
pub use manifest::{MANIFEST_FORMAT, Manifest};
pub use remesh::{MeshOutput, remesh};
pub use run::{
    Field, Matrices, Monitor, Observer, PluginRecord, RUN_FORMAT, Record, Run, RunResult, Snapshot, Start,
    Status, UNTRUSTED_BY, read_history,
};
pub use sweep::{Case, Differences, Shard, ShardError, SlurmJobs, SlurmRequest, Sweep};

/// The version of the program.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
