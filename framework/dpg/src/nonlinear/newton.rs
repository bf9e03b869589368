//! Gauss-Newton: a step, a line search and a test.
//!
//! The search is Deuflhard's. It accepts `U + t d` if the next step `e` of the same linearised problem is shorter than
//! `d`. Unlike the residual, that does not depend on how the test norm weighs the equations, and it does not stall
//! where a coarse mesh leaves a large residual.

use std::sync::Arc;

use super::step::{Step, Trial};
use super::{Anchor, Breakdown, Iterate, Iteration, Nonlinear};
use crate::{Activity, DpgError, Result, Solution, Space, Spike};

/// The share of the residual that the linearisation may miss in the end, and of the fields by which the last step may
/// change them on any mesh.
const CONVERGED: f64 = 1e-3;

/// A step that changes the fields by less than this share leaves only round-off.
const NEGLIGIBLE: f64 = 1e-10;

/// Steps converge well if each is below this share of the one before.
const CONTRACTION: f64 = 0.25;

/// After `n` damped steps, a slow one may be `n` over this times what the mesh misses. It was chosen on `benches/family`.
const PATIENCE: f64 = 3.0;

/// A step that is damped below this is short,
const SHORT: f64 = 0.1;
/// and the search gives up below this, once the step also changes the fields by less than this share.
const LEAST_DAMPING: f64 = 1e-2;

/// The way that an iteration has come.
#[derive(Clone, Copy)]
struct Progress {
    first_residual: f64,
    residual: f64,
    length: f64,
    damping: f64,
    /// How many steps were damped.
    damped: usize,
}

impl Nonlinear {
    /// Iterates from fields of a space. They become the last iterate if it fails.
    pub(super) fn newton(
        &self,
        space: &Space,
        iterate: &mut Arc<Iterate>,
    ) -> std::result::Result<Solution, Breakdown> {
        let mut last = Progress {
            first_residual: f64::NAN,
            residual: f64::NAN,
            length: f64::INFINITY,
            damping: 1.0,
            damped: 0,
        };
        let start = iterate.clone();
        for number in 1..=self.max_steps {
            let residual = Some(last.residual).filter(|residual| residual.is_finite());
            space.watch.begin(Activity::Iterating { ndof: space.ndof(), step: number, residual });
            let unsolvable = |cause| Breakdown::Unsolvable { step: number, cause };

            let anchor =
                Anchor::at(&*self.equations, space, iterate.clone(), start.clone()).map_err(unsolvable)?;
            let step = Step::new(&*self.equations, space, anchor).map_err(unsolvable)?;
            let trial = line_search(&step, last.damping);
            let spikes = spikes(&step, trial.as_ref().ok()).map_err(unsolvable)?;
            if !spikes.is_empty() || has_arrived(&step, trial.as_ref().ok(), last).map_err(unsolvable)? {
                return Ok(self.deliver(step, trial.ok(), number, spikes));
            }

            let residual = step.linear.energy_error();
            let trial = trial.map_err(|obstacle| Breakdown::Stalled { step: number, residual, obstacle })?;
            let first_residual = if number == 1 { residual } else { last.first_residual };
            let damped = last.damped + usize::from(trial.damping < 1.0);
            last =
                Progress { first_residual, residual, length: step.length(), damping: trial.damping, damped };
            // The correction is paid for, and as good as another step where they converge well.
            let is_good =
                step.size_of(&trial.correction) < 2.0 * CONTRACTION * last.length && trial.damping == 1.0;
            *iterate =
                if is_good { Arc::new(trial.iterate.plus(1.0, &trial.correction)) } else { trial.iterate };
        }
        Err(Breakdown::TooSlow { steps: self.max_steps, first: last.first_residual, last: last.residual })
    }

    /// The step's solution. After a full step its space holds the problem linearised about itself, so that the
    /// solve of the next order is one more step.
    fn deliver(&self, step: Step, trial: Option<Trial>, steps: usize, obstacles: Vec<Spike>) -> Solution {
        let Step { mut linear, anchor, .. } = step;
        if let Some(full) = trial.filter(|trial| trial.damping == 1.0) {
            linear.skeleton.space = full.space;
        }
        linear.iteration = Some(Iteration { problem: self.clone(), anchor, steps, obstacles });
        linear
    }
}

/// Shortens a step until `|e| <= (1 - t / 4) |d|`. If it fails, it gives the last trial's error, if that had one.
fn line_search(step: &Step, last_damping: f64) -> std::result::Result<Trial, Option<DpgError>> {
    let (length, size) = (step.length(), step.size_of(&step.anchor.iterate.fields));
    let mut damping = (4.0 * last_damping).min(1.0);
    loop {
        let (shrink, obstacle) = match step.trial(damping) {
            Ok(trial)
                if step.size_of(&trial.correction) <= (1.0 - 0.25 * damping) * length + NEGLIGIBLE * size =>
            {
                return Ok(trial);
            }
            // The least of `(1 - t) |d| + deviation`.
            Ok(trial) => ((0.5 * damping * length / step.deviation(&trial)).clamp(0.1, 0.5), None),
            Err(DpgError::Stopped) => return Err(Some(DpgError::Stopped)),
            Err(error) => (0.25, Some(error)),
        };
        // What served the last step is tried before anything shorter.
        damping = (shrink * damping).max(if damping > last_damping { last_damping } else { 0.0 });
        let is_hopeless =
            damping < LEAST_DAMPING && damping * length < LEAST_DAMPING * size.max(NEGLIGIBLE * length);
        if is_hopeless || (damping < SHORT && length < step.resolution()) {
            return Err(obstacle);
        }
    }
}

/// The iteration has arrived if its step is shorter than what the mesh misses, and further ones would gain little.
/// The longer it has struggled, the sooner it leaves the rest to the next mesh.
fn has_arrived(step: &Step, trial: Option<&Trial>, last: Progress) -> Result<bool> {
    let (linear, length) = (&step.linear, step.length());
    linear.space().watch.check()?;
    let full = trial.filter(|trial| trial.damping == 1.0);
    let remainder = full.map_or(f64::INFINITY, |full| full.remainder);
    let size = step.size_of(&step.anchor.iterate.fields);
    // The remainder leaves out what the eliminated fields absorb, which the correction shows.
    let correction = full.map_or(f64::INFINITY, |full| step.whole_size_of(&full.correction));
    let is_settled = correction <= CONVERGED * step.resolution() + NEGLIGIBLE * size;
    let is_exact = (remainder <= linear.total_round_off() && is_settled) || length <= NEGLIGIBLE * size;
    let has_converged =
        length <= step.resolution().max(CONVERGED * size) && remainder <= CONVERGED * linear.energy_error();
    let is_slow = last.length.is_finite() && (full.is_none() || length > 2.0 * CONTRACTION * last.length);
    let allowed = step.resolution() * (last.damped as f64 / PATIENCE).max(1.0);
    Ok(is_exact || has_converged || (is_slow && length <= allowed))
}

/// The spikes that have cut a step short. The least residual bends the solution to hide them, and only another mesh
/// helps.
fn spikes(step: &Step, trial: Option<&Trial>) -> Result<Vec<Spike>> {
    let is_short = trial.is_none_or(|trial| trial.damping < SHORT);
    if is_short { step.linear.spikes(SHORT * step.linear.energy_error()) } else { Ok(Vec::new()) }
}
