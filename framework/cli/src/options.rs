//! Options that several commands share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use hpdpg_host::{Document, Registry};
use hpdpg_loader::Interpreter;

use crate::failure::{Failure, Result};
use crate::settings::{self, Settings};

/// What another program, which runs the commands within itself, brings to them.
pub struct Embedding {
    /// The words that start that program.
    pub command: Vec<OsString>,
    /// For the scripts of the plugin path.
    pub interpreter: Box<dyn Interpreter>,
}

#[derive(Args)]
pub(crate) struct Common {
    /// A further plugin library, a folder of them, or with the Python package a .py file; HPDPG_PLUGIN_PATH lists more
    #[arg(long, global = true, value_name = "PATH", display_order = 100)]
    pub plugin_path: Vec<PathBuf>,
    #[arg(skip)]
    pub settings: Settings,
    #[arg(skip)]
    pub embedding: Option<Embedding>,
}

impl Common {
    pub fn with_settings(mut self) -> Result<Self> {
        self.settings = Settings::load()?;
        self.plugin_path.extend(self.settings.plugin_path.iter().cloned());
        Ok(self)
    }

    pub fn registry(&self) -> Result<Registry> {
        Ok(Registry::load_with(&self.plugin_path, self.interpreter())?)
    }

    pub fn interpreter(&self) -> Option<&dyn Interpreter> {
        self.embedding.as_ref().map(|embedding| &*embedding.interpreter)
    }

    /// The words that start this program again.
    pub fn program(&self) -> Result<Vec<OsString>> {
        match &self.embedding {
            Some(embedding) => Ok(embedding.command.clone()),
            None => std::env::current_exe()
                .map(|program| vec![program.into()])
                .map_err(|cause| Failure::Failed(format!("cannot find this program's own file: {cause}"))),
        }
    }
}

#[derive(Args)]
pub(crate) struct Input {
    /// The manifest
    #[arg(value_name = "MANIFEST")]
    pub manifest: PathBuf,
    /// Changes a key of the manifest, as in adapt.cycles=10
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl Input {
    pub fn document(&self) -> Result<Document> {
        let mut document = Document::read(&self.manifest)?;
        self.set.iter().try_for_each(|assignment| document.set(assignment))?;
        Ok(document)
    }
}

#[derive(Args)]
pub(crate) struct Threads {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(settings::THREADS))]
    pub threads: Option<u16>,
}

impl Threads {
    /// The number that the flag or the settings state.
    pub fn stated(&self, common: &Common) -> Option<usize> {
        self.threads.map(usize::from).or(common.settings.threads)
    }

    /// Starts the threads, of which the calling one is the first, so that it hands no work over.
    pub fn start(&self, common: &Common) -> Result {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.stated(common).unwrap_or(0));
        let started = pool.use_current_thread().build_global();
        started.map_err(|error| Failure::Failed(format!("cannot start the threads: {error}")))
    }
}
