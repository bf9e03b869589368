//! One module for each command.

mod check;
mod compare;
mod init;
mod mesh_info;
mod remesh;
mod run;
mod sweep;

use clap::Subcommand;

use crate::failure::Result;
use crate::options::Common;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Runs one experiment
    Run(run::Run),
    /// Validates a manifest, its mesh and its plugins' options without solving
    Check(check::Check),
    /// Runs every combination in a manifest's [sweep] table, and compares them
    Sweep(sweep::SweepCommand),
    /// Compares finished runs
    Compare(compare::Compare),
    /// Writes a shipped experiment into the current folder, or lists them
    Init(init::Init),
    /// Remeshes to a unit-edge metric
    Remesh(remesh::Remesh),
    /// Prints a mesh's counts, area and names
    MeshInfo(mesh_info::MeshInfo),
}

impl Command {
    pub fn execute(self, common: &Common) -> Result {
        match self {
            Self::Run(command) => command.execute(common),
            Self::Check(command) => command.execute(common),
            Self::Sweep(command) => command.execute(common),
            Self::Compare(command) => command.execute(),
            Self::Init(command) => command.execute(),
            Self::Remesh(command) => command.execute(common),
            Self::MeshInfo(command) => command.execute(),
        }
    }
}
