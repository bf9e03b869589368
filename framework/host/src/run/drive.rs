//! The loop over the cycles. It does what the [`Judge`] says.

use std::ops::ControlFlow;
use std::time::Instant;

use hpdpg_adapt::clock::Stopwatch;
use hpdpg_adapt::{AdaptError, Cycle, Stage, State};
use hpdpg_bound::Remedy;
use hpdpg_dpg::{Activity, DpgError};
use hpdpg_report::column;

use super::examine::{Cells, compare, confirm, examine};
use super::finished::Finished;
use super::timer::Timer;
use super::{Journal, Observer, row};
use crate::judge::{Findings, Judge, Stop, Verdict};
use crate::{Error, Experiment, Result};

/// A run that asks for no accuracy gets a bound unless its last mesh has more `ndof` than this, since the
/// second solve would double its memory. A goal's estimate makes that solve anyway.
const FREELY_CONFIRMED: usize = 50_000;

/// The bytes of element matrices that a run with an accuracy may hold, unless `max_dofs` is stated.
const MEMORY: f64 = 4e9;

/// The seconds beyond `max_seconds` in which a cycle may still finish, and in which a result may be confirmed.
const GRACE: [f64; 2] = [0.7, 1.5];

/// A cycle may take about this many times as long as the one before.
const TIME_GROWTH: f64 = 4.0;

/// A run at work.
pub(super) struct Driver<'a, 'm> {
    experiment: &'m Experiment<'m>,
    journal: &'a mut Journal<'m>,
    observer: &'a mut dyn Observer,
    timer: &'a Timer,
    judge: Judge,
    /// The last finished cycle, after the best one if that is another.
    kept: Vec<Finished>,
    /// The solve of the last, until the next is begun.
    present: Option<Cycle>,
    notes: Vec<String>,
}

impl<'a, 'm> Driver<'a, 'm> {
    pub fn new(
        experiment: &'m Experiment<'m>,
        journal: &'a mut Journal<'m>,
        observer: &'a mut dyn Observer,
        timer: &'a Timer,
    ) -> Self {
        let goals = &experiment.manifest.goals;
        let readings =
            (0..journal.history.len()).map(|row| row::reading(&journal.history, row, goals)).collect();
        let accuracies = goals.iter().map(|goal| goal.accuracy).collect();
        let judge = Judge { demand: experiment.manifest.adapt.demand(), accuracies, readings };
        Self {
            experiment,
            journal,
            observer,
            timer,
            judge,
            kept: Vec::new(),
            present: None,
            notes: Vec::new(),
        }
    }

    /// Runs cycles until there is a reason to stop, and waits until they are saved.
    pub fn run(&mut self, resumed: Option<State>) -> Result<Stop> {
        self.timer.allow(self.max_seconds() + GRACE[0]);
        let stop = match self.cycles(resumed) {
            // Ctrl-C also ends the programs that plugins run, which is no fault of theirs.
            Err(Error::Plugin { .. } | Error::Solve(_)) if self.observer.should_stop() => {
                Ok(Stop::Interrupted)
            }
            Err(Error::Solve(DpgError::Stopped | DpgError::OutOfTime(_)))
                if !self.journal.history.is_empty() =>
            {
                Ok(Stop::Seconds)
            }
            Err(Error::Solve(DpgError::Stopped)) => {
                let progress =
                    format!("before the first cycle was finished ({})", self.timer.watch.activity());
                Err(Error::Solve(DpgError::OutOfTime(progress)))
            }
            other => other,
        };
        let saved = self.journal.wait();
        let cycles = self.journal.history.len();
        self.judge.readings.truncate(cycles);
        self.kept.retain(|kept| kept.state.cycle < cycles);
        self.present.take_if(|present| present.state.cycle >= cycles);
        match saved.and(stop) {
            // With an accuracy, a solve that breaks down is a reason to give up rather than an error.
            Err(Error::Solve(error)) if self.judge.demand.accuracy.is_some() => {
                Ok(Stop::Failure(error.to_string()))
            }
            other => other,
        }
    }

    /// The best cycle. The last and the one that the history rates best are confirmed first, while there is time: an
    /// estimate alone can be small because the mesh is too coarse to show the error.
    pub fn deliver(&mut self, stop: &Stop) -> Option<Finished> {
        let last = self.judge.readings.len().checked_sub(1)?;
        let is_final = matches!(stop, Stop::Reached | Stop::NoAnswer | Stop::Singular);
        let best = self.judge.best().filter(|&best| best != last && !is_final);
        self.timer.allow(self.max_seconds() + GRACE[1]);
        let mut candidates =
            [Some(last), best].into_iter().flatten().filter_map(|cycle| self.candidate(cycle, stop));
        let (later, earlier) = (candidates.next()?, candidates.next());
        Some(
            earlier.filter(|earlier| self.judge.prefers(&earlier.findings, &later.findings)).unwrap_or(later),
        )
    }

    /// The judge, and notes on what went wrong besides and on the fallbacks that were used.
    pub fn finish(mut self) -> (Judge, Vec<String>) {
        self.notes.dedup();
        let (history, is_asked) = (&self.journal.history, self.experiment.method.continuation.is_some());
        for cycle in usize::from(is_asked)..history.len() {
            self.notes.extend(history.get(cycle, row::STAGES).map(|stages| {
                format!(
                    "The plain iteration failed or missed a layer, so cycle {cycle} was reached in {stages} stages of \
                     pseudo-time and added diffusion."
                )
            }));
        }
        (self.judge, self.notes)
    }

    fn cycles(&mut self, resumed: Option<State>) -> Result<Stop> {
        let (method, mut begun) = (&self.experiment.method, self.timer.seconds());
        match resumed {
            Some(state) => self.resume(state)?,
            None => self.step(Self::first)?,
        }
        loop {
            self.observer.progress(&self.journal.history);
            self.timer.note_progress();
            let (mut cycle, findings) =
                (self.present.take().expect("a cycle has just finished"), self.last_findings());
            let verdict = match self.judge.verdict(findings, self.largest_budget(&cycle)) {
                verdict @ Verdict::Stop(_) => verdict,
                _ if self.is_late() => Verdict::Stop(Stop::Seconds),
                _ if self.observer.should_stop() => Verdict::Stop(Stop::Interrupted),
                verdict => verdict,
            };
            if let Verdict::Stop(stop) = verdict {
                self.present = Some(cycle);
                return Ok(stop);
            }
            let remedy = findings.confirmation.as_ref().and_then(|found| found.remedy.clone());
            // Only with a goal is the finer solve there whatever the clock and the tolerance say.
            if cycle.goal.is_some() {
                cycle.solution.keep_finer_fields();
            }
            // If the next cycle is cut short, there will be no time left to confirm this one.
            let now = self.timer.seconds();
            if now + TIME_GROWTH * (now - begun) > self.max_seconds() && now - begun > GRACE[1] - GRACE[0] {
                let mut last = self.kept.pop().expect("a cycle has just finished");
                self.confirm_for_delivery(&cycle, &mut last);
                self.kept.push(last);
            }
            begun = self.timer.seconds();
            cycle.solution.forget_finer();
            self.step(|driver| {
                let next = match (verdict, remedy) {
                    (Verdict::Adapt(aim), _) => method.advance_towards(cycle, aim),
                    (_, Some(Remedy { mesh, orders })) => method.advance_to(cycle, mesh, orders),
                    (_, None) => unreachable!("the judge asks only for a remedy that there is"),
                };
                next.or_else(|error| driver.recover(error))
            })?;
        }
    }

    fn first(&mut self) -> std::result::Result<Cycle, AdaptError> {
        let (Experiment { method, first, .. }, watch) = (self.experiment, &self.timer.watch);
        method.begin(first.clone(), watch, &mut |stage| self.follow(stage))
    }

    /// A second fallback would only repeat the first, and one after a continuation could leave its branch.
    fn recover(&mut self, error: AdaptError) -> std::result::Result<Cycle, AdaptError> {
        let (Experiment { method, first, .. }, watch) = (self.experiment, &self.timer.watch);
        let cycles = self.journal.history.len();
        if (0..cycles).any(|cycle| self.journal.history.get(cycle, row::STAGES).is_some()) {
            return Err(error);
        }
        method.recover(error, first, cycles, watch, &mut |stage| self.follow(stage))
    }

    fn follow(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.observer.remark(&stage.to_string());
        self.timer.note_progress();
        if self.is_late() || self.observer.should_stop() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Solves the last saved cycle again, and judges it by the manifest as it is now.
    fn resume(&mut self, state: State) -> Result<()> {
        let mut cycle = self.solve_again(state).map_err(|error| self.blame(error))?;
        let earlier = self.judge.readings.pop();
        let examined = self.examine(&mut cycle);
        self.judge.readings.extend(earlier.filter(|_| examined.is_err()));
        let (finished, cells) = examined.map_err(|error| self.blame(error.into()))?;
        cells
            .into_iter()
            .for_each(|(column, value)| self.journal.history.set(cycle.state.cycle, &column, value));
        self.keep(cycle, finished);
        Ok(())
    }

    /// Computes, examines, measures and saves a cycle.
    fn step(
        &mut self,
        compute: impl FnOnce(&mut Self) -> std::result::Result<Cycle, AdaptError>,
    ) -> Result<()> {
        let (clock, stopwatch) = (Instant::now(), Stopwatch::start());
        let mut cycle = compute(self).map_err(|error| self.blame(error))?;
        let computing = clock.elapsed();
        let (finished, examined) = self.examine(&mut cycle).map_err(|error| self.blame(error.into()))?;
        let mut extra = Vec::new();
        if self.judge.demand.is_stated() {
            extra.push((column::SECONDS_CONFIRM, Some((clock.elapsed() - computing).as_secs_f64())));
        }
        extra.push((column::SECONDS_PROCESSOR, stopwatch.seconds()));
        self.timer.watch.begin(Activity::Measuring);
        let cells = self.timer.paused(|| row::measure(&cycle, &self.experiment.manifest));
        let mut cells = cells.map_err(|error| self.blame(error.into()))?;
        extra.push((column::SECONDS_TOTAL, Some(clock.elapsed().as_secs_f64())));
        cells.extend(examined);
        cells.extend(extra.into_iter().map(|(column, value)| (column.to_owned(), value)));
        self.journal.history.push(cells);
        let saved = self.journal.save(&finished);
        saved.map(|()| self.keep(cycle, finished))
    }

    fn examine(&self, cycle: &mut Cycle) -> std::result::Result<(Finished, Cells), DpgError> {
        let mut finished = Finished::new(cycle, self.experiment);
        let cells = examine(&self.judge, cycle, &mut finished.findings, &self.experiment.manifest.goals)?;
        Ok((finished, cells))
    }

    /// Confirms a cycle for the result alone, if it lacks that. A failure is noted, and the cycle has no bound.
    fn confirm_for_delivery(&mut self, cycle: &Cycle, finished: &mut Finished) {
        if self.lacks_confirmation(finished) {
            let outcome = compare(cycle)
                .and_then(|comparisons| confirm(&self.judge, comparisons, &mut finished.findings));
            self.note_failure(finished.state.cycle, outcome);
        }
    }

    fn lacks_confirmation(&self, Finished { state, findings, .. }: &Finished) -> bool {
        let is_small = || hpdpg_sdk::sizing::ndof(&state.orders) <= FREELY_CONFIRMED as f64;
        // Only a confirmation tells whether the solution has left a table.
        let Experiment { manifest, method, .. } = self.experiment;
        let may_leave_table = method.nonlinear.is_some() && manifest.definitions.tabulated.is_some();
        findings.confirmation.is_none()
            && (self.judge.demand.is_stated() || findings.value.is_some() || may_leave_table || is_small())
    }

    fn note_failure<T>(
        &mut self,
        cycle: usize,
        outcome: std::result::Result<T, impl Into<AdaptError>>,
    ) -> Option<T> {
        let note = |error| format!("Cycle {cycle} could not be confirmed: {error}.");
        outcome.map_err(|error| self.notes.push(note(error.into()))).ok()
    }

    /// A cycle that may be delivered. It is solved again if it was not kept, or lacks its confirmation.
    fn candidate(&mut self, cycle: usize, stop: &Stop) -> Option<Finished> {
        let kept = self.kept.iter().position(|kept| kept.state.cycle == cycle).map(|at| self.kept.remove(at));
        let present = self.present.take().filter(|present| present.state.cycle == cycle);
        if *stop == Stop::Interrupted || kept.as_ref().is_some_and(|kept| !self.lacks_confirmation(kept)) {
            return kept;
        }
        let solved = present.or_else(|| {
            let outcome = self.solve_again(self.journal.state(cycle)?);
            self.note_failure(cycle, outcome)
        });
        let Some(solved) = solved else { return kept };
        let mut finished = kept.unwrap_or_else(|| Finished::new(&solved, self.experiment));
        self.confirm_for_delivery(&solved, &mut finished);
        Some(finished)
    }

    fn solve_again(&self, state: State) -> std::result::Result<Cycle, AdaptError> {
        self.experiment.method.solve_watched(state, &self.timer.watch)
    }

    /// Notes the cycle of the history's last row.
    fn keep(&mut self, cycle: Cycle, finished: Finished) {
        self.judge.readings.push(row::reading(
            &self.journal.history,
            cycle.state.cycle,
            &self.experiment.manifest.goals,
        ));
        let best = self.judge.best();
        self.kept.retain(|kept| Some(kept.state.cycle) == best);
        self.kept.push(finished);
        self.present = Some(cycle);
    }

    fn last_findings(&self) -> &Findings {
        &self.kept[self.kept.len() - 1].findings
    }

    /// `max_dofs`, or with an accuracy by default what fits the memory at the present orders.
    fn largest_budget(&self, cycle: &Cycle) -> f64 {
        let (adapt, space) = (&self.experiment.manifest.adapt, cycle.solution.space());
        if adapt.stated_max_dofs.is_some() || adapt.accuracy.is_none() {
            return adapt.settings.max_dofs;
        }
        let ndof = space.ndof() as f64;
        (MEMORY * ndof / cycle.solution.bytes_to_confirm()).max(ndof).floor()
    }

    /// What the first solve refuses is bad input. After that, a solve that fails is one that broke down.
    fn blame(&self, error: AdaptError) -> Error {
        match error {
            AdaptError::Solve(error)
                if !self.journal.history.is_empty() && self.judge.demand.accuracy.is_some() =>
            {
                Error::Solve(error)
            }
            error => self.experiment.manifest.blame(error),
        }
    }

    fn max_seconds(&self) -> f64 {
        self.experiment.manifest.adapt.max_seconds.unwrap_or(f64::INFINITY)
    }

    fn is_late(&self) -> bool {
        self.timer.seconds() > self.max_seconds()
    }
}
