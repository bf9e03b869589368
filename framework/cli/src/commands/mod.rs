//! One module for each command.

mod check;
mod run;

use clap::Subcommand;

use crate::failure::Result;
use crate::options::Common;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Runs one experiment
    Run(run::Run),
    /// Validates a manifest, its mesh and its plugins' options without solving
    Check(check::Check),
}

impl Command {
    pub fn execute(self, common: &Common) -> Result {
        match self {
            Self::Run(command) => command.execute(common),
            Self::Check(command) => command.execute(common),
        }
    }
}
