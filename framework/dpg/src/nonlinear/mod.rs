//! Nonlinear problems: Gauss-Newton on the residual.

mod barrier;
mod failure;
mod iterate;
mod newton;
mod step;

use std::sync::Arc;

use hpdpg_abi::{Barrier, Coefficient, System};

pub use barrier::{Anchor, Breach};
pub use failure::{Breakdown, Divergence, Walk};
pub use iterate::Iterate;

use crate::{DpgError, Medium, Problem, Result, Solution, Space, Spike};

/// Nonlinear equations with their test norm.
pub trait Equations: Send + Sync {
    /// Each field's value where the iteration starts.
    fn initial_guess(&self) -> Vec<Coefficient>;

    /// What must stay positive, at an iterate.
    fn barriers(&self, about: &Arc<Iterate>) -> Vec<Barrier>;

    /// The problem of one step from an anchor's iterate.
    fn linearised(&self, anchor: &Anchor) -> Result<Problem>;

    /// The system of a step from `about`, with the margins of `anchor`.
    fn system(&self, about: &Arc<Iterate>, anchor: &Anchor) -> Result<System>;

    /// The same equations with a diffusion `k` added for each unknown of their structure. Each iteration is then also
    /// a step of the pseudo-time `L^2 / k`.
    fn relaxed(&self, diffusions: &[f64]) -> Arc<dyn Equations>;
}

/// A nonlinear problem, and how long to work on it.
#[derive(Clone)]
pub struct Nonlinear {
    /// What is to be solved.
    pub equations: Arc<dyn Equations>,
    /// The most steps of one iteration.
    pub max_steps: usize,
}

/// How a solution of a nonlinear problem was found.
#[derive(Clone)]
pub(crate) struct Iteration {
    problem: Nonlinear,
    anchor: Anchor,
    steps: usize,
    /// The spikes in the linearised problem that cut it short.
    obstacles: Vec<Spike>,
}

impl Solution {
    /// The nonlinear problem that it solves, if any.
    pub fn nonlinear(&self) -> Option<&Nonlinear> {
        self.iteration.as_ref().map(|iteration| &iteration.problem)
    }

    /// How many linear solves that took.
    pub fn newton_steps(&self) -> Option<usize> {
        self.iteration.as_ref().map(|iteration| iteration.steps)
    }

    /// The spikes in the linearised problem for which the iteration was cut short, if it was.
    pub fn obstacles(&self) -> &[Spike] {
        self.iteration.as_ref().map_or(&[], |iteration| &iteration.obstacles)
    }

    /// What each unknown of a nonlinear problem does to its own equation here.
    pub fn media(&self) -> Result<Vec<Medium>> {
        self.nonlinear()
            .map_or(Ok(Vec::new()), |problem| problem.media(self.space(), &Arc::new(self.iterate())))
    }

    /// Replaces the number of solves by one that includes the solves that led here.
    pub fn count_steps(&mut self, total: usize) {
        self.iteration.iter_mut().for_each(|iteration| iteration.steps = total);
    }

    /// The result of one more full step in the same space and norm, if the problem is nonlinear.
    pub fn next_step(&self) -> Result<Option<&Self>> {
        if let Some(next) = self.next_step.get() {
            return Ok(Some(next));
        }
        let Some(Iteration { problem, anchor, .. }) = &self.iteration else { return Ok(None) };
        let Anchor { iterate, margins, .. } =
            Anchor::at(&*problem.equations, self.space(), Arc::new(self.iterate()), anchor.start.clone())?;
        // The step then also shows what the margins do.
        let margins = margins.iter().zip(&anchor.margins).map(|(own, last)| own.min(0.25 * last)).collect();
        let anchor = Anchor { margins, ..anchor.clone() };
        let next = Self::in_space(self.space().relinearised(&*problem.equations, &iterate, &anchor)?)?;
        Ok(Some(self.next_step.get_or_init(|| Box::new(next))))
    }
}

impl Nonlinear {
    /// Solves in a space, from fields of that space or else from the initial guess.
    pub fn solve(&self, space: &Space, start: Option<Iterate>) -> Result<Solution> {
        let is_carried = start.is_some();
        let mut iterate = start.map_or_else(|| self.initial_guess(space), |start| Ok(Arc::new(start)))?;
        self.newton(space, &mut iterate).or_else(|breakdown| {
            space.watch.check()?;
            let media = self.media(space, &iterate).unwrap_or_default();
            Err(DpgError::Diverged(Box::new(Divergence {
                ndof: space.ndof(),
                is_carried,
                breakdown,
                media,
                walk: None,
            })))
        })
    }

    /// If the equations make no sense there, the input is at fault.
    fn initial_guess(&self, space: &Space) -> Result<Arc<Iterate>> {
        let guess = Arc::new(Iterate::from_functions(space, &self.equations.initial_guess())?);
        let anchor = Anchor::at(&*self.equations, space, guess.clone(), guess.clone())?;
        space.linearised(&*self.equations, &anchor)?.check_data(None)?;
        Ok(guess)
    }

    /// What each unknown does to its own equation at an iterate.
    fn media(&self, space: &Space, iterate: &Arc<Iterate>) -> Result<Vec<Medium>> {
        let problem = self.equations.linearised(&Anchor::at(
            &*self.equations,
            space,
            iterate.clone(),
            iterate.clone(),
        )?)?;
        let media = Medium::table(problem.system(), problem.structure(), &space.domain)?;
        Ok(media.into_iter().enumerate().map(|(unknown, row)| row[unknown]).collect())
    }
}
