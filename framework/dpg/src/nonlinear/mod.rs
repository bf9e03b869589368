//! Nonlinear problems: Gauss-Newton on the residual.

mod failure;
mod iterate;
mod newton;

use std::sync::Arc;

use hpdpg_abi::Coefficient;

pub use failure::{Breakdown, Divergence, Walk};
pub use iterate::Iterate;

use crate::{DpgError, Problem, Result, Solution, Space};
use newton::Newton;

/// Nonlinear equations with their test norm.
pub trait Equations: Send + Sync {
    /// Each field's value where the iteration starts.
    fn initial_guess(&self) -> Vec<Coefficient>;

    /// The problem of one step from `about`. Its norm is that of a step from `anchor`.
    fn linearised(&self, about: &Arc<Iterate>, anchor: &Arc<Iterate>) -> Result<Problem>;
}

/// A nonlinear problem, and how long to work on it.
#[derive(Clone)]
pub struct Nonlinear {
    /// What is to be solved.
    pub equations: Arc<dyn Equations>,
    /// The most steps of one iteration.
    pub max_steps: usize,
    /// Whether an iteration that fails from another mesh's solution is repeated from the initial guess.
    pub restarts: bool,
}

impl Solution {
    /// The nonlinear problem that it solves, if any.
    pub fn nonlinear(&self) -> Option<&Nonlinear> {
        self.iteration.as_ref().map(|(problem, _)| problem)
    }

    /// How many linear solves that took.
    pub fn newton_steps(&self) -> Option<usize> {
        self.iteration.as_ref().map(|&(_, steps)| steps)
    }

    /// Replaces that number by one that includes the solves that led here.
    pub fn count_steps(&mut self, total: usize) {
        self.iteration.iter_mut().for_each(|(_, steps)| *steps = total);
    }
}

impl Nonlinear {
    /// Solves in a space, from fields of that space or else from the initial guess.
    ///
    /// The solution's space holds the problem linearised about the solution itself, so that any further linear
    /// solve with it is one more step, and sees what the iteration has left.
    pub fn solve(&self, space: &Space, start: Option<Iterate>, for_goal: bool) -> Result<Solution> {
        let mut newton = Newton::new(self, space, for_goal);
        let mut divergence = Divergence { ndof: space.ndof(), carried: None, afresh: None, walk: None };
        if let Some(start) = start {
            match newton.solve(Arc::new(start)) {
                Ok(solution) => return Ok(solution),
                Err(breakdown) => divergence.carried = Some(breakdown),
            }
        }
        if divergence.carried.is_none() || self.restarts {
            match newton.solve(newton.initial_guess()?) {
                Ok(solution) => return Ok(solution),
                Err(breakdown) => divergence.afresh = Some(breakdown),
            }
        }
        Err(DpgError::Diverged(Box::new(divergence)))
    }
}
