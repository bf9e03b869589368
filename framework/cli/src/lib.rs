//! The commands of the `hpdpg` program.

mod commands;
mod console;
mod failure;
mod interrupt;
mod options;
mod points;
mod settings;
mod workers;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use failure::Failure;
use options::Common;
pub use options::Embedding;
pub use settings::Settings;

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
    run(std::env::args_os(), None).into()
}

/// Does what these words ask for, once in a process, and returns the exit status. The first names the program.
pub fn run(words: impl IntoIterator<Item = OsString>, embedding: Option<Embedding>) -> u8 {
    let Arguments { command, common } =
        Arguments::parse_from(words.into_iter().map(commands::shield_coordinates));
    let common = Common { embedding, ..common };
    match panic::catch_unwind(AssertUnwindSafe(|| command.execute(&common.with_settings()?))) {
        Ok(Ok(())) => 0,
        Ok(Err(failure)) => failure.report(),
        Err(_) => {
            Failure::Failed("this is a bug in hpdpg; please report it with the message above".to_owned())
                .report()
        }
    }
}
