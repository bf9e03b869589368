//! Sweeps within this process, since another would not have the functions of a notebook.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use hpdpg_host::{Case, Differences, Monitor, Observer, Registry, Shard, Status, Sweep, folder_name};
use pyo3::prelude::*;

use crate::bridge::{Caller, attend, on_threads};
use crate::commands::Source;
use crate::plugin::Resources;
use crate::{RunError, exception};

/// A run of a sweep, as its report has it.
#[derive(IntoPyObject)]
pub struct CaseData {
    label: String,
    repeat: Option<usize>,
    settings: Vec<(String, String)>,
    status: String,
    error: Option<String>,
    folder: String,
    problem: Option<String>,
}

/// A sweep's runs, how they differ, and what its lists change without naming it.
#[derive(IntoPyObject)]
pub struct SweepData {
    cases: Vec<CaseData>,
    differences: Vec<(String, Vec<(String, String)>)>,
    warnings: Vec<String>,
    measure: Option<String>,
}

/// Runs the cases that are missing or have changed into the job's folder, and writes the report.
#[pyfunction]
pub fn sweep(job: &Bound<'_, PyAny>, source: Source) -> PyResult<SweepData> {
    let resources: Resources = job.extract()?;
    attend(job, move |caller| {
        on_threads(resources.threads, || {
            let sweep = Sweep::new(source.as_written()?, &source.assignments).map_err(exception)?;
            let registry = resources.registry(caller)?;
            // A fault that every case has is the manifest's own.
            if sweep.cases().iter().all(|case| case.manifest(&registry).is_err()) {
                sweep.cases()[0].manifest(&registry).map_err(exception)?;
            }
            let folder = caller.folder(folder_name(sweep.name()) + "-sweep")?;
            sweep.prepare(&folder).map_err(exception)?;
            let Differences { rows, mut warnings, .. } = sweep.differences(&registry);
            warnings.iter().for_each(|warning| caller.say(format!("warning: {warning}")));
            let study = Study { caller, registry: &registry, folder: &folder };
            study.run_all(&sweep.schedule(Shard::WHOLE))?;
            let comparison = sweep.report(&registry, &folder).map_err(exception)?;
            warnings.extend(comparison.measure_note());
            let data = |(row, case): (hpdpg_report::Case, &Case)| CaseData {
                label: row.label,
                repeat: row.repeat,
                settings: row.settings,
                status: row.status,
                error: row.error,
                folder: case.folder(),
                problem: row.problem,
            };
            Ok(SweepData {
                cases: comparison.cases.into_iter().zip(sweep.cases()).map(data).collect(),
                differences: rows.into_iter().map(|row| (row.cases, row.settings)).collect(),
                warnings,
                measure: comparison.measure,
            })
        })
    })
}

#[derive(Clone, Copy)]
struct Study<'a> {
    caller: &'a Caller,
    registry: &'a Registry,
    folder: &'a Path,
}

impl Observer for Study<'_> {
    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(crate::commands::Waiting { caller: self.caller.clone(), shows: false })
    }

    fn should_stop(&self) -> bool {
        self.caller.is_stopping()
    }
}

impl Study<'_> {
    /// Runs as many cases at once as there are threads.
    fn run_all(self, cases: &[&Case]) -> PyResult<()> {
        let is_done = |case: &Case| {
            case.manifest(self.registry).is_ok_and(|manifest| case.is_done(&manifest, self.folder))
        };
        let pending: Vec<&Case> = cases.iter().copied().filter(|case| !is_done(case)).collect();
        let done = cases.len() - pending.len();
        self.caller.say(format!("{} cases: {done} up to date, {} to run", cases.len(), pending.len()));
        let cores = rayon::current_num_threads();
        let workers = cores.min(pending.len());
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(case) = pending.get(next.fetch_add(1, Relaxed)).filter(|_| !self.should_stop()) {
                self.run(case);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let start = |worker| {
                let threads = cores / workers + usize::from(worker < cores % workers);
                scope.spawn(move || on_threads(threads, work))
            };
            let started: Vec<_> = (0..workers).map(start).collect();
            let bug = |_| RunError::new_err("this is a bug in hpdpg; please report it");
            started.into_iter().try_for_each(|worker| worker.join().map_err(bug)?)
        })
    }

    fn run(mut self, case: &Case) {
        match case.run(self.registry, self.folder, &mut self) {
            Ok(run) if run.record.status == Status::Interrupted => {}
            Ok(_) => self.caller.say(format!("done: {}", case.label())),
            Err(_) if self.should_stop() => {}
            Err(error) => {
                let message = error.to_string();
                self.caller.say(format!("failed: {}: {message}", case.label()));
                // The report itself tells of a manifest that is refused.
                if let Ok(manifest) = case.manifest(self.registry)
                    && let Err(error) = case.record_failure(&manifest, self.folder, &message)
                {
                    self.caller.say(format!("warning: the failure cannot be recorded: {error}"));
                }
            }
        }
    }
}
