//! The skeleton unknowns that boundary conditions fix.

use hpdpg_abi::{Coefficient, TraceSpace, WeightedTrace};
use hpdpg_linalg::dense::dot;
use hpdpg_mesh::Tag;

use crate::balance::{self, Imbalance};
use crate::element::LocalSide;
use crate::quadrature::SideRule;
use crate::reference::legendre;
use crate::{Origin, Problem, Result, Space, solvability, try_map};

/// Which unknowns are fixed, and their values; the other values are zero.
pub(crate) struct Prescribed {
    pub fixed: Vec<bool>,
    pub values: Vec<f64>,
    /// By how much the data had to be changed for a solution to exist.
    pub imbalance: Option<Imbalance>,
}

impl Problem {
    /// Whether a trace has no free unknowns on an edge. A condition takes them away, unless it couples the trace to
    /// itself.
    pub(crate) fn is_fixed(&self, boundary: Option<Tag>, trace: usize) -> bool {
        if self.is_auxiliary(trace) {
            return self.couplings(boundary).all(|coupling| coupling.trace != trace);
        }
        let condition = self.condition(boundary, trace);
        condition.is_some_and(|condition| condition.couplings.iter().all(|coupling| coupling.trace != trace))
    }

    /// Whether a trace is in no term, and so exists only where a condition has it.
    pub(crate) fn is_auxiliary(&self, trace: usize) -> bool {
        self.system().edge_terms.iter().all(|term| term.trace != trace)
    }

    /// Whether any condition on an edge has the slope of this trace.
    pub(crate) fn has_slope(&self, boundary: Option<Tag>, trace: usize) -> bool {
        self.couplings(boundary).any(|coupling| coupling.slope_of() == Some(trace))
    }

    pub(crate) fn couplings(&self, boundary: Option<Tag>) -> impl Iterator<Item = &WeightedTrace> {
        let conditions =
            (0..self.system().traces.len()).filter_map(move |trace| self.condition(boundary, trace));
        conditions.flat_map(|condition| &condition.couplings)
    }
}

impl Prescribed {
    /// Interpolates the data at the vertices, where differing values are averaged, and projects the rest.
    pub fn new(space: &Space) -> Result<Self> {
        let (problem, edges) = (&space.problem, &space.domain.topology.edges);
        let (mut fixed, mut values) = (vec![false; space.skeleton_size()], vec![0.0; space.skeleton_size()]);
        let mut counts = vec![0.0; space.domain.mesh.vertices.len() * problem.vertex_size()];
        let mut continuous = Vec::new();
        for trace in (0..problem.system().traces.len()).filter(|&trace| problem.is_auxiliary(trace)) {
            for (edge, &order) in space.edge_orders.iter().enumerate() {
                fixed[space.edge_block(edge)][problem.edge_span(trace, order)]
                    .fill(problem.is_fixed(space.domain.boundary_tag(edge), trace));
            }
        }
        for (index, edge) in
            edges.iter().enumerate().filter(|&(at, _)| space.domain.boundary_tag(at).is_some())
        {
            let local = space.local(edge.left.triangle);
            let side = local.side(edge.left.side);
            for trace in 0..problem.system().traces.len() {
                let Some(condition) = problem.condition(side.boundary, trace) else { continue };
                let span = problem.edge_span(trace, side.order());
                let first = space.edge_block(index).start + span.start;
                fixed[first..][..span.len()].fill(problem.is_fixed(side.boundary, trace));
                if side.space_of(trace) == TraceSpace::Flux {
                    continue;
                }
                let ends =
                    edge.vertices.map(|vertex| space.block(vertex).start + problem.vertex_offset(trace));
                if side.substitution(trace).is_some() {
                    // This side does not use the vertex, and if the next one does not either, nothing does.
                    let next = local.side((side.index + 1) % 3);
                    fixed[ends[1]] |= next.substitution(trace).is_some();
                    continue;
                }
                let at_ends = side.evaluate(&[(Origin::Pde, &condition.value)], &[0.0, 1.0])?;
                for (end, value) in ends.into_iter().zip(at_ends) {
                    counts[end] += 1.0;
                    values[end] += (value - values[end]) / counts[end];
                    fixed[end] = true;
                }
                continuous.push((edge.left, &condition.value, ends, first));
            }
        }
        let projections = try_map(continuous.len(), |at| {
            let (owner, data, ends, _) = continuous[at];
            bubbles(&space.local(owner.triangle).side(owner.side), data, ends.map(|end| values[end]))
        })?;
        for ((.., first), bubbles) in continuous.into_iter().zip(projections) {
            values[first..][..bubbles.len()].copy_from_slice(&bubbles);
        }
        let mut prescribed = Self { fixed, values, imbalance: None };
        prescribed.glue(space)?;
        prescribed.imbalance =
            balance::conserve(space, &mut prescribed.values)?.or(solvability::check(space)?);
        Ok(prescribed)
    }
}

/// The projection onto a boundary side's bubbles of the data minus the line through its end values.
pub(crate) fn bubbles(side: &LocalSide, data: &Coefficient, [start, end]: [f64; 2]) -> Result<Vec<f64>> {
    let mut rule = SideRule::new(side, &[(Origin::Pde, data)], side.order() + 1)?;
    for (value, t) in rule.values.iter_mut().zip(&rule.nodes) {
        *value -= start + t * (end - start);
    }
    if side.keeps_moments() {
        rule.values = same_moments(&rule, side.order());
    }
    Ok(rule.moments(TraceSpace::Continuous, side.order() + 2, |_| 1.0).split_off(2))
}

/// At a rule's nodes, the polynomial of degree `order + 1` that vanishes at both ends and has the first `order`
/// moments of the rule's values.
fn same_moments(rule: &SideRule, order: usize) -> Vec<f64> {
    let mut coefficients = rule.moments(TraceSpace::Flux, order, |_| 1.0);
    // Legendre's polynomials are `sqrt(2 n + 1)` at one end, and the same or its negative at the other.
    let at_end = |degree: usize| (2.0 * degree as f64 + 1.0).sqrt();
    for degree in [order, order + 1] {
        let alike = (degree % 2..order).step_by(2).map(|lower| coefficients[lower] * at_end(lower));
        coefficients.push(-alike.sum::<f64>() / at_end(degree));
    }
    let mut basis = vec![0.0; order + 2];
    let value = |&t: &f64| {
        legendre(t, &mut basis);
        dot(&basis, &coefficients)
    };
    rule.nodes.iter().map(value).collect()
}
