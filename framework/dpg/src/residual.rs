//! The error representation function, as strategies see it.

use hpdpg_abi::TestOperand;
use hpdpg_linalg::dense::axpy;

use crate::element::Local;
use crate::{Origin, Result, Solution};

impl Local<'_> {
    /// The coefficients of an operand of a test function.
    pub(crate) fn operand(&self, function: &[f64], operand: TestOperand) -> Vec<f64> {
        let component = &function[self.problem.component(operand) * self.test_size()..][..self.test_size()];
        let mut image = vec![0.0; self.test_size()];
        for (table, factor) in self.tables.operators.iter().zip(self.geometry.operator(operand.derivative)) {
            if factor != 0.0 {
                axpy(&mut image, factor, &table.transpose_times(component));
            }
        }
        image
    }
}

impl Solution {
    /// Polynomials whose squares add up to the test norm's integrand for the error representation
    /// function, with the norm's coefficients frozen at the centroid.
    ///
    /// The variables `(s, t)` put the corners at `(1, 0)` and `(-1/2, +-sqrt(3)/2)`; the coefficient
    /// of `s^(d-j) t^j` is at `d (d + 1) / 2 + j`.
    pub fn residual_polynomials(&self, element: usize) -> Result<Vec<Vec<f64>>> {
        let local = self.space().local(element);
        let function = local.test_function(self.whitened_residual(element))?;
        let (weights, centroid) =
            (local.problem.weights(&local.geometry)?, local.geometry.inner_points(&[[1.0 / 3.0; 2]]));
        let mut polynomials = Vec::new();
        for (square, weight) in local.problem.squares.iter().zip(weights) {
            let mut sum = vec![0.0; local.test_size()];
            for summand in &square.summands {
                let coefficient = centroid.evaluate(Origin::TestNorm, &summand.coefficient)?[0];
                axpy(&mut sum, weight.sqrt() * coefficient, &local.operand(&function, summand.test));
            }
            polynomials.push(local.tables.taylor().transpose_times(&sum));
        }
        Ok(polynomials)
    }
}
