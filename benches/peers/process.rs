//! The time and peak memory of a child process.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// What a process, or a part of it, cost.
#[derive(Clone, Copy)]
pub struct Cost {
    /// Wall time.
    pub seconds: f64,
    /// User and system time, with that of its children.
    pub processor_seconds: f64,
    /// The peak resident memory.
    pub megabytes: f64,
}

impl Cost {
    /// More than any process costs.
    pub const UNMEASURED: Self =
        Self { seconds: f64::INFINITY, processor_seconds: f64::INFINITY, megabytes: f64::INFINITY };

    /// Keeps the lesser of each figure.
    pub fn improve(&mut self, other: Self) {
        self.seconds = self.seconds.min(other.seconds);
        self.processor_seconds = self.processor_seconds.min(other.processor_seconds);
        self.megabytes = self.megabytes.min(other.megabytes);
    }
}

/// A command that GNU time wraps to learn its peak memory.
pub fn measured(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new("time");
    command.args(["--format", "\n%M %U %S"]).arg(program).stdin(Stdio::null());
    command
}

/// Runs a [`measured`] command, which must succeed, and returns its cost and standard output.
pub fn finish(command: &mut Command) -> Result<(Cost, String)> {
    let started = Instant::now();
    let output = command
        .output()
        .map_err(|error| format!("cannot start GNU time ({error}): `apt-get install time`"))?;
    let seconds = started.elapsed().as_secs_f64();
    let errors = String::from_utf8_lossy(&output.stderr);
    let (messages, figures) = errors.trim_end().rsplit_once('\n').unwrap_or((&errors, ""));
    match figures.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()[..] {
        [kibibytes, user, system] if output.status.success() => {
            let cost =
                Cost { seconds, processor_seconds: user + system, megabytes: kibibytes * 1024.0 / 1e6 };
            Ok((cost, String::from_utf8_lossy(&output.stdout).into_owned()))
        }
        _ => Err(format!("{command:?} failed ({}):\n{messages}", output.status).into()),
    }
}
