//! `run.json`.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fmt, fs};

use hpdpg_loader::LoadedPlugin;
use hpdpg_report::History;
use serde::{Deserialize, Serialize};

use super::{RunResult, files};
use crate::folder::Folder;
use crate::{Error, FolderFault, Manifest, Result};

/// The version of the run folder's format.
pub const RUN_FORMAT: u64 = 1;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It is at work, or it was killed.
    Running,
    /// It came to an end by itself; [`Record::result`] says whether it reached what was asked.
    Done,
    /// It was asked to stop.
    Interrupted,
    /// It met an error.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Running => "running",
            Self::Done => "done",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        })
    }
}

/// What `run.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// [`RUN_FORMAT`].
    pub format: u64,
    /// `hpdpg`.
    pub program: String,
    /// The program's version.
    pub version: String,
    /// The experiment's name.
    pub name: String,
    /// How far the run has come.
    pub status: Status,
    /// Why it failed.
    pub error: Option<String>,
    /// What the run delivers, once it has ended. Folders of the first release have none.
    pub result: Option<RunResult>,
    /// The cycle that is delivered.
    pub best_cycle: Option<usize>,
    /// The cycles whose linear solve is too inaccurate for their estimate to mean something.
    pub untrusted_cycles: Vec<usize>,
    /// Sentences on why the run ended or stopped converging.
    pub notes: Vec<String>,
    /// What was changed or left out of the input.
    pub warnings: Vec<String>,
    /// The plugins in use.
    pub plugins: Vec<PluginRecord>,
    /// The hash of the mesh file, if there is one.
    pub mesh_sha256: Option<String>,
    /// [`Manifest::fingerprint`].
    pub fingerprint: String,
    /// The figures written beside the report.
    pub plots: Vec<String>,
}

/// A plugin's identity.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PluginRecord {
    /// `pde`, `test-norm` and so on.
    pub kind: String,
    /// Its name.
    pub name: String,
    /// Its author's version.
    pub version: String,
    /// `stock`, or its library's path.
    pub origin: String,
    /// The hash of its library.
    pub sha256: String,
}

impl Record {
    pub(super) fn new(manifest: &Manifest) -> Self {
        let identity = |plugin: &LoadedPlugin| PluginRecord {
            kind: plugin.kind().to_string(),
            name: plugin.name().to_owned(),
            version: plugin.descriptor().version.to_string(),
            origin: plugin.origin().to_string(),
            sha256: plugin.sha256().to_owned(),
        };
        Self {
            format: RUN_FORMAT,
            program: "hpdpg".to_owned(),
            version: crate::VERSION.to_owned(),
            name: manifest.name.clone(),
            status: Status::Running,
            error: None,
            result: None,
            best_cycle: None,
            untrusted_cycles: Vec::new(),
            notes: Vec::new(),
            warnings: manifest.warnings.clone(),
            plugins: manifest.plugins().map(identity).collect(),
            mesh_sha256: manifest.mesh.sha256(),
            fingerprint: manifest.fingerprint(),
            plots: Vec::new(),
        }
    }

    /// Reads the `run.json` of a run's folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(files::RECORD);
        if !path.exists() {
            return Err(FolderFault::NotARun.at(folder));
        }
        let damaged = |cause| FolderFault::damaged(files::RECORD, cause).at(folder);
        let bytes = fs::read(&path).map_err(Error::reading(&path))?;
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        match json["format"].as_u64() {
            Some(format) if format != RUN_FORMAT => Err(FolderFault::Format(format).at(folder)),
            // A `Value` would sort the goals.
            _ => serde_json::from_slice(&bytes).map_err(damaged),
        }
    }

    pub(super) fn save(&self, folder: &Folder) -> Result<()> {
        #[derive(Serialize)]
        struct Listed<'a> {
            #[serde(flatten)]
            record: &'a Record,
            files: BTreeSet<String>,
        }
        let listed = Listed { record: self, files: folder.claimed().clone() };
        folder.save(
            files::RECORD,
            serde_json::to_string_pretty(&listed).expect("a record is plain data") + "\n",
        )
    }
}

/// Reads the `history.csv` of a run's folder. A run that has finished no cycle has an empty one.
pub fn read_history(folder: &Path) -> Result<History> {
    let path = folder.join(files::HISTORY);
    if !path.exists() {
        return Ok(History::default());
    }
    let text = fs::read_to_string(&path).map_err(Error::reading(&path))?;
    History::from_csv(&text).map_err(|cause| FolderFault::damaged(files::HISTORY, cause).at(folder))
}
