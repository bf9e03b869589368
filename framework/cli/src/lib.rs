//! The commands of the `hpdpg` program.

mod commands;
mod console;
mod failure;
mod interrupt;
mod options;
mod points;
mod settings;
mod workers;

use std::panic;
use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use failure::Failure;
use options::Common;

/// Anisotropic hp-adaptive DPG finite elements on triangles.
#[derive(Parser)]
#[command(
    name = "hpdpg",
    version,
    after_help = "Exit status: 0 done, 2 bad input, 1 the run failed, 130 interrupted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

/// Does what the command line asks for.
pub fn main() -> ExitCode {
    let Arguments { command, common } =
        Arguments::parse_from(std::env::args_os().map(commands::shield_coordinates));
    match panic::catch_unwind(|| command.execute(&common.with_settings()?)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(failure)) => failure.report(),
        Err(_) => {
            Failure::Failed("this is a bug in hpdpg; please report it with the message above".to_owned())
                .report()
        }
    }
}
