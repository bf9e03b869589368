//! A run's folder while the run is at work.
//!
//! A cycle counts once `history.csv` has its row, and that file is replaced only after the cycle's checkpoint
//! is on the disk. So whenever the process dies, the folder holds whole cycles.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use hpdpg_adapt::State;
use hpdpg_mesh::io::medit;
use hpdpg_report::History;

use super::finished::Finished;
use super::{Record, RunResult, Start, Status, checkpoint, files, page, read_history, resume, vtu};
use crate::folder::{Folder, IfLocked, left_alone};
use crate::judge::{Cause, Judge, Stop};
use crate::manifest::Fields;
use crate::{FolderFault, Manifest, Result};

const MESH_COPIES: [&str; 2] = [files::INPUT_MSH, files::INPUT_MESH];

pub(crate) struct Journal<'a> {
    manifest: &'a Manifest<'a>,
    folder: Arc<Folder>,
    record: Record,
    upgrade_note: Option<String>,
    /// What the run had delivered before it was resumed.
    earlier: Option<RunResult>,
    pub(super) history: History,
    /// The disk is waited for on another thread, while the next cycle is computed.
    saving: Option<JoinHandle<Result<()>>>,
}

impl<'a> Journal<'a> {
    /// Locks the folder. If it has cycles to go on from, the state of the last is returned too.
    pub fn open(path: &Path, manifest: &'a Manifest, start: Start) -> Result<(Self, Option<State>)> {
        let if_locked = if start == Start::Update { IfLocked::Wait } else { IfLocked::Refuse };
        let folder = Folder::open(path, &files::LAYOUT, if_locked)?;
        let finished = match start {
            // A run that finished no cycle leaves nothing to lose.
            Start::New if folder.has(files::HISTORY) => return Err(FolderFault::Occupied.at(path)),
            Start::New | Start::Replace => None,
            Start::Resume => resume::finished(path, manifest, start)?,
            Start::Update => resume::finished(path, manifest, start).unwrap_or(None),
        };
        let (history, state) = finished.unzip();
        let earlier = Record::read(path).ok();
        let had_copy = earlier.as_ref().is_some_and(|record| record.mesh_sha256.is_some());
        let resumed = earlier.as_ref().filter(|_| state.is_some());
        let upgrade_note = resumed.and_then(|earlier| resume::upgrade_note(earlier, manifest));
        let result =
            resumed.and_then(|earlier| earlier.result.clone()).filter(|result| result.cycle.is_some());
        let mut record =
            Record { plots: earlier.map(|record| record.plots).unwrap_or_default(), ..Record::new(manifest) };
        for (name, bytes) in manifest.copies() {
            let is_free = match MESH_COPIES.contains(&name) {
                true => had_copy || fs::read(path.join(name)).ok().is_none_or(|found| found == bytes),
                false => folder.claim(name) || files::is_table(name) && is_there(&folder, name, bytes),
            };
            if !is_free {
                return Err(FolderFault::Foreign(name.to_owned()).at(path));
            }
        }
        if state.is_none() {
            files::clear(&folder, &std::mem::take(&mut record.plots))?;
            copy_inputs(&folder, manifest, had_copy)?;
        }
        let has_rates = folder.claim(files::RATES);
        record.warnings.extend((!has_rates).then(|| left_alone(files::RATES)));
        folder.save(files::MANIFEST, manifest.to_toml())?;
        files::save_sources(&folder, manifest)?;
        record.notes.extend(upgrade_note.clone());
        record.save(&folder)?;
        let history = history.unwrap_or_default();
        Ok((
            Self {
                manifest,
                folder: Arc::new(folder),
                record,
                upgrade_note,
                earlier: result,
                history,
                saving: None,
            },
            state,
        ))
    }

    /// Saves the cycle whose row was last added to the history.
    pub(super) fn save(&mut self, cycle: &Finished) -> Result<()> {
        let number = cycle.state.cycle;
        let mut batch = vec![(files::checkpoint(number), checkpoint::encode(&cycle.state))];
        if self.manifest.output.fields == Fields::All {
            batch.push((files::vtu(number), vtu::encode(cycle, &self.manifest.map).into_bytes()));
        }
        batch.push((files::HISTORY.to_owned(), self.history.to_csv().into_bytes()));
        self.wait()?;
        let folder = self.folder.clone();
        self.saving =
            Some(thread::spawn(move || batch.iter().try_for_each(|(name, bytes)| folder.save(name, bytes))));
        Ok(())
    }

    /// Waits until every cycle is saved. If one cannot be, the history goes back to what the disk has.
    pub fn wait(&mut self) -> Result<()> {
        let saved = self.saving.take().map_or(Ok(()), |saving| saving.join().expect("saving does not panic"));
        saved.inspect_err(|_| self.history = read_history(&self.folder.path).unwrap_or_default())
    }

    /// The state of a saved cycle.
    pub fn state(&self, cycle: usize) -> Option<State> {
        checkpoint::read(&self.folder.path, cycle).ok()
    }

    /// Writes the delivered mesh, its fields and the report, and then says in `run.json` how the run ended.
    pub(super) fn close(
        mut self,
        ending: Result<Stop>,
        judge: &Judge,
        notes: Vec<String>,
        delivered: Option<&Finished>,
    ) -> Result<(Record, History)> {
        let stop = ending.as_ref().map_or_else(|error| Stop::Failure(error.to_string()), Stop::clone);
        let findings = delivered.map(|delivered| &delivered.findings);
        let result = match self.earlier.take().filter(|_| delivered.is_none()) {
            Some(earlier) => earlier.under(&stop, judge),
            None => RunResult::new(findings, &stop, judge, &self.manifest.goals),
        };
        let record = &mut self.record;
        if let Some(best) = result.cycle.or(judge.best()) {
            let corners = delivered.map(|delivered| delivered.state.mesh.bounding_box()).unwrap_or_default();
            let reach = corners.as_flattened().iter().map(|value| value.abs()).fold(0.0, f64::max);
            let cause = result.reason.as_ref().and(findings).and_then(|findings| Cause::of(findings, &stop));
            let reach = cause.is_none_or(|cause| !cause.is_known()).then_some(reach);
            record.notes = judge.notes(best, result.reached == Some(true), reach, ending.is_err());
            record.notes.extend(notes.into_iter().chain(self.upgrade_note.clone()));
            (record.best_cycle, record.untrusted_cycles) = (Some(best), judge.untrusted());
        }
        record.result = Some(result);
        self.set_status(&ending);
        let written = self.write_results(delivered);
        let ending = ending.and_then(|stop| written.map(|()| stop));
        self.set_status(&ending);
        let recorded = self.record.save(&self.folder);
        ending.and(recorded).map(|()| (self.record, self.history))
    }

    /// Records a failure that the run itself could not.
    pub fn close_as_failed(mut self, message: &str) -> Result<()> {
        (self.record.status, self.record.error) = (Status::Failed, Some(message.to_owned()));
        self.record.save(&self.folder)
    }

    fn set_status(&mut self, ending: &Result<Stop>) {
        self.record.error = ending.as_ref().err().map(ToString::to_string);
        self.record.status = match ending {
            Ok(Stop::Interrupted) => Status::Interrupted,
            Ok(_) => Status::Done,
            Err(_) => Status::Failed,
        };
    }

    fn write_results(&mut self, last: Option<&Finished>) -> Result<()> {
        let (folder, output) = (&*self.folder, &self.manifest.output);
        files::remove_cycles_from(folder, self.history.len())?;
        if self.history.is_empty() {
            return Ok(());
        }
        if folder.claimed().contains(files::RATES) {
            folder.save_derived(files::RATES, self.history.rates().to_csv())?;
        }
        let map = &self.manifest.map;
        let write_last = || {
            let Some(last) = last else { return Ok(()) };
            folder.save_derived(files::FINAL_MESH, medit::to_string(&map.straightened(&last.state.mesh)))?;
            match output.fields {
                Fields::Last => folder.save_derived(files::FINAL_VTU, vtu::encode(last, map)),
                Fields::All | Fields::None => folder.remove(files::FINAL_VTU),
            }
        };
        let (record, history, manifest) = (&self.record, &self.history, self.manifest);
        let draw =
            || output.report.then(|| page::report(&folder.path, record, manifest, history, last).files());
        let (pages, written) = rayon::join(draw, write_last);
        written?;
        folder.remove_plots(&self.record.plots)?;
        self.record.plots.clear();
        let Some(pages) = pages else { return folder.remove(files::REPORT) };
        // The plots are listed before they exist, so that none is ever taken for the user's.
        self.record
            .plots
            .extend(pages.iter().map(|page| page.name.clone()).filter(|name| name != files::REPORT));
        Record { status: Status::Running, ..self.record.clone() }.save(folder)?;
        pages.iter().try_for_each(|page| folder.save_derived(&page.name, &page.text))
    }
}

/// Puts the mesh's files beside the resolved manifest, in place of an earlier run's copies.
fn copy_inputs(folder: &Folder, manifest: &Manifest, had_copy: bool) -> Result<()> {
    let copies = manifest.copies();
    copies
        .iter()
        .filter(|(name, bytes)| !is_there(folder, name, bytes))
        .try_for_each(|(name, bytes)| folder.save(name, bytes))?;
    let is_stale = |name: &&str| copies.iter().all(|copy| copy.0 != *name);
    MESH_COPIES
        .into_iter()
        .filter(|name| had_copy && is_stale(name))
        .try_for_each(|name| folder.remove(name))?;
    let of_origin = [files::ORIGIN_MANIFEST, files::ORIGIN_STATE, files::ORIGIN_FIELDS];
    let tables: Vec<String> = folder.claimed().iter().filter(|name| files::is_table(name)).cloned().collect();
    of_origin
        .into_iter()
        .chain(tables.iter().map(String::as_str))
        .filter(is_stale)
        .try_for_each(|name| folder.release(name))
}

fn is_there(folder: &Folder, name: &str, contents: &[u8]) -> bool {
    fs::read(folder.path.join(name)).is_ok_and(|found| found == contents)
}
