//! One module for each command.

mod check;
mod check_plugin;
mod compare;
mod config;
mod eval;
mod export;
mod init;
mod mesh_info;
mod new_plugin;
mod plugins;
mod remesh;
mod run;
mod sweep;

use clap::Subcommand;

pub(crate) use eval::shield_coordinates;

use crate::failure::Result;
use crate::options::Common;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Runs one experiment
    Run(run::Run),
    /// Prints the fields of a run at points, as CSV
    Eval(eval::Eval),
    /// Validates a manifest, its mesh and its plugins' options without solving
    Check(check::Check),
    /// Runs every combination in a manifest's [sweep] table, and compares them
    Sweep(sweep::SweepCommand),
    /// Compares finished runs
    Compare(compare::Compare),
    /// Writes tables and figures in LaTeX, or a run's matrix
    Export(export::Export),
    /// Writes a shipped experiment into the current folder, or lists them
    Init(init::Init),
    /// Lists the plugins, or one plugin's options
    Plugins(plugins::Plugins),
    /// Writes the crate of a new plugin
    NewPlugin(new_plugin::NewPlugin),
    /// Runs the conformance checks of each plugin in a library
    CheckPlugin(check_plugin::CheckPlugin),
    /// Remeshes to a unit-edge metric
    Remesh(remesh::Remesh),
    /// Prints a mesh's counts, area and names
    MeshInfo(mesh_info::MeshInfo),
    /// Prints the settings of this machine, and where their file is
    Config,
}

impl Command {
    pub fn execute(self, common: &Common) -> Result {
        match self {
            Self::Run(command) => command.execute(common),
            Self::Config => config::execute(common),
            Self::Eval(command) => command.execute(common),
            Self::Check(command) => command.execute(common),
            Self::Sweep(command) => command.execute(common),
            Self::Compare(command) => command.execute(),
            Self::Export(command) => command.execute(common),
            Self::Init(command) => command.execute(),
            Self::Plugins(command) => command.execute(common),
            Self::NewPlugin(command) => command.execute(),
            Self::CheckPlugin(command) => command.execute(common),
            Self::Remesh(command) => command.execute(common),
            Self::MeshInfo(command) => command.execute(),
        }
    }
}
