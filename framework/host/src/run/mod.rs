//! Running an experiment into a folder.

mod checkpoint;
pub(crate) mod files;
mod journal;
mod nodal;
mod page;
mod record;
mod resume;
mod row;
mod snapshot;
mod verdict;
mod vtu;

use std::path::Path;
use std::time::Instant;

use hpdpg_adapt::{AdaptError, Cycle, State};
use hpdpg_report::{History, column};

pub(crate) use journal::Journal;
pub use nodal::Field;
pub use record::{PluginRecord, RUN_FORMAT, Record, Status, read_history};
pub use row::UNTRUSTED_BY;
pub use snapshot::Snapshot;

use crate::{Error, Experiment, Result};

/// What to do with a run that is already in the folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Refuse to touch it.
    New,
    /// Remove it.
    Replace,
    /// Go on from its last cycle, and refuse if the problem has changed.
    Resume,
    /// Go on from it if that gives what a fresh run would, and else remove it. A lock is waited for.
    Update,
}

/// Follows a run. `()` does so in silence.
pub trait Observer {
    /// The history has new rows: one, or all those that a resumed run starts with.
    fn progress(&mut self, _history: &History) {}

    /// Whether to stop rather than begin another cycle.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// A run that ended without an error.
#[derive(Clone, Debug)]
pub struct Run {
    /// What `run.json` says.
    pub record: Record,
    /// What `history.csv` says.
    pub history: History,
}

impl Experiment<'_> {
    /// Runs the cycles on rayon's threads. Whatever happens, those that finish stay in the folder.
    pub fn run(&self, folder: &Path, start: Start, observer: &mut dyn Observer) -> Result<Run> {
        if let Some(begun) = self.as_begun(folder, start)? {
            return begun.run(folder, start, observer);
        }
        let (mut journal, resumed) = Journal::open(folder, &self.manifest, start)?;
        let adapted = self.adapt(&mut journal, resumed, observer);
        let (ending, last) = match journal.wait().and(adapted) {
            Ok(last) if self.is_finished(&last) => (Ok(Status::Done), Some(last)),
            Ok(last) => (Ok(Status::Interrupted), Some(last)),
            // Ctrl-C also ends the programs that plugins run, which is no fault of theirs.
            Err(Error::Plugin { .. }) if observer.should_stop() => {
                (Ok(Status::Interrupted), self.recover(&journal))
            }
            Err(error) => (Err(error), self.recover(&journal)),
        };
        let (record, history) = journal.close(ending, last.as_ref())?;
        Ok(Run { record, history })
    }

    fn adapt(
        &self,
        journal: &mut Journal,
        resumed: Option<State>,
        observer: &mut dyn Observer,
    ) -> Result<Cycle> {
        let mut cycle = match resumed {
            Some(state) => self.method.solve(state).map_err(|error| self.manifest.blame(error))?,
            None => self.step(journal, || self.method.solve(self.first.clone()))?,
        };
        observer.progress(&journal.history);
        while !self.is_finished(&cycle) && !observer.should_stop() {
            cycle = self.step(journal, || self.method.advance(cycle))?;
            observer.progress(&journal.history);
        }
        Ok(cycle)
    }

    /// Computes, measures and saves a cycle.
    fn step(
        &self,
        journal: &mut Journal,
        compute: impl FnOnce() -> std::result::Result<Cycle, AdaptError>,
    ) -> Result<Cycle> {
        let clock = Instant::now();
        let cycle = compute().map_err(|error| self.manifest.blame(error))?;
        let mut cells = row::measure(&cycle, self.manifest.exact_goal)
            .map_err(|error| self.manifest.blame(error.into()))?;
        cells.push((column::SECONDS_TOTAL.to_owned(), Some(clock.elapsed().as_secs_f64())));
        journal.history.push(cells);
        journal.save(&cycle)?;
        Ok(cycle)
    }

    fn is_finished(&self, cycle: &Cycle) -> bool {
        let adapt = &self.manifest.adapt;
        let is_met = |tolerance| cycle.estimate() < tolerance && cycle.is_trusted();
        cycle.state.cycle >= adapt.cycles || adapt.tolerance.is_some_and(is_met)
    }

    /// Solves the last saved cycle again, since the cycle that failed has consumed its solution.
    fn recover(&self, journal: &Journal) -> Option<Cycle> {
        self.method.solve(journal.last_state()?).ok()
    }
}
