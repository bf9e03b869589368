//! The part of the residual that the test space cannot see.

use hpdpg_linalg::dense::norm;

use crate::element::{Accuracy, Layout, Local};
use crate::{MAX_DEGREE, Result, Solution, try_map};

/// By how much the test degree is raised.
const FURTHER_DEGREES: usize = 3;

impl Solution {
    /// For each element, the part of its residual that only test functions of higher degree see.
    pub fn data_errors(&self) -> Result<Vec<f64>> {
        let space = self.space();
        try_map(space.orders.len(), |element| {
            let layout = space.local(element).layout;
            let test_degree = (layout.test_degree + FURTHER_DEGREES).min(MAX_DEGREE);
            let richer = Local::new(space, element, Layout { test_degree, ..layout });
            let traces = space.gather(element, &self.coefficients.traces, -1.0);
            let error = norm(&richer.condensed(Accuracy::Residual)?.residual.at(&traces));
            Ok((error.powi(2) - self.element_errors()[element].powi(2)).max(0.0).sqrt())
        })
    }
}
