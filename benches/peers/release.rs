//! This checkout against the last release: fixed meshes, two confirmed goals, and the first build.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::process::{self, Cost};
use crate::session::{PROGRAM, REPOSITORY, Session};
use crate::table::{Row, Target};

const RELEASE: &str = "4509700";

const POISSON: &str = "plugin = 'poisson', exact = 'sin(9*x) * exp(3*x*y) * cos(14*y)'";
const STOKES: &str = "plugin = 'stokes', exact = { velocity = ['sin(5*x) * cos(5*y)', '-cos(5*x) * sin(5*y)'], pressure = 'sin(3*x*y)' }";

const QUIET: [&str; 2] = ["output.report=false", "output.fields=none"];

/// `program` is a build of the release. Without one it is built, but a quick run compares this program with itself.
pub fn run(session: &Session, program: Option<&Path>) -> Result {
    let release = match program {
        Some(program) => program.canonicalize().map_err(|error| format!("{}: {error}", program.display()))?,
        None => session.size(built_release as fn() -> Result<PathBuf>, || Ok(PROGRAM.into()))()?,
    };
    let programs = [Path::new(PROGRAM), &release];
    for (name, pde, cells, order, speedup) in
        [("Poisson", POISSON, 16, 8, 2.5), ("Stokes", STOKES, 12, 6, 3.0)]
    {
        let cells = session.size(cells, 2);
        let mesh = format!("mesh = {{ shape = 'rectangle', cells = [{cells}, {cells}] }}");
        std::fs::write(
            session.path("fixed.toml"),
            format!("{mesh}\npde = {{ {pde} }}\nspace.order = {order}\nadapt.cycles = 0"),
        )?;
        let mut best = [Cost::UNMEASURED; 2];
        for _ in 0..session.repeats {
            for (best, program) in best.iter_mut().zip(programs) {
                best.improve(session.run_program(program, "fixed.toml", 1, &QUIET)?.0);
            }
        }
        let work = |what| {
            format!("{name} at p = {order} on {} elements, against the release: {what}", 2 * cells * cells)
        };
        session.print(Row::speedup(
            work("whole process"),
            best.map(|cost| cost.seconds),
            Target::AtLeast(speedup),
        ));
        session.print(Row::ratio(
            work("peak memory"),
            best.map(|cost| cost.megabytes),
            "MB",
            Target::AtMost(0.5),
        ));
    }
    for (name, file, accuracy) in
        [("Schäfer-Turek drag", "nonlinear/schaefer-turek", 1e-7), ("Hemker's flux", "curved/hemker", 1e-6)]
    {
        let manifest = format!("{REPOSITORY}/experiments/{file}.toml");
        // An adaptive run varies by chance, so each repeat asks for a slightly different accuracy.
        let mut seconds = [Vec::new(), Vec::new()];
        for repeat in 0..session.repeats {
            let set =
                format!("adapt.accuracy={:e}", session.size(accuracy, 0.5) * 0.8f64.powi(repeat as i32));
            for (seconds, program) in seconds.iter_mut().zip(programs) {
                seconds
                    .push(session.run_program(program, &manifest, 1, &[QUIET[0], QUIET[1], &set])?.0.seconds);
            }
        }
        let medians = seconds.map(|mut own| {
            own.sort_by(f64::total_cmp);
            own[own.len() / 2]
        });
        session.print(Row::speedup(
            format!("{name}, confirmed, against the release"),
            medians,
            Target::AtLeast(4.0),
        ));
        if session.size(false, true) {
            break;
        }
    }
    Ok(())
}

/// The processor time of the README's first command in fresh copies of the last commit and of the release.
pub fn first_build(session: &Session) -> Result {
    let mut seconds = [0.0; 2];
    for (seconds, commit) in seconds.iter_mut().zip(["HEAD", RELEASE]) {
        let folder = session.path(commit);
        export(commit, &folder)?;
        let mut command = process::measured(env!("CARGO"));
        command.args(["run", "--release", "--", "run", "experiments/engineering/nafems-t4.toml"]);
        *seconds =
            process::finish(command.current_dir(folder).env_remove("CARGO_TARGET_DIR"))?.0.processor_seconds;
    }
    let work = "The processor time of the README's first command from cold, against the release's".to_owned();
    session.print(Row::ratio(work, seconds, "s", Target::AtMost(0.6)));
    Ok(())
}

fn built_release() -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(RELEASE);
    export(RELEASE, &folder)?;
    succeed(
        Command::new(env!("CARGO"))
            .args(["build", "--release", "--target-dir", "target"])
            .current_dir(&folder),
    )?;
    Ok(folder.join("target/release/hpdpg"))
}

fn export(commit: &str, folder: &Path) -> Result {
    std::fs::create_dir_all(folder)?;
    let archive = folder.join("sources.tar");
    succeed(Command::new("git").args(["-C", REPOSITORY, "archive", commit, "--output"]).arg(&archive))?;
    succeed(Command::new("tar").arg("-xf").arg(&archive).current_dir(folder))
}

fn succeed(command: &mut Command) -> Result {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}
