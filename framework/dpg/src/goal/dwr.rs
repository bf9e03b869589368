//! The dual-weighted residual.
//!
//! The residual vanishes on the dual solution of its own space, so it is weighted with the dual
//! solution one order higher. That space also resolves more of the Dirichlet data, which the
//! estimate takes in by replacing the prescribed traces with the richer ones.

use hpdpg_abi::Functional;

use super::{Discrete, Dual};
use crate::element::Accuracy;
use crate::skeleton::Skeleton;
use crate::{Result, Solution};

/// `J(U_h) + l(z) - b(U_h, z)` with the richer dual solution `z`.
pub(super) fn corrected_value(solution: &Solution, goal: &Functional) -> Result<f64> {
    let richer = Skeleton::new(solution.space().raised(), Accuracy::Dual)?;
    let functional = Discrete::new(&richer, goal)?;
    Ok(Dual::new(&richer, &functional).corrected(&embed(solution, &richer)))
}

/// The solution's traces in the richer space, with that space's prescribed values.
fn embed(solution: &Solution, richer: &Skeleton) -> Vec<f64> {
    let (from, to, own) = (solution.space(), &richer.space, &solution.coefficients.traces);
    let mut traces = vec![0.0; to.skeleton_size()];
    let at_vertices = from.edge_block(0).start;
    traces[..at_vertices].copy_from_slice(&own[..at_vertices]);
    for (edge, &order) in from.edge_orders.iter().enumerate() {
        from.problem
            .resize_edge((&own[from.edge_block(edge)], order), (&mut traces[to.edge_block(edge)], order + 1));
    }
    for (at, trace) in traces.iter_mut().enumerate().filter(|&(at, _)| richer.prescribed.fixed[at]) {
        *trace = richer.prescribed.values[at];
    }
    traces
}
