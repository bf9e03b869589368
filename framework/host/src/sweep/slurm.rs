//! A sweep as a Slurm job array, with a dependent job that writes the report.

use std::ffi::{OsStr, OsString};
use std::path::{self, Path};
use std::process::Command;
use std::{env, fs};

use super::Sweep;
use crate::folder::replace_file;
use crate::{Error, Result, folder_name};

/// Slurm's default `MaxArraySize` allows indices up to this. Larger sweeps give each task several cases.
const MAX_TASKS: usize = 1000;

/// How the jobs are to be run.
pub struct SlurmRequest {
    /// The `hpdpg sweep` command line that each job completes, run from the current folder.
    pub command: Vec<OsString>,
    /// The cores of each task.
    pub threads: usize,
    /// Further arguments of `sbatch`, such as `--time=60`.
    pub options: Vec<OsString>,
}

/// The numbers of the submitted jobs.
#[derive(Clone, Copy, Debug)]
pub struct SlurmJobs {
    /// The array that runs the cases.
    pub array: u64,
    /// The job that writes the report once the array has ended, in whatever way.
    pub report: u64,
}

impl Sweep {
    /// Writes the jobs' scripts to `slurm/` in the sweep's folder, where their logs go too, and submits them.
    pub fn submit(&self, request: &SlurmRequest, folder: &Path) -> Result<SlurmJobs> {
        self.prepare(folder)?;
        let scripts = path::absolute(folder.join("slurm")).map_err(Error::writing(folder))?;
        fs::create_dir_all(&scripts).map_err(Error::writing(&scripts))?;
        let here = env::current_dir().map_err(Error::reading(Path::new(".")))?;
        let submit = |job: &str, ending: &str, own_options: &[String]| {
            let script = scripts.join(format!("{job}.sh"));
            replace_file(&script, &script_text(&here, &request.command, ending), |_| Ok(()))?;
            let mut sbatch = Command::new("sbatch");
            sbatch.args([
                "--parsable",
                "--ignore-pbs",
                "--job-name",
                &folder_name(&format!("{}-{job}", self.name())),
            ]);
            sbatch.arg("--output").arg(log_pattern(&scripts, job));
            job_number(sbatch.args(own_options).args(&request.options).arg(script))
        };
        let (tasks, threads) = (self.cases.len().min(MAX_TASKS), request.threads);
        let array = submit(
            "cases",
            &format!("--threads {threads} --no-report --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\""),
            &[format!("--array=1-{tasks}"), format!("--cpus-per-task={threads}")],
        )?;
        match submit("report", "--report-only", &[format!("--dependency=afterany:{array}")]) {
            Ok(report) => Ok(SlurmJobs { array, report }),
            Err(Error::Slurm(cause)) => {
                Err(Error::Slurm(format!("{cause}; the cases are queued as job {array}")))
            }
            Err(error) => Err(error),
        }
    }
}

fn script_text(here: &Path, command: &[OsString], ending: &str) -> Vec<u8> {
    let words = command.iter().flat_map(|word| [quoted(word), b" ".to_vec()]).flatten().collect::<Vec<_>>();
    [b"#!/bin/sh\ncd ", &*quoted(here.as_os_str()), b" || exit 1\nexec ", &words, ending.as_bytes(), b"\n"]
        .concat()
}

/// One word for the shell, whatever it holds.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", &*pieces.join(&b"'\\''"[..]), b"'"].concat()
}

/// Slurm expands `%` anywhere in a log's path, unless it is doubled.
fn log_pattern(scripts: &Path, job: &str) -> String {
    format!("{}/{job}-%j.log", scripts.to_string_lossy().replace('%', "%%"))
}

fn job_number(sbatch: &mut Command) -> Result<u64> {
    let output = sbatch.output().map_err(|cause| {
        Error::Slurm(format!("`sbatch` cannot be run ({cause}); --slurm needs a cluster's login node"))
    })?;
    let [answer, complaint] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let number = answer.lines().last().and_then(|line| line.split(';').next()?.trim().parse().ok());
    let refusal = || Error::Slurm(format!("{} ({})", format!("{complaint}{answer}").trim(), output.status));
    number.filter(|_| output.status.success()).ok_or_else(refusal)
}
