//! The Python package that `python3` has: a selection and a PDE against compiled ones, and `evaluate`.

use std::process::Command;

use crate::evaluate::Task;
use crate::session::{REPOSITORY, Session, THREADS};
use crate::table::{Row, Target};
use crate::{Result, process};

/// Cargo does not build the package, so its absence is a failure only if the benchmark `is_named`.
pub fn run(session: &Session, is_named: bool) -> Result {
    let probe = Command::new("python3").args(["-c", "import hpdpg._native"]).output();
    if !probe.is_ok_and(|probe| probe.status.success()) {
        let missing = "`python3` lacks the package hpdpg: `pip install .`";
        println!("| *The rows for Python are left out, since {missing}* | | | | | |");
        return if is_named { Err(missing.into()) } else { Ok(()) };
    }
    let task = Task::new(session)?;
    let cycles = session.size(14, 3);
    let mut command = session.command("python3");
    command.arg(format!("{REPOSITORY}/benches/python_package.py"));
    command.arg(format!("{REPOSITORY}/experiments/paper/boundary-layer.toml")).arg(&task.folder);
    let sizes =
        [("cycles", cycles), ("points", task.points), ("repeats", session.repeats), ("threads", THREADS)];
    let (_, printed) = process::finish(command.args(sizes.map(|(name, size)| format!("--{name}={size}"))))?;
    let answer: serde_json::Value = serde_json::from_str(&printed)?;
    if answer["same"] != true {
        return Err("the selection in NumPy and `patch` give different histories".into());
    }
    let seconds = |key: &str| answer[key].as_f64().ok_or(format!("the Python script printed no `{key}`"));
    let work = format!("Boundary layer, {cycles} cycles: the paper's selection in NumPy against `patch`");
    session.print(Row::ratio(work, [seconds("numpy-patch")?, seconds("patch")?], "s", Target::AtMost(1.3)));
    let work = "Bratu's integral, confirmed to 1e-9: the form in Python against `conservation-law`";
    let times = [seconds("reaction")?, seconds("conservation-law")?];
    session.print(Row::ratio(work.into(), times, "s", Target::AtMost(1.2)));
    session.print(task.row("Python", seconds("evaluate")?));
    Ok(())
}
