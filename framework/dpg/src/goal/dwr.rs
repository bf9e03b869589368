//! The dual-weighted residual.
//!
//! The residual vanishes on the dual solution of its own space, so it is weighted with the dual
//! solution one order higher. That space also resolves more of the Dirichlet data, which the
//! estimate takes in by replacing the prescribed traces with the richer ones.

use std::f64::consts::SQRT_2;

use hpdpg_abi::Functional;
use hpdpg_linalg::dense::{axpy, dot, norm};

use super::{Discrete, Dual};
use crate::skeleton::Skeleton;
use crate::{Result, Solution, try_map};

/// What the dual solution `z` one order higher tells.
pub(super) struct Richer {
    /// `J(U_h) + l(z) - b(U_h, z)`.
    pub corrected_value: f64,
    /// Each element's part of that.
    pub terms: Vec<f64>,
    /// The test norm of `z - z_h` on each element.
    pub dual_errors: Vec<f64>,
    /// The test norm of `z` on each element.
    pub dual_sizes: Vec<f64>,
    /// The root mean square on each element of the components of `z` that meet a load.
    pub dual_heights: Vec<f64>,
}

impl Richer {
    /// `functions` is `z_h` on each element.
    pub fn new(solution: &Solution, goal: &Functional, functions: &[Vec<f64>]) -> Result<Self> {
        let richer = solution.finer()?;
        let functional = Discrete::new(richer, goal)?;
        let dual = Dual::new(richer, &functional);
        let richer_functions = dual.functions()?;
        let dual_errors = try_map(functions.len(), |element| -> Result<_> {
            let (local, mut difference) = (richer.space.local(element), richer_functions[element].clone());
            let own = functions[element].chunks(functions[element].len() / local.problem.components());
            difference
                .chunks_mut(local.test_size())
                .zip(own)
                .for_each(|(richer, own)| axpy(richer, -1.0, own));
            let terms = local.norm_terms(&difference)?;
            let squared: f64 = terms.iter().map(|term| dot(term, term)).sum();
            Ok((local.geometry.determinant * squared).sqrt())
        })?;
        let problem = &richer.space.problem;
        let height = |function: &Vec<f64>| {
            let size = function.len() / problem.components();
            let loaded = problem.system().loads.iter().map(|load| problem.component(load.test));
            loaded.map(|component| SQRT_2 * norm(&function[component * size..][..size])).fold(0.0, f64::max)
        };
        let traces = embed(solution, richer);
        Ok(Self {
            corrected_value: dual.corrected(&traces),
            terms: dual.terms(&traces),
            dual_errors,
            dual_sizes: dual.sizes(),
            dual_heights: richer_functions.iter().map(height).collect(),
        })
    }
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
