//! The DPG* solution: `A w = j` with the primal factorisation, and `z = G^-1 B w` on each element.

use hpdpg_linalg::dense::dot;
use rayon::prelude::*;

use super::Discrete;
use crate::element::{Condensed, Demand};
use crate::skeleton::Skeleton;

pub(super) struct Dual<'a> {
    skeleton: &'a Skeleton,
    functional: &'a Discrete,
    /// `z` on each element.
    pub functions: Vec<Vec<f64>>,
    /// Its test norm on each element.
    pub sizes: Vec<f64>,
    /// On each element, `R^T w`, and minus the goal of the best fields as a functional of `x`.
    residuals: Vec<(Vec<f64>, Vec<f64>)>,
}

impl<'a> Dual<'a> {
    pub fn new(skeleton: &'a Skeleton, functional: &'a Discrete) -> Self {
        let (space, weights) = (&skeleton.space, &functional.weights);
        let mut right = weights.traces.clone();
        let demands = skeleton.eliminate(|element| Demand::Functional(&weights.fields[element]), &mut right);
        let traces = skeleton.solve_homogeneous(&right);
        let elements = skeleton.elements.par_iter().zip(demands).enumerate();
        let (functions, (sizes, residuals)) = elements
            .map(|(element, (condensed, demand))| {
                let x = space.gather(element, &traces, 0.0);
                let interior = condensed.interior(&x, &demand);
                (interior.function, (interior.energy.sqrt(), (condensed.residual.at(&x), demand.gradient)))
            })
            .unzip();
        Self { skeleton, functional, functions, sizes, residuals }
    }

    /// `J(U) + l(z) - b(U, z)` for the trial function `U` with these traces, which must hold the
    /// prescribed values. Whatever the rest of `U`, that is the goal of this space's primal solution.
    pub fn corrected(&self, traces: &[f64]) -> f64 {
        self.terms(traces).iter().sum::<f64>()
            + dot(&self.functional.weights.traces, traces)
            + self.functional.constant
    }

    /// Each element's part of [`Dual::corrected`], besides that of the goal's boundary terms.
    pub fn terms(&self, traces: &[f64]) -> Vec<f64> {
        let of_element = |(element, condensed): (usize, &Condensed)| {
            let (x, (own, of_fields)) =
                (self.skeleton.space.gather(element, traces, -1.0), &self.residuals[element]);
            -dot(of_fields, &x) - dot(own, &condensed.residual.at(&x))
        };
        self.skeleton.elements.par_iter().enumerate().map(of_element).collect()
    }

    /// The goal of the primal solution, from the load and the boundary data alone.
    pub fn value(&self) -> f64 {
        self.corrected(&self.skeleton.prescribed.values)
    }
}
