//! One cycle of a stored run, which can be solved again.

use std::io;
use std::path::{Path, PathBuf};

use hpdpg_adapt::{Cycle, State};
use hpdpg_report::column;

use super::finished::Finished;
use super::{Record, Status, checkpoint, files, read_history};
use crate::{Document, Error, Experiment, Manifest, Registry, Result};

/// The share by which round-off may change the energy error of a cycle that is solved again.
const SAME_SOLUTION: f64 = 1e-6;

pub(crate) struct StoredCycle {
    folder: PathBuf,
    pub state: State,
    energy_error: Option<f64>,
    /// Why it may not be what the user expects.
    pub warnings: Vec<String>,
}

impl StoredCycle {
    /// By default it is the one that the run delivers.
    pub fn open(folder: &Path, cycle: Option<usize>) -> Result<Self> {
        let record = Record::read(folder)?;
        let history = read_history(folder)?;
        let refuse = |reason: String| Error::reading(folder)(io::Error::other(reason));
        let last = history.len().checked_sub(1).ok_or_else(|| refuse("it has no finished cycle".into()))?;
        let mut warnings = Vec::new();
        if cycle.is_none() && record.status != Status::Done {
            warnings.push(format!("the run is not done: its status is `{}`", record.status));
        }
        let result = record.result.unwrap_or_default();
        if result.reached == Some(false) {
            warnings.push(format!("the run fell short: {}", result.reason.unwrap_or_default()));
        }
        let cycle = cycle.or(result.cycle).unwrap_or(last);
        if cycle > last {
            return Err(refuse(format!("it has no cycle {cycle}; its cycles are 0 to {last}")));
        }
        if record.untrusted_cycles.contains(&cycle) {
            warnings.push(format!("the linear solve of cycle {cycle} is not trusted"));
        }
        let (state, energy_error) =
            (checkpoint::read(folder, cycle)?, history.get(cycle, column::ENERGY_ERROR));
        Ok(Self { folder: folder.to_owned(), state, energy_error, warnings })
    }

    /// The registry needs the run's plugins.
    pub fn solve_again(&mut self, registry: &Registry) -> Result<Cycle> {
        Ok(self.solved(registry)?.0)
    }

    fn solved<'r>(&mut self, registry: &'r Registry) -> Result<(Cycle, Experiment<'r>)> {
        let document = Document::read(self.folder.join(files::MANIFEST))?;
        let experiment = Experiment::new(Manifest::new(&document, registry)?)?;
        let cycle =
            experiment.method.solve(self.state.clone()).map_err(|error| experiment.manifest.blame(error))?;
        let now = cycle.solution.energy_error();
        let then = self.energy_error.unwrap_or(now);
        if (now - then).abs() > SAME_SOLUTION * then + 100.0 * cycle.solution.total_round_off() {
            self.warnings.push(format!(
                "cycle {} was solved again, to an energy error of {now:.6e} where the run had {then:.6e}: the \
                 program or a plugin has changed, so the values are not quite the run's",
                self.state.cycle
            ));
        }
        Ok((cycle, experiment))
    }

    /// What a run keeps of that solve.
    pub fn finish_again(&mut self, registry: &Registry) -> Result<Finished> {
        self.solved(registry).map(|(cycle, experiment)| Finished::new(&cycle, &experiment))
    }
}
