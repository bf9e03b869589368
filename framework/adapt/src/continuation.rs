//! Walking a constant from a value at which a nonlinear problem is easy to its own.
//!
//! On a mesh that misses a layer, the least residual can lie far from the solution. So the mesh adapts along the way,
//! and cycle 0 is the first solve of the problem itself.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use hpdpg_dpg::{DpgError, Equations, Nonlinear, Walk, Watch};

use crate::method::Origin;
use crate::{AdaptError, Aim, Cycle, Method, Result, Seconds, State, step};

/// The first stride, as a share of the whole way.
const FIRST_STRIDE: f64 = 0.25;

/// Below this share of the first stride, the branch of solutions counts as ended.
const LEAST_STRIDE: f64 = 1.0 / 100.0;

/// The most by which one stride multiplies the constant, unless the last was easy.
const LARGEST_RATIO: f64 = 2.0;

/// A stride is easy if it takes one step, or no more than this and leaves the solution resolved.
const EASY_STEPS: usize = 3;

/// The relative estimate up to which a solution on the way counts as resolved. It is small, since a shock that has
/// slipped by many of its widths leaves an estimate of only 1e-3, and is slow to come back.
const RESOLVED: f64 = 1e-4;

/// The most remeshings before one stride.
const REMESHINGS: usize = 3;

/// The first remeshing before a stride multiplies the budget by this,
const GROWTH: f64 = 1.3;
/// up to this `ndof`.
const LARGEST_BUDGET: f64 = 4000.0;

/// A family of problems that differ in one constant.
pub struct Continuation {
    /// The constant's name. There is none for the factor on the diffusion of a relaxation.
    pub constant: Option<String>,
    /// Its value in the first problem.
    pub from: f64,
    /// Its value in the problem to be solved.
    pub to: f64,
    /// The equations for any value.
    pub equations: Box<Family>,
}

type Family = dyn Fn(f64) -> std::result::Result<Arc<dyn Equations>, DpgError> + Send + Sync;

/// A problem on the way that has been solved.
pub struct Stage<'a> {
    continuation: &'a Continuation,
    value: f64,
    cycle: &'a Cycle,
}

/// Is told of each stage, and may end the walk.
pub(crate) type Follower<'a> = dyn FnMut(&Stage) -> ControlFlow<()> + 'a;

impl fmt::Display for Stage<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { continuation, value, cycle } = self;
        let (ndof, steps) = (cycle.solution.space().ndof(), cycle.solution.newton_steps().unwrap_or(0));
        write!(
            formatter,
            "continuation at {} = {value:.3e}: ndof {ndof}, newton_steps {steps}",
            continuation.name()
        )
    }
}

/// What the solves on the way have cost.
#[derive(Default)]
struct Effort {
    seconds: Seconds,
    solves: usize,
    steps: usize,
    stages: usize,
}

impl Effort {
    fn add(&mut self, cycle: &Cycle) {
        self.solves += 1 + cycle.extra_solves;
        self.steps += cycle.solution.newton_steps().unwrap_or(0);
    }
}

impl Continuation {
    /// Solves one problem after the other, each from the last one's solution, and `target` in the end.
    pub(crate) fn walk(
        &self,
        method: &Method,
        target: &Nonlinear,
        state: State,
        watch: &Watch,
        follow: &mut Follower,
    ) -> Result<Cycle> {
        let mut effort = Effort::default();
        let problem_at = |share: f64| -> Result<Nonlinear> {
            let equations =
                if share < 1.0 { (self.equations)(self.value(share))? } else { target.equations.clone() };
            Ok(Nonlinear { equations, ..target.clone() })
        };
        let origin = Origin { problem: problem_at(0.0)?, fields: None };
        let mut cycle = (method.solve_timed(state, Some(&origin), watch, &mut effort.seconds))
            .map_err(|error| self.explain(error, None, 0.0))?;
        effort.add(&cycle);
        let first_stride = self.first_stride();
        let mut stride = first_stride;
        let mut share = 0.0;
        let mut told = None;
        while share < 1.0 {
            let value = self.value(share);
            let is_new = told.replace(share) != Some(share);
            if is_new && follow(&Stage { continuation: self, value, cycle: &cycle }).is_break() {
                let progress = format!("when the continuation had reached {} = {value:.5e}", self.name());
                return Err(DpgError::OutOfTime(progress).into());
            }
            cycle = self
                .refine(method, cycle, &mut effort)
                .map_err(|error| self.explain(error, Some(share), share))?;
            // A remainder of less than a tenth of a stride is taken along.
            let next = if share + 1.1 * stride < 1.0 { share + stride } else { 1.0 };
            let origin = Origin { problem: problem_at(next)?, fields: Some(cycle.solution.iterate()) };
            match method.solve_timed(cycle.state.clone(), Some(&origin), watch, &mut effort.seconds) {
                Ok(solved) => {
                    effort.add(&solved);
                    let steps = solved.solution.newton_steps().unwrap_or(0);
                    let is_easy = steps <= 1 || (steps <= EASY_STEPS && is_resolved(&solved));
                    stride = if is_easy { 2.0 * stride } else { stride.min(first_stride) };
                    effort.stages += 1;
                    share = next;
                    cycle = solved;
                }
                Err(AdaptError::Solve(DpgError::Diverged(_)))
                    if next - share > LEAST_STRIDE * first_stride =>
                {
                    effort.solves += 1;
                    stride = 0.5 * (next - share);
                }
                Err(error) => return Err(self.explain(error, Some(share), next)),
            }
        }
        cycle.solution.count_steps(effort.steps);
        Ok(Cycle { seconds: effort.seconds, extra_solves: effort.solves - 1, stages: effort.stages, ..cycle })
    }

    /// Adapts until the solution is resolved, a few times at most.
    fn refine(&self, method: &Method, mut cycle: Cycle, effort: &mut Effort) -> Result<Cycle> {
        let present = cycle.state.memory.budget;
        let largest =
            if method.settings.growth > 1.0 { method.settings.max_dofs.min(LARGEST_BUDGET) } else { present };
        let budget = (GROWTH * present).min(largest).max(present);
        for _ in 0..REMESHINGS {
            if !method.settings.adapts || is_resolved(&cycle) {
                break;
            }
            cycle = step::take(method, cycle, Aim { budget, ..method.settings.grown(present) })?;
            effort.seconds.add(&cycle.seconds);
            effort.add(&cycle);
            // What a scheme remembers of one problem says nothing of the next.
            cycle.state.memory.scheme.clear();
            cycle.state.cycle = 0;
        }
        Ok(cycle)
    }

    fn name(&self) -> &str {
        self.constant.as_deref().unwrap_or("diffusion factor")
    }

    /// The way goes by ratios between values of one sign.
    fn value(&self, share: f64) -> f64 {
        if self.from * self.to > 0.0 {
            self.from * (self.to / self.from).powf(share)
        } else {
            self.from + share * (self.to - self.from)
        }
    }

    fn first_stride(&self) -> f64 {
        if self.from * self.to > 0.0 {
            1.0 / (self.to / self.from).log(LARGEST_RATIO).abs().ceil().max(1.0)
        } else {
            FIRST_STRIDE
        }
    }

    /// Tells a failed iteration how far the walk had come.
    fn explain(&self, error: AdaptError, reached: Option<f64>, failed: f64) -> AdaptError {
        let AdaptError::Solve(DpgError::Diverged(mut divergence)) = error else { return error };
        let reached = reached.map(|share| self.value(share));
        divergence.walk = Some(Walk { constant: self.constant.clone(), reached, failed: self.value(failed) });
        AdaptError::Solve(DpgError::Diverged(divergence))
    }
}

fn is_resolved(cycle: &Cycle) -> bool {
    let size = cycle.value().map_or_else(|| cycle.solution.primary_size(), |value| value.norm());
    cycle.estimate() <= RESOLVED * size
}
