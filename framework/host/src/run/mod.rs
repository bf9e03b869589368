//! Running an experiment into a folder.

mod checkpoint;
mod drive;
pub(crate) mod files;
mod journal;
mod nodal;
mod page;
mod pursuit;
mod record;
mod result;
mod resume;
mod row;
mod snapshot;
mod verdict;
mod vtu;

use std::path::Path;

use hpdpg_report::History;

pub(crate) use journal::Journal;
pub use nodal::Field;
pub use record::{PluginRecord, RUN_FORMAT, Record, Status, read_history};
pub use result::RunResult;
use result::Stop;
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

    /// A line on work that comes before the next row, such as a stage of a continuation.
    fn remark(&mut self, _line: &str) {}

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
        let driven = self.drive(&mut journal, resumed, observer);
        let (ending, stop, last) = match journal.wait().and(driven) {
            Ok((Stop::Interrupted, last)) => (Ok(Status::Interrupted), Stop::Interrupted, last),
            Ok((stop, last)) => (Ok(Status::Done), stop, last),
            // Ctrl-C also ends the programs that plugins run, which is no fault of theirs.
            Err(Error::Plugin { .. }) if observer.should_stop() => {
                (Ok(Status::Interrupted), Stop::Interrupted, None)
            }
            Err(error) => {
                let stop = Stop::Failure(error.to_string());
                (Err(error), stop, None)
            }
        };
        let delivered = self.deliver(&journal, &stop, last);
        let result = RunResult::new(delivered.as_ref(), &stop, &self.manifest.adapt);
        let (record, history) =
            journal.close(ending, result, delivered.as_ref().map(|checked| &checked.cycle))?;
        Ok(Run { record, history })
    }
}
