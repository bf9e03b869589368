//! Goals: their value, the DPG* dual solution and indicator, and the dual-weighted residual.

mod dual;
mod dwr;
mod extremum;
mod functional;
mod indicator;
mod output;

use hpdpg_abi::Functional;

use crate::{Result, Solution, validate};
use dual::Dual;
pub use extremum::{Rival, Summit};
pub use functional::DiscreteGoal;
pub(crate) use functional::{Discrete, EXTRA_DEGREES, locate};
pub use output::{EstimatedPart, Output};

/// What a solve says about a goal.
#[derive(Clone, Debug, PartialEq)]
pub struct GoalEstimate {
    /// `J(U_h)`.
    pub value: f64,
    /// The same by way of the dual solution: it applied to the load, plus the boundary data's share.
    pub value_from_dual: f64,
    /// The signed estimate of `J(U) - J(U_h)`.
    pub dwr: f64,
    /// The DPG* indicator of each element.
    pub indicators: Vec<f64>,
    /// On each element, the test norm of the dual solution one order higher minus this order's.
    pub dual_errors: Vec<f64>,
    /// Each element's part of `dwr`: its residual applied to the difference of the dual solutions.
    pub dwr_terms: Vec<f64>,
    /// On each element, the test norm of the dual solution one order higher.
    pub dual_sizes: Vec<f64>,
    /// On each element, about the largest value that the dual solution gives a load on a scalar test function, and on
    /// one in H(div).
    pub dual_heights: Vec<[f64; 2]>,
    /// On each element, the root mean square of the change of its dimensionless components in H1.
    pub dual_changes: Vec<f64>,
}

impl Solution {
    /// Evaluates a goal and solves its dual problem, here and one order higher.
    pub fn estimate_goal(&self, goal: &Functional) -> Result<GoalEstimate> {
        validate::functional(self.space().problem.system(), goal)?;
        let functional = Discrete::new(&self.skeleton, goal)?;
        let dual = Dual::new(&self.skeleton, &functional);
        let (value, functions) = (functional.apply(&self.coefficients), &dual.functions);
        let richer = dwr::Richer::new(self, goal, functions)?;
        let own_terms = dual.terms(&self.coefficients.traces);
        self.space().watch.check()?;
        Ok(GoalEstimate {
            value,
            value_from_dual: dual.value(),
            dwr: richer.corrected_value - value,
            indicators: indicator::indicators(self.space(), functions, goal)?,
            dwr_terms: richer.terms.iter().zip(own_terms).map(|(richer, own)| richer - own).collect(),
            dual_errors: richer.dual_errors,
            dual_sizes: richer.dual_sizes,
            dual_heights: richer.dual_heights,
            dual_changes: richer.dual_changes,
        })
    }
}
