//! Running an experiment into a folder.

mod along;
pub(crate) mod checkpoint;
mod drive;
mod examine;
pub(crate) mod files;
mod finished;
mod journal;
mod matrices;
mod nodal;
mod page;
mod record;
mod result;
mod resume;
mod row;
mod snapshot;
mod stored;
mod timer;
pub(crate) mod vtu;

use std::path::Path;

use hpdpg_report::History;

pub(crate) use journal::Journal;
pub use matrices::Matrices;
pub use nodal::Field;
pub(crate) use nodal::NodalValues;
pub use record::{PluginRecord, RUN_FORMAT, Record, Status, read_history};
pub use result::RunResult;
pub use row::UNTRUSTED_BY;
pub use snapshot::Snapshot;
pub(crate) use stored::StoredCycle;
pub use timer::Monitor;
pub(crate) use timer::Timer;

use crate::judge::Stop;
use crate::{Experiment, Result};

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

    /// A line on work that comes before the next row, such as a stage of a continuation.
    fn remark(&mut self, _line: &str) {}

    /// Whether to stop rather than begin another cycle.
    fn should_stop(&self) -> bool {
        false
    }

    /// What follows the run within its cycles. It should stop only if this does.
    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(())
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
        Timer::beside(&*observer.monitor(), |timer| {
            let mut driver = drive::Driver::new(self, &mut journal, observer, timer);
            let stop = driver.run(resumed);
            let delivered = driver
                .deliver(&stop.as_ref().map_or_else(|error| Stop::Failure(error.to_string()), Stop::clone));
            let (judge, notes) = driver.finish();
            timer.watch.begin(hpdpg_dpg::Activity::Writing);
            let (record, history) = journal.close(stop, &judge, notes, delivered.as_ref())?;
            Ok(Run { record, history })
        })
    }
}
