//! One Gauss-Newton step, and the points along it.

use std::sync::Arc;

use hpdpg_linalg::dense::axpy;

use super::iterate::{is_solved_for, sum};
use super::{Anchor, Equations, Iterate};
use crate::dirichlet::bubbles;
use crate::{DpgError, Origin, Result, Solution, Space};

/// The way `d = V - U` from an iterate `U` to the solution `V` of the problem linearised about it.
pub(super) struct Step<'a> {
    equations: &'a dyn Equations,
    /// Holds `U`.
    pub anchor: Anchor,
    /// `V`.
    pub linear: Solution,
    change: Vec<Vec<f64>>,
    /// Traces that go with `U`.
    traces: Vec<f64>,
}

/// The point `U + t d`.
pub(super) struct Trial {
    /// `t`.
    pub damping: f64,
    pub iterate: Arc<Iterate>,
    /// Holds the problem linearised about it.
    pub space: Space,
    /// The norm of what the linearised problem misses of its residual, after the best choice of the eliminated fields.
    pub remainder: f64,
    /// `e`, the step that the same linearised problem takes from it. Were the problem linear, that would be `(1 - t) d`.
    pub correction: Vec<Vec<f64>>,
}

impl Space {
    pub(super) fn linearised(&self, equations: &dyn Equations, anchor: &Anchor) -> Result<Self> {
        self.watch.check()?;
        self.clone().with_problem(Arc::new(equations.linearised(anchor)?))
    }

    /// About another iterate, in the same norm.
    pub(super) fn relinearised(
        &self,
        equations: &dyn Equations,
        about: &Arc<Iterate>,
        anchor: &Anchor,
    ) -> Result<Self> {
        self.watch.check()?;
        self.clone().with_problem(Arc::new(self.problem.restated(equations.system(about, anchor)?)?))
    }
}

impl<'a> Step<'a> {
    pub fn new(equations: &'a dyn Equations, space: &Space, anchor: Anchor) -> Result<Self> {
        let linear = Solution::new(space.linearised(equations, &anchor)?)?;
        let change = sum(&linear.coefficients.fields, -1.0, &anchor.iterate.fields);
        Ok(Self { equations, traces: traces_beside(&linear, &anchor.iterate)?, anchor, linear, change })
    }

    /// The norm of all steps: the root mean square of the primary and gradient fields.
    pub fn size_of(&self, fields: &[Vec<f64>]) -> f64 {
        self.linear.space().size_of(fields, is_solved_for, |_| 0)
    }

    /// The same with the auxiliary fields.
    pub fn whole_size_of(&self, fields: &[Vec<f64>]) -> f64 {
        self.linear.space().size_of(fields, |_| true, |_| 0)
    }

    /// `|d|`.
    pub fn length(&self) -> f64 {
        self.size_of(&self.change)
    }

    /// The size of the highest degree of `V`, and so about what the mesh misses.
    pub fn resolution(&self) -> f64 {
        self.linear.space().size_of(&self.linear.coefficients.fields, is_solved_for, |order| order)
    }

    pub fn trial(&self, damping: f64) -> Result<Trial> {
        let iterate = Arc::new(self.anchor.iterate.plus(damping, &self.change));
        let mut traces: Vec<f64> = self.traces.iter().map(|value| (1.0 - damping) * value).collect();
        axpy(&mut traces, damping, &self.linear.coefficients.traces);
        // At the point of linearisation, the linear residual is the nonlinear one.
        let space = self.linear.space().relinearised(self.equations, &iterate, &self.anchor)?;
        let remainders = space.map_elements(|element| {
            let (local, fields) = (space.local(element), &iterate.fields[element]);
            let x = space.gather(element, &traces, -1.0);
            let mut remainder = local.form(&local.loads()?)?.residual(fields, &x);
            axpy(&mut remainder, -1.0, &self.linear.skeleton.elements[element].form().residual(fields, &x));
            Ok(remainder)
        })?;
        let (answer, remainder) = self.linear.skeleton.answer_to(&remainders);
        let correction = sum(&answer.fields, 1.0 - damping, &self.change);
        let is_finite = self.size_of(&correction).is_finite();
        is_finite
            .then_some(Trial { damping, iterate, space, remainder, correction })
            .ok_or(DpgError::Overflow)
    }

    /// `|e - (1 - t) d|`, which grows like `t^2`.
    pub fn deviation(&self, trial: &Trial) -> f64 {
        self.size_of(&sum(&trial.correction, trial.damping - 1.0, &self.change))
    }
}

/// A solution's traces, with the values of other fields on the sides where a condition depends on them. All other
/// traces enter linearly, and so have no effect on the fields of a correction.
fn traces_beside(solution: &Solution, iterate: &Arc<Iterate>) -> Result<Vec<f64>> {
    let (space, fixed) = (solution.space(), &solution.skeleton.prescribed.fixed);
    let (problem, fields, mut traces) =
        (space.problem(), iterate.functions(), solution.coefficients.traces.clone());
    for (index, edge) in space.domain.topology.edges.iter().enumerate() {
        let Some(tag) = space.domain.boundary_tag(index) else { continue };
        for unknown in &problem.structure().unknowns {
            let Some(trace) = unknown.gradient.into_option().map(|gradient| gradient.trace) else { continue };
            if problem.condition(Some(tag), trace).is_some()
                || problem.couplings(Some(tag)).all(|own| own.trace != trace)
            {
                continue;
            }
            let local = space.local(edge.left.triangle);
            let (side, field) = (local.side(edge.left.side), &fields[unknown.field]);
            let ends = edge.vertices.map(|vertex| space.block(vertex).start + problem.vertex_offset(trace));
            let values = side.evaluate(&[(Origin::Pde, field)], &[0.0, 1.0])?;
            ends.into_iter()
                .zip(values)
                .filter(|end| !fixed[end.0])
                .for_each(|(end, value)| traces[end] = value);
            let own = bubbles(&side, field, ends.map(|end| traces[end]))?;
            traces[space.edge_block(index)][problem.edge_span(trace, side.order())].copy_from_slice(&own);
        }
    }
    Ok(traces)
}
