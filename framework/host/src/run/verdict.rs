//! What a history says about convergence.

use hpdpg_report::History;
use hpdpg_report::column::{DWR, ENERGY_ERROR, NDOF};

use super::row::{BUDGET, DWR_TERMS, H_MIN, ROUND_OFF, UNTRUSTED_BY};

/// Convergence has stopped if the estimate has not halved while the budget grew by this factor,
const STALLED_GROWTH: f64 = 2.0;
/// over at least this many cycles.
const STALLED_CYCLES: usize = 3;
/// An estimate that stalls within this factor of its round-off has stalled because of it.
const NEAR_ROUND_OFF: f64 = 100.0;
/// A mesh whose `ndof` misses the budget by this factor is not the one that was asked for.
const MISSED_BUDGET: f64 = 1.5;
/// Relative to the coordinates, elements this thin are near what some remeshers can make.
const THIN: f64 = 1e-6;

/// The cycles of a run, judged by their estimates.
pub(super) struct Verdict<'a> {
    history: &'a History,
    estimates: Vec<f64>,
    pub untrusted: Vec<usize>,
    pub best: usize,
}

impl<'a> Verdict<'a> {
    /// There is none on an empty history.
    pub fn new(history: &'a History) -> Option<Self> {
        let estimate = |row| {
            let of_goal =
                history.get(row, DWR).map(|dwr| dwr.abs().max(history.get(row, DWR_TERMS).unwrap_or(0.0)));
            of_goal.or(history.get(row, ENERGY_ERROR)).unwrap_or(f64::NAN)
        };
        let rows = 0..history.len();
        let estimates: Vec<f64> = rows.clone().map(estimate).collect();
        let untrusted: Vec<usize> =
            rows.clone().filter(|&row| history.get(row, UNTRUSTED_BY).is_some()).collect();
        let best = rows.min_by(|a, b| {
            untrusted.contains(a).cmp(&untrusted.contains(b)).then(estimates[*a].total_cmp(&estimates[*b]))
        })?;
        Some(Self { history, estimates, untrusted, best })
    }

    /// What the user should know. The tolerance comes with whether it is confirmed, and `reach` is the size of the
    /// largest coordinate, unless the cause of a stall is already known.
    pub fn notes(&self, tolerance: Option<(f64, bool)>, reach: Option<f64>, has_failed: bool) -> Vec<String> {
        if let Some((tolerance, true)) = tolerance {
            let met =
                format!("The estimate is below the tolerance of {tolerance:e} at cycle {}.", self.last());
            return self.distrust().into_iter().chain([met]).collect();
        }
        let unmet = tolerance.map(|(tolerance, _)| format!("The tolerance of {tolerance:e} is not met."));
        let mut notes: Vec<String> = [self.distrust(), reach.and_then(|reach| self.limit(reach)), unmet]
            .into_iter()
            .flatten()
            .collect();
        if has_failed || !notes.is_empty() {
            let (best, estimate, ndof) = (self.best, self.estimates[self.best], self.cell(self.best, NDOF));
            notes.push(format!(
                "The best cycle is {best}, with an estimate of {estimate:.3e} at {ndof} ndof."
            ));
        }
        notes
    }

    pub fn distrust(&self) -> Option<String> {
        let cycles: Vec<String> = self.untrusted.iter().map(usize::to_string).collect();
        let plural = if cycles.len() == 1 { "" } else { "s" };
        (!cycles.is_empty()).then(|| {
            format!(
                "The solve is not trusted at cycle{plural} {}: round-off in the linear system is as large as the \
                 estimate.",
                cycles.join(", ")
            )
        })
    }

    /// Why convergence has stopped, if it has.
    fn limit(&self, reach: f64) -> Option<String> {
        let last = self.last();
        let is_near_round_off =
            |row: usize, factor: f64| self.estimates[row] <= factor * self.cell(row, ROUND_OFF);
        let level = (0..=last).find(|&row| self.estimates[row] <= 2.0 * self.estimates[self.best])?;
        let is_level = last >= level + STALLED_CYCLES;
        let is_stalled = is_level && self.cell(last, BUDGET) >= STALLED_GROWTH * self.cell(level, BUDGET);
        let is_round_off = (level..=last).any(|row| is_near_round_off(row, NEAR_ROUND_OFF));
        if is_near_round_off(last, 1.0)
            || is_level && is_round_off
            || is_stalled && self.untrusted.contains(&last)
        {
            return Some(format!("Round-off stops convergence from cycle {level} on."));
        }
        let (ndof, budget, thinnest) =
            (self.cell(last, NDOF), self.cell(last, BUDGET), self.cell(last, H_MIN));
        if is_level && ndof * MISSED_BUDGET < budget {
            return Some(format!(
                "A limit of the remesher stops convergence from cycle {level} on: its last mesh has {ndof} ndof \
                 for a budget of {budget:.0}."
            ));
        }
        is_stalled.then(|| match thinnest < THIN * reach {
            true => format!(
                "Convergence stops from cycle {level} on, probably at the limit of the remesher or of round-off: \
                 the thinnest element measures {thinnest:.1e}."
            ),
            false => format!("The estimate has not halved since cycle {level}, although the budget has doubled."),
        })
    }

    fn last(&self) -> usize {
        self.estimates.len() - 1
    }

    fn cell(&self, row: usize, column: &str) -> f64 {
        self.history.get(row, column).unwrap_or(f64::NAN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A history whose budget doubles from 100, with each cycle's estimate and `ndof`.
    fn history(cycles: &[(f64, f64)], h_min: f64) -> History {
        let mut history = History::default();
        for (&(estimate, ndof), doublings) in cycles.iter().zip(0..) {
            let budget = 100.0 * 2_f64.powi(doublings);
            let cells = [
                (ENERGY_ERROR, estimate),
                (NDOF, ndof),
                (BUDGET, budget),
                (H_MIN, h_min),
                (ROUND_OFF, 1e-14),
            ];
            history.push(cells.map(|(name, value)| (name, Some(value))));
        }
        history
    }

    fn notes(history: &History, tolerance: Option<f64>) -> String {
        Verdict::new(history)
            .unwrap()
            .notes(tolerance.map(|tolerance| (tolerance, false)), Some(1.0), false)
            .join(" ")
    }

    const FALLING: [(f64, f64); 4] = [(1e-1, 100.0), (1e-2, 200.0), (1e-3, 400.0), (1e-4, 800.0)];

    #[test]
    fn a_run_that_converges_needs_no_note_however_thin_its_elements() {
        assert_eq!(notes(&history(&FALLING, 1e-10), None), "");
    }

    #[test]
    fn a_stall_is_put_down_to_the_remesher_only_on_evidence() {
        let stalled = |ndof| [(1e-1, 100.0), (2e-4, 200.0), (1.5e-4, 400.0), (3e-4, 800.0), (2e-4, ndof)];
        let short = notes(&history(&stalled(800.0), 0.01), None);
        assert!(
            short.contains("limit of the remesher stops convergence from cycle 1")
                && short.contains("best cycle is 2")
        );
        assert!(
            notes(&history(&stalled(1600.0), 1e-9), None).contains("probably at the limit of the remesher")
        );
        assert!(notes(&history(&stalled(1600.0), 0.01), None).starts_with("The estimate has not halved"));
    }

    #[test]
    fn an_untrusted_cycle_is_never_rated_best() {
        let mut history = history(&FALLING, 0.01);
        history.set(3, UNTRUSTED_BY, Some(1.0));
        let notes = notes(&history, Some(5e-4));
        assert!(
            ["not trusted at cycle 3", "is not met", "best cycle is 2"]
                .iter()
                .all(|part| notes.contains(part))
        );
    }
}
