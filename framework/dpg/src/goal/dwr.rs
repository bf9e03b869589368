//! The dual-weighted residual.
//!
//! The residual vanishes on the dual solution of its own space, so it is weighted with the dual
//! solution one order higher. That space also resolves more of the Dirichlet data, which the
//! estimate takes in by replacing the prescribed traces with the richer ones.

use std::f64::consts::SQRT_2;

use hpdpg_abi::{Functional, TestSpace};
use hpdpg_linalg::dense::{axpy, dot, norm};

use super::{Discrete, Dual};
use crate::skeleton::Skeleton;
use crate::{Result, Solution};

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
    /// The largest root mean square on each element of a dimensionless scalar component of `z`, and of one in H(div).
    pub dual_heights: Vec<[f64; 2]>,
    /// The same of the dimensionless components of `z - z_h` in H1.
    pub dual_changes: Vec<f64>,
}

impl Richer {
    /// `functions` is `z_h` on each element.
    pub fn new(solution: &Solution, goal: &Functional, functions: &[Vec<f64>]) -> Result<Self> {
        let richer = &solution.finer()?.skeleton;
        let functional = Discrete::new(richer, goal)?;
        let dual = Dual::new(richer, &functional);
        let richer_functions = &dual.functions;
        let changes = richer.space.map_elements(|element| {
            let (local, mut difference) = (richer.space.local(element), richer_functions[element].clone());
            let own = functions[element].chunks(functions[element].len() / local.problem.components());
            difference
                .chunks_mut(local.test_size())
                .zip(own)
                .for_each(|(richer, own)| axpy(richer, -1.0, own));
            let terms = local.norm_terms(&difference)?;
            let squared: f64 = terms.iter().map(|term| dot(term, term)).sum();
            let tests = local.problem.system().tests.iter().enumerate();
            let heights = tests.filter(|(_, test)| test.space == TestSpace::H1).map(|(variable, test)| {
                let first = local.problem.first_component(variable) * local.test_size();
                SQRT_2 * test.scale * norm(&difference[first..][..local.test_size()])
            });
            Ok(((local.geometry.determinant * squared).sqrt(), heights.fold(0.0, f64::hypot)))
        })?;
        let (dual_errors, dual_changes) = changes.into_iter().unzip();
        let problem = &richer.space.problem;
        let height = |function: &Vec<f64>| {
            let size = function.len() / problem.components();
            let mut heights = [0.0f64; 2];
            for (variable, test) in problem.system().tests.iter().enumerate() {
                let own =
                    &function[problem.first_component(variable) * size..][..test.space.components() * size];
                let height = &mut heights[usize::from(test.space == TestSpace::HDiv)];
                if !problem.is_balance(variable) {
                    *height = height.max(SQRT_2 * test.scale * norm(own));
                }
            }
            heights
        };
        let traces = embed(solution, richer);
        Ok(Self {
            corrected_value: dual.corrected(&traces),
            terms: dual.terms(&traces),
            dual_errors,
            dual_changes,
            dual_sizes: dual.sizes.clone(),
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
