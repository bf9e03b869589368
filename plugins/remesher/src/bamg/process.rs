//! Running the program with a time limit.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{Error, Settings};

const POLL_INTERVAL: Duration = Duration::from_millis(2);
const QUOTED_LINES: usize = 8;

/// Runs the program in a folder until it ends or its time is up.
pub fn run(settings: &Settings, arguments: &[&str], folder: &Path) -> Result<(), Error> {
    let start_error = |cause| Error::Start { program: settings.program.clone(), cause };
    // A relative path must not be looked up in the temporary folder.
    let program = match settings.program.components().count() {
        0 | 1 => settings.program.clone(),
        _ => std::path::absolute(&settings.program).map_err(start_error)?,
    };
    // A file cannot fill up and block the program, as a pipe can.
    let log_path = folder.join("log.txt");
    let log = File::create(&log_path)?;
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
    let (mut child, started) = (command.spawn().map_err(start_error)?, Instant::now());

    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if started.elapsed() >= settings.timeout {
            child.kill()?;
            child.wait()?;
            return Err(Error::Timeout(settings.timeout));
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    if status.success() {
        return Ok(());
    }
    let log = String::from_utf8_lossy(&std::fs::read(log_path)?).into_owned();
    let lines: Vec<_> = log.lines().filter(|line| !line.trim().is_empty()).collect();
    Err(Error::Failed { status, last_words: lines[lines.len().saturating_sub(QUOTED_LINES)..].join("\n") })
}
