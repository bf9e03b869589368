//! Values at many points of a stored run.

use std::path::PathBuf;
use std::time::Instant;

use hpdpg_host::{Registry, Snapshot};

use crate::Result;
use crate::process;
use crate::session::{PROGRAM, Session, THREADS};
use crate::table::Row;

const ORDER: usize = 4;
const MAX_SECONDS: f64 = 2.0;

/// A solve of the layer problem in a folder, and the number of points to evaluate it at.
pub struct Task {
    pub folder: PathBuf,
    pub points: usize,
    elements: usize,
}

impl Task {
    pub fn new(session: &Session) -> Result<Self> {
        let cells = session.size(71, 8);
        let [manifest, _] = session.write_layer(cells, ORDER)?;
        let folder = session.path("evaluated");
        let mut command = session.command(PROGRAM);
        process::finish(
            command.args(["run", &manifest, "--set", "output.fields=last", "--out"]).arg(&folder),
        )?;
        Ok(Self { folder, points: session.size(1_000_000, 10_000), elements: 2 * cells * cells })
    }

    pub fn row(&self, language: &str, seconds: f64) -> Row {
        let Self { points, elements, .. } = self;
        let work = format!("`evaluate` from {language}: {points} points on {elements} elements, p = {ORDER}");
        let time = format!("{seconds:.3} s");
        let target = (format!("< {MAX_SECONDS} s"), seconds < MAX_SECONDS);
        Row::new(work, [time.clone(), String::new()], time, Some(target))
    }
}

pub fn run(session: &Session) -> Result {
    let task = Task::new(session)?;
    let registry = Registry::load_only(&[])?;
    let mut random = fastrand::Rng::with_seed(1);
    let points: Vec<_> = (0..task.points).map(|_| [random.f64(), random.f64()]).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build()?;
    let mut seconds = f64::INFINITY;
    for _ in 0..session.repeats {
        let started = Instant::now();
        let values =
            pool.install(|| Snapshot::open(&task.folder, None, &registry).map(|run| run.evaluate(&points)))?;
        seconds = seconds.min(started.elapsed().as_secs_f64());
        if values.iter().any(|value| value.is_nan()) {
            return Err("`evaluate` has no value at a point of the domain".into());
        }
    }
    session.print(task.row("Rust", seconds));
    Ok(())
}
