//! The loop over the cycles, and the choice of the one to deliver.

use std::ops::ControlFlow;
use std::time::Instant;

use hpdpg_adapt::{AdaptError, Cycle, Stage, State};
use hpdpg_dpg::{Confirmation, DpgError};
use hpdpg_report::{History, column};

use super::pursuit::Pursuit;
use super::result::{Checked, Stop};
use super::verdict::Verdict;
use super::{Journal, Observer, row};
use crate::{Error, Experiment, Result};

/// A run that asks for no accuracy gets a bound unless its last mesh has more `ndof` than this, since the
/// second solve would double its memory. A goal's estimate makes that solve anyway.
const FREELY_CONFIRMED: usize = 50_000;

impl Experiment<'_> {
    /// Runs cycles until there is a reason to stop. The last is returned unless a solve broke down.
    pub(super) fn drive(
        &self,
        journal: &mut Journal,
        resumed: Option<State>,
        observer: &mut dyn Observer,
    ) -> Result<(Stop, Option<Checked>)> {
        let clock = Instant::now();
        let is_late =
            || self.manifest.adapt.max_seconds.is_some_and(|most| clock.elapsed().as_secs_f64() > most);
        let mut outcome = match resumed {
            Some(state) => self.resume(state, &mut journal.history)?,
            None => {
                let mut watch = |stage: &Stage| {
                    observer.remark(&stage.to_string());
                    if is_late() || observer.should_stop() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                };
                let first = self.step(journal, || self.method.solve_watched(self.first.clone(), &mut watch));
                if journal.history.is_empty() && observer.should_stop() {
                    return Ok((Stop::Interrupted, None));
                }
                first?
            }
        };
        loop {
            let mut checked = match outcome {
                Ok(checked) => checked,
                Err(breakdown) => return Ok((Stop::Failure(breakdown.to_string()), None)),
            };
            observer.progress(&journal.history);
            let stop = (self.stop(&checked, &journal.history))
                .or(is_late().then_some(Stop::Seconds))
                .or(observer.should_stop().then_some(Stop::Interrupted));
            if let Some(stop) = stop {
                return Ok((stop, Some(checked)));
            }
            let settings = &self.method.settings;
            let aim = match self.pursuit(&journal.history) {
                Some(pursuit) => pursuit.aim(&checked, settings, self.manifest.adapt.budget_is_free),
                None => settings.grown(checked.cycle.state.memory.budget),
            };
            checked.cycle.solution.forget_finer();
            outcome = self.step(journal, || self.method.advance_towards(checked.cycle, aim))?;
        }
    }

    /// The cycle with the least bound, among the last and the one that the history rates best. An estimate alone
    /// can be small because the mesh is too coarse to show the error.
    pub(super) fn deliver(&self, journal: &Journal, stop: &Stop, last: Option<Checked>) -> Option<Checked> {
        let history = &journal.history;
        let solved = |cycle| {
            let cycle = self.method.solve(journal.state(cycle)?).ok()?;
            Some(Checked { cycle, confirmation: None })
        };
        let last = last.or_else(|| solved(history.len().checked_sub(1)?))?;
        if matches!(stop, Stop::Reached | Stop::Interrupted | Stop::Singular) {
            return Some(last);
        }
        let mut last = self.with_confirmation(last, history);
        last.cycle.solution.forget_finer();
        let best = match self.pursuit(history) {
            Some(pursuit) => pursuit.best(),
            None => Verdict::new(history).map(|verdict| verdict.best),
        };
        let earlier = best.filter(|&best| best != last.cycle.state.cycle).and_then(solved);
        let earlier = earlier.map(|earlier| self.with_confirmation(earlier, history));
        Some(earlier.filter(|earlier| earlier.is_better_than(&last)).unwrap_or(last))
    }

    /// Solves the last saved cycle again, and judges it by the manifest as it is now.
    fn resume(&self, state: State, history: &mut History) -> Result<Solved> {
        let cycle = self.method.solve(state).map_err(|error| self.manifest.blame(error))?;
        let (checked, cells) =
            self.check_cycle(cycle, history).map_err(|error| self.manifest.blame(error))?;
        let row = checked.cycle.state.cycle;
        cells.into_iter().for_each(|(column, value)| history.set(row, column, value));
        Ok(Ok(checked))
    }

    /// Computes, confirms, measures and saves a cycle.
    fn step(
        &self,
        journal: &mut Journal,
        compute: impl FnOnce() -> std::result::Result<Cycle, AdaptError>,
    ) -> Result<Solved> {
        let clock = Instant::now();
        let checked = compute().and_then(|cycle| {
            let start = clock.elapsed();
            let (checked, cells) = self.check_cycle(cycle, &journal.history)?;
            Ok((checked, cells, clock.elapsed() - start))
        });
        let (checked, mut extra, confirming) = match checked {
            Ok(checked) => checked,
            Err(AdaptError::Solve(error)) if self.is_breakdown(&error, &journal.history) => {
                return Ok(Err(error));
            }
            Err(error) => return Err(self.manifest.blame(error)),
        };
        if self.manifest.adapt.accuracy.or(self.manifest.adapt.tolerance).is_some() {
            extra.push((row::SECONDS_CONFIRM, Some(confirming.as_secs_f64())));
        }
        let mut cells = row::measure(&checked.cycle, self.manifest.exact_goal)
            .map_err(|error| self.manifest.blame(error.into()))?;
        extra.push((column::SECONDS_TOTAL, Some(clock.elapsed().as_secs_f64())));
        cells.extend(extra.into_iter().map(|(column, value)| (column.to_owned(), value)));
        journal.history.push(cells);
        journal.save(&checked.cycle)?;
        Ok(Ok(checked))
    }

    /// Confirms a cycle if it may meet what is asked, and gives the cells that a pursuit goes by.
    fn check_cycle(
        &self,
        cycle: Cycle,
        history: &History,
    ) -> std::result::Result<(Checked, Cells), AdaptError> {
        let tolerance = self.manifest.adapt.tolerance;
        let may_meet_tolerance = tolerance.is_some_and(|tolerance| cycle.estimate() < tolerance);
        let Some(pursuit) = self.pursuit(history) else {
            let confirmation = may_meet_tolerance.then(|| self.confirm(&cycle, history)).transpose()?;
            return Ok((Checked { cycle, confirmation }, Vec::new()));
        };
        let guess = cycle.goal.is_none().then(|| cycle.solution.guess_relative_error()).transpose()?;
        let is_due =
            may_meet_tolerance || guess.is_none_or(|guess| pursuit.is_worth_confirming(&cycle, guess));
        let confirmation = is_due.then(|| self.confirm(&cycle, history)).transpose()?;
        let checked = Checked { cycle, confirmation };
        let of_goal = || Some(checked.confirmation.as_ref()?.absolute / checked.value()?.abs());
        let guess = guess.or_else(of_goal).filter(|guess| guess.is_finite());
        let cells = vec![(row::ERROR_GUESS, guess), (column::ERROR_BOUND, checked.relative_bound())];
        Ok((checked, cells))
    }

    fn confirm(&self, cycle: &Cycle, history: &History) -> std::result::Result<Confirmation, DpgError> {
        let mut confirmation = cycle.solution.confirm(self.method.goal.as_ref().zip(cycle.goal.as_ref()))?;
        self.pursuit(history).inspect(|pursuit| pursuit.cross_check(cycle, &mut confirmation));
        Ok(confirmation)
    }

    fn with_confirmation(&self, mut checked: Checked, history: &History) -> Checked {
        let adapt = &self.manifest.adapt;
        let is_due = adapt.accuracy.or(adapt.tolerance).is_some()
            || checked.cycle.goal.is_some()
            || checked.cycle.solution.space().ndof() <= FREELY_CONFIRMED;
        if is_due && checked.confirmation.is_none() {
            checked.confirmation = self.confirm(&checked.cycle, history).ok();
        }
        checked
    }

    fn stop(&self, checked: &Checked, history: &History) -> Option<Stop> {
        let adapt = &self.manifest.adapt;
        if checked.meets(adapt) == Some(true) {
            return Some(Stop::Reached);
        }
        let hopeless = self.pursuit(history).and_then(|pursuit| pursuit.stop(checked, &self.method.settings));
        hopeless.or((checked.cycle.state.cycle >= adapt.cycles).then_some(Stop::Cycles))
    }

    /// Whether a failed solve ends the pursuit of an accuracy with a reason, rather than with an error. What the
    /// first solve refuses is bad input.
    fn is_breakdown(&self, error: &DpgError, history: &History) -> bool {
        let is_refused = || matches!(self.manifest.blame(error.clone().into()), Error::Manifest { .. });
        self.manifest.adapt.accuracy.is_some() && !(history.is_empty() && is_refused())
    }

    fn pursuit<'a>(&self, history: &'a History) -> Option<Pursuit<'a>> {
        self.manifest.adapt.accuracy.map(|accuracy| Pursuit { accuracy, history })
    }
}

/// A cycle, or why its solve broke down.
type Solved = std::result::Result<Checked, DpgError>;

type Cells = Vec<(&'static str, Option<f64>)>;
