//! Derivatives of the solution's fields.

use hpdpg_abi::Derivative;
use hpdpg_mesh::Point;

use crate::Solution;
use crate::geometry::Geometry;
use crate::reference::{Tables, basis_at};

impl Solution {
    /// A field, differentiated `times[0]` times by `x` and `times[1]` times by `y`, at points of the
    /// element's reference triangle.
    pub fn derivative_values(
        &self,
        element: usize,
        field: usize,
        times: [usize; 2],
        points: &[Point],
    ) -> Vec<f64> {
        let order = self.space().orders[element];
        if points.is_empty() || times[0].saturating_add(times[1]) > order {
            return vec![0.0; points.len()];
        }
        let geometry = Geometry::new(&self.space().domain, element);
        let mut coefficients = self.field_coefficients(element, field).to_vec();
        for (derivative, times) in [Derivative::X, Derivative::Y].into_iter().zip(times) {
            for _ in 0..times {
                coefficients =
                    Tables::get(order).operator(geometry.operator(derivative)).transpose_times(&coefficients);
            }
        }
        basis_at(order, points).times(&coefficients)
    }
}
