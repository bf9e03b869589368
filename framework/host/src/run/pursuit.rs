//! The pursuit of an accuracy: when to confirm, how far to go in a step, and when to give up.
//!
//! All of it follows from the history and the present cycle, so a resumed run decides as an unbroken one does.

use hpdpg_adapt::{Aim, Cycle, Settings};
use hpdpg_dpg::{Confirmation, Datum, Doubt, Nature, Rough};
use hpdpg_report::History;
use hpdpg_report::column::{ERROR_BOUND, GOAL_VALUE, NDOF};

use super::result::{Checked, Stop};
use super::row::{BUDGET, ERROR_GUESS};

/// A cycle is confirmed once its expected error is within this factor of the accuracy.
const WORTH_CONFIRMING: f64 = 1.5;

/// What is asked of a step at least, and what is asked while there is no bound.
const LEAST_REDUCTION: f64 = 2.0;
const REDUCTION_IN_DOUBT: f64 = 100.0;

/// The budget's growth, where the manifest states none, near the accuracy and a hundred times from it.
const GROWTH: [f64; 2] = [1.3, 1.6];

/// The bytes of element matrices that a run may hold, unless `max_dofs` is stated.
const MEMORY: f64 = 4e9;

/// A run has stalled once its error has not halved in this many cycles,
const PATIENCE: usize = 24;
/// or in this many at the largest budget or near round-off,
const SHORT_PATIENCE: usize = 3;
/// or while the `ndof` grew by this factor,
const STALLED_GROWTH: f64 = 4.0;
/// to more than this. Smaller meshes are cheap, and may still be looking for a layer or a wave.
const CHEAP_NDOF: f64 = 25_000.0;

/// A stability constant that still moves above this is beyond the normal equations, which square it.
const SINGULAR: f64 = 1e7;

/// Refinement along a jump in a coefficient gains too slowly to go on beyond this `ndof`.
const JUMP_NDOF: f64 = 10_000.0;

/// Near round-off, it makes up this share of the bound.
const NEAR_ROUND_OFF: f64 = 0.1;

/// A run is too slow if its rate would need this many times the largest budget.
const HOPELESS: f64 = 10.0;
/// Its rate counts from this relative error on.
const ASYMPTOTIC: f64 = 0.1;

/// A run's history, seen from the accuracy that it is after.
pub(super) struct Pursuit<'a> {
    pub accuracy: f64,
    pub history: &'a History,
}

impl Pursuit<'_> {
    /// Whether a new cycle with this guess at its error should be confirmed: near the accuracy, and now and then
    /// while the guess does not fall, to learn why.
    pub fn is_worth_confirming(&self, cycle: &Cycle, guess: f64) -> bool {
        let row = cycle.state.cycle;
        let is_stuck =
            row.checked_sub(2).is_some_and(|earlier| guess > 0.5 * self.cell(earlier, ERROR_GUESS));
        guess * self.calibration(row) <= WORTH_CONFIRMING * self.accuracy
            || (is_stuck && row.is_multiple_of(2))
    }

    /// Widens a goal's bound to its change since the cycle before, if an earlier bound has missed its value.
    pub fn cross_check(&self, cycle: &Cycle, confirmation: &mut Confirmation) {
        let Some(value) = cycle.goal.as_ref().map(|goal| goal.value) else { return };
        let distance = |row| (self.cell(row, GOAL_VALUE) - value).abs();
        let has_missed =
            |row| distance(row) > (self.cell(row, ERROR_BOUND) + confirmation.relative) * value.abs();
        if (0..cycle.state.cycle).any(has_missed) {
            let change = distance(cycle.state.cycle - 1);
            confirmation.absolute = confirmation.absolute.max(change);
            confirmation.relative = confirmation.relative.max(change / value.abs());
        }
    }

    /// Why the run gives up after its last cycle, if it does.
    pub fn stop(&self, checked: &Checked, settings: &Settings) -> Option<Stop> {
        let cycle = &checked.cycle;
        let last = self.history.len() - 1;
        if let Some(confirmation) = checked.confirmation.as_ref().filter(|_| last >= SHORT_PATIENCE) {
            if confirmation.doubt == Some(Doubt::Unstable) && confirmation.stability.constant > SINGULAR {
                return Some(Stop::Singular);
            }
            let is_in_coefficient =
                |rough: Rough| rough.datum == Datum::Coefficient && rough.nature == Nature::Jump;
            let is_far = self.cell(last, NDOF) > JUMP_NDOF && self.expected(last) > HOPELESS * self.accuracy;
            if is_far && confirmation.rough.is_some_and(is_in_coefficient) {
                return Some(Stop::Jump);
            }
        }
        let (level, largest) = (self.level(), largest_budget(cycle, settings));
        let (idle, ndof) = (last - level, self.cell(last, NDOF));
        if idle >= SHORT_PATIENCE && is_near_round_off(checked) {
            return Some(Stop::RoundOff);
        }
        let is_capped = last >= SHORT_PATIENCE
            && (last + 1 - SHORT_PATIENCE..=last).all(|row| self.cell(row, BUDGET) >= 0.9 * largest);
        if idle >= SHORT_PATIENCE && is_capped {
            return Some(Stop::Budget(largest));
        }
        let has_grown = ndof > CHEAP_NDOF.max(STALLED_GROWTH * self.cell(level, NDOF));
        if idle >= PATIENCE || (idle > SHORT_PATIENCE && has_grown) {
            return Some(Stop::Stall(level));
        }
        let needed = self.needed_ndof().filter(|&needed| ndof > CHEAP_NDOF && needed > HOPELESS * largest);
        needed.map(Stop::TooSlow)
    }

    /// What the next step should do.
    pub fn aim(&self, checked: &Checked, settings: &Settings, is_free: bool) -> Aim {
        let cycle = &checked.cycle;
        let is_in_doubt = checked.confirmation.is_some() && checked.relative_bound().is_none();
        let least = if is_in_doubt { REDUCTION_IN_DOUBT } else { LEAST_REDUCTION };
        let reduction = (self.expected(self.history.len() - 1) / self.accuracy).max(least).min(f64::MAX);
        let growth = if is_free { GROWTH[usize::from(reduction >= 100.0)] } else { settings.growth };
        let largest_budget = largest_budget(cycle, settings);
        Aim {
            budget: (cycle.state.memory.budget * growth).min(largest_budget),
            largest_budget,
            budget_is_free: is_free,
            wanted_reduction: Some(reduction),
        }
    }

    /// The row with the least bound or, if none has one, the least expected error.
    pub fn best(&self) -> Option<usize> {
        let rank = |&row: &usize| (self.history.get(row, ERROR_BOUND).is_none(), self.expected(row));
        let by_rank = |a: &usize, b: &usize| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1));
        (0..self.history.len()).min_by(by_rank)
    }

    /// A row's bound, or else its guess, corrected by the last guess that was confirmed.
    fn expected(&self, row: usize) -> f64 {
        let guess = || self.history.get(row, ERROR_GUESS).unwrap_or(f64::INFINITY) * self.calibration(row);
        self.history.get(row, ERROR_BOUND).unwrap_or_else(guess)
    }

    fn calibration(&self, row: usize) -> f64 {
        let ratio = |row| self.cell(row, ERROR_BOUND) / self.cell(row, ERROR_GUESS);
        (0..row).rev().map(ratio).find(|ratio| ratio.is_normal()).unwrap_or(1.0)
    }

    /// The first row that came within a factor of 2 of the least expected error.
    fn level(&self) -> usize {
        let expected: Vec<f64> = (0..self.history.len()).map(|row| self.expected(row)).collect();
        let least = expected.iter().copied().fold(f64::INFINITY, f64::min);
        expected.iter().position(|&error| error <= 2.0 * least).unwrap_or(0)
    }

    /// The `ndof` at which the accuracy would be reached, by the fastest power law from any of the latest cycles.
    /// There is none while the error is too large to follow a law.
    fn needed_ndof(&self) -> Option<f64> {
        let last = self.history.len() - 1;
        let ndof = |row| self.cell(row, NDOF);
        let start =
            (0..last.checked_sub(SHORT_PATIENCE)?).rfind(|&row| STALLED_GROWTH * ndof(row) <= ndof(last))?;
        let rate =
            |row| (self.expected(row) / self.expected(last)).ln() / (ndof(last) / ndof(row)).ln().max(0.1);
        let rate = (start..last).map(rate).fold(0.0, f64::max);
        let is_asymptotic = rate > 0.0 && self.expected(start) < ASYMPTOTIC;
        is_asymptotic.then(|| ndof(last) * (self.expected(last) / self.accuracy).powf(rate.recip()))
    }

    /// A missing cell compares false with everything.
    fn cell(&self, row: usize, column: &str) -> f64 {
        self.history.get(row, column).unwrap_or(f64::NAN)
    }
}

fn is_near_round_off(Checked { cycle, confirmation }: &Checked) -> bool {
    let of_energy = || cycle.solution.total_round_off() / cycle.solution.energy_error();
    confirmation.as_ref().map_or_else(of_energy, |confirmation| confirmation.round_off_share) > NEAR_ROUND_OFF
}

/// `max_dofs`, or else what fits the memory at the present orders.
fn largest_budget(cycle: &Cycle, settings: &Settings) -> f64 {
    if settings.max_dofs < crate::limits::MAX_NDOF as f64 {
        return settings.max_dofs;
    }
    let space = cycle.solution.space();
    let ndof = space.ndof() as f64;
    (MEMORY * ndof / space.bytes_to_confirm()).max(ndof).floor()
}
