//! Test functions that represent errors, as strategies see them.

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

    /// Polynomials whose squares add up to the norm's integrand for a test function, with the norm's
    /// coefficients frozen at the centroid.
    pub(crate) fn norm_terms(&self, function: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (weights, centroid) = (self.norm_weights()?, self.geometry.inner_points(&[[1.0 / 3.0; 2]]));
        let mut terms = Vec::new();
        for (square, weight) in self.problem.squares.iter().zip(weights) {
            let mut sum = vec![0.0; self.test_size()];
            for summand in &square.summands {
                let coefficient = centroid.evaluate(Origin::TestNorm, &summand.coefficient)?[0];
                axpy(&mut sum, weight.sqrt() * coefficient, &self.operand(function, summand.test));
            }
            terms.push(sum);
        }
        Ok(terms)
    }
}

impl Solution {
    /// Polynomials whose squares add up to the test norm's integrand for the error representation
    /// function, in the form that [`hpdpg_abi::View::residual`] describes.
    pub fn residual_polynomials(&self, element: usize) -> Result<Vec<Vec<f64>>> {
        self.space().watch.check()?;
        let local = self.space().local(element);
        let terms = local.norm_terms(&self.representative(element))?;
        Ok(terms.iter().map(|term| local.tables.taylor().transpose_times(term)).collect())
    }
}
