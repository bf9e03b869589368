//! Why an experiment is refused or fails.

use std::io;
use std::path::{Path, PathBuf};

use hpdpg_dpg::DpgError;
use hpdpg_loader::LoadError;
use hpdpg_mesh::io::FileError;

use crate::document::Place;

/// The result of anything that the host does.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an experiment is refused or fails. Each message is complete without a source chain.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum Error {
    #[error("{place}: {message}")]
    Manifest { place: Place, message: String },
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    MeshFile(#[from] FileError),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("{} {fault}", path.display())]
    Folder { path: PathBuf, fault: FolderFault },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{plugin}: {message}")]
    Plugin { plugin: String, message: String },
    #[error(transparent)]
    Solve(DpgError),
    #[error("cannot submit to Slurm: {0}")]
    Slurm(String),
}

/// Why a folder cannot be used. The messages continue a sentence whose subject is the folder.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum FolderFault {
    #[error(
        "already holds a run; continue it with --resume, replace it with --force, or choose another --out"
    )]
    Occupied,
    #[error("holds `{0}`, which is not this command's to replace; move it, or choose another --out")]
    Foreign(String),
    #[error("is locked: another hpdpg process is writing to it")]
    Locked,
    #[error("is not a folder")]
    NotAFolder,
    #[error("is not a run folder: it has no run.json")]
    NotARun,
    #[error("has format {0}, but this hpdpg reads format {FORMAT}", FORMAT = crate::RUN_FORMAT)]
    Format(u64),
    #[error("has a damaged {file}: {cause}")]
    Damaged { file: String, cause: String },
    #[error("cannot be resumed: {0}; start again with --force, or choose another --out")]
    Changed(String),
}

impl Error {
    /// Whether the user's input is at fault, rather than the computation or the machine.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::MeshFile(error) => !matches!(error, FileError::Write { .. }),
            Self::Manifest { .. } | Self::Read { .. } | Self::Load(_) | Self::Folder { .. } => true,
            Self::Write { .. } | Self::Plugin { .. } | Self::Solve(_) | Self::Slurm(_) => false,
        }
    }

    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Write { path: path.to_owned(), cause }
    }
}

impl FolderFault {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error::Folder { path: path.to_owned(), fault: self }
    }

    pub(crate) fn damaged(file: &str, cause: impl ToString) -> Self {
        Self::Damaged { file: file.to_owned(), cause: cause.to_string() }
    }
}
