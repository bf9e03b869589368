//! What a run's record says about its convergence.

use super::{Judge, NEAR_ROUND_OFF, SHORT_PATIENCE};

/// A mesh whose `ndof` misses the budget by this factor is not the one that was asked for.
const MISSED_BUDGET: f64 = 1.5;
/// Relative to the coordinates, elements this thin are near what some remeshers can make.
const THIN: f64 = 1e-6;

impl Judge {
    /// The cycles whose linear solve is too inaccurate for their estimate to mean something.
    pub fn untrusted(&self) -> Vec<usize> {
        (0..self.readings.len()).filter(|&cycle| !self.readings[cycle].is_trusted).collect()
    }

    /// What the user should know of a run that delivers the cycle `best`. `reach` is the size of the largest
    /// coordinate, unless the cause of a stall is already known. With an accuracy, the result says the rest.
    pub fn notes(&self, best: usize, is_reached: bool, reach: Option<f64>, has_failed: bool) -> Vec<String> {
        let mut notes: Vec<String> = self.distrust().into_iter().collect();
        match (self.demand.accuracy, self.demand.tolerance) {
            (Some(_), _) => {}
            (None, Some(tolerance)) if is_reached => {
                notes.push(format!(
                    "The estimate is below the tolerance of {tolerance:e} at cycle {}.",
                    self.last()
                ));
            }
            (None, tolerance) => {
                notes.extend(reach.and_then(|reach| self.limit(reach)));
                notes
                    .extend(tolerance.map(|tolerance| format!("The tolerance of {tolerance:e} is not met.")));
                if has_failed || !notes.is_empty() {
                    let (estimate, ndof) = (self.readings[best].estimate, self.readings[best].ndof);
                    notes.push(format!(
                        "The best cycle is {best}, with an estimate of {estimate:.3e} at {ndof} ndof."
                    ));
                }
            }
        }
        notes
    }

    fn distrust(&self) -> Option<String> {
        let cycles: Vec<String> = self.untrusted().iter().map(usize::to_string).collect();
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
        let (level, last) = (self.level(), &self.readings[self.last()]);
        let is_level = self.last() >= level + SHORT_PATIENCE;
        let is_stalled = is_level && last.budget >= 2.0 * self.readings[level].budget;
        let is_round_off =
            self.readings[level..].iter().any(|at| NEAR_ROUND_OFF * at.estimate <= at.round_off);
        if last.estimate <= last.round_off || (is_level && is_round_off) || (is_stalled && !last.is_trusted) {
            return Some(format!("Round-off stops convergence from cycle {level} on."));
        }
        if is_level && last.ndof * MISSED_BUDGET < last.budget {
            return Some(format!(
                "A limit of the remesher stops convergence from cycle {level} on: its last mesh has {} ndof for a \
                 budget of {:.0}.",
                last.ndof, last.budget
            ));
        }
        is_stalled.then(|| match last.thinnest < THIN * reach {
            true => format!(
                "Convergence stops from cycle {level} on, probably at the limit of the remesher or of round-off: \
                 the thinnest element measures {:.1e}.",
                last.thinnest
            ),
            false => format!("The estimate has not halved since cycle {level}, although the budget has doubled."),
        })
    }
}
