//! The derivatives of order `n` at a point, as the homogeneous polynomial of their Taylor term.
//!
//! With `z = s + i t` it is the sum of `a_k z^k conj(z)^(n - k)`. On the unit disc, polynomials of lower degree
//! approximate each term up to a Zernike polynomial over `binomial(n, k)`. These are orthogonal, so the mean
//! square of the error is the sum of `|a_k / binomial(n, k)|^2 / (n + 1)`. For `n = 2`, the ellipse of a given
//! area on which it is least is that of the Hessian with its eigenvalues made positive.

use std::f64::consts::PI;

use hpdpg_sdk::mesh::LogMetric;
use nalgebra::{Complex, DMatrix, DVector, Matrix2, Vector2};

/// The search for the best ellipse ends at this step in the logarithm of the aspect ratio.
const FINEST_STEP: f64 = 0.01;

/// Homogeneous polynomials of one degree, whose squared errors add up.
pub struct Forms {
    /// For each, the coefficients of `s^(n - j) t^j`.
    coefficients: Vec<Vec<f64>>,
    /// `n + 1` directions on half the circle, whose values determine a form.
    directions: Vec<Vector2<f64>>,
    /// From those values to `a_k / (binomial(n, k) sqrt(n + 1))`.
    transform: DMatrix<Complex<f64>>,
}

impl Forms {
    pub fn new(degree: usize, coefficients: Vec<Vec<f64>>) -> Self {
        let count = degree + 1;
        let angle = |at: usize| PI * at as f64 / count as f64;
        let binomial = |k: usize| (0..k).map(|at| (degree - at) as f64 / (at + 1) as f64).product::<f64>();
        let entry = |k: usize, at: usize| {
            let frequency = 2.0 * k as f64 - degree as f64;
            Complex::from_polar((binomial(k) * (count as f64).powf(1.5)).recip(), -frequency * angle(at))
        };
        Self {
            coefficients,
            directions: (0..count).map(|at| Vector2::new(angle(at).cos(), angle(at).sin())).collect(),
            transform: DMatrix::from_fn(count, count, entry),
        }
    }

    /// The mean squared error of the best approximation of lower degree on an ellipse of the unit disc's area.
    pub fn squared_error(&self, stretch: Vector2<f64>) -> f64 {
        let map = disc_to_ellipse(stretch);
        let of_form = |coefficients: &Vec<f64>| {
            let values =
                self.directions.iter().map(|direction| evaluate(coefficients, map * direction).into());
            (&self.transform * DVector::from_iterator(self.directions.len(), values)).norm_squared()
        };
        self.coefficients.iter().map(of_form).sum()
    }

    /// The stretch, no longer than `limit`, with the least error. That is convex among shapes, so a compass
    /// search finds it.
    pub fn best_stretch(&self, limit: f64) -> Vector2<f64> {
        let mut best = Vector2::zeros();
        let mut least = self.squared_error(best);
        let mut step = 0.5;
        while step > FINEST_STEP {
            let compass = [Vector2::x(), Vector2::y(), -Vector2::x(), -Vector2::y()];
            let moves = compass.map(|direction| (best + step * direction).cap_magnitude(limit));
            let errors = moves.into_iter().map(|stretch| (stretch, self.squared_error(stretch)));
            match errors.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, error)| error < 0.999 * least) {
                Some(better) => (best, least) = better,
                None => step *= 0.5,
            }
        }
        best
    }
}

/// The symmetric map of determinant 1 from the unit disc to the unit ball of the metric with this stretch.
pub fn disc_to_ellipse(stretch: Vector2<f64>) -> Matrix2<f64> {
    let root = LogMetric { density: 0.0, stretch: (-0.5 * stretch).into() }.exp();
    Matrix2::new(root.xx, root.xy, root.xy, root.yy)
}

fn evaluate(coefficients: &[f64], point: Vector2<f64>) -> f64 {
    let mut sum = 0.0;
    let mut power = 1.0;
    for coefficient in coefficients {
        sum = sum * point.x + coefficient * power;
        power *= point.y;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_gives_the_metric_of_its_absolute_hessian() {
        let absolute = Vector2::new(4f64.ln(), 0.0);
        let stretch = Forms::new(2, vec![vec![16.0, 0.0, 1.0]]).best_stretch(3.0);
        assert!((stretch - absolute).norm() < 0.05, "{stretch}");
        // The hyperbolic rotations of a saddle's best ellipse are as good as it is.
        let saddle = Forms::new(2, vec![vec![16.0, 0.0, -1.0]]);
        let excess = saddle.squared_error(saddle.best_stretch(3.0)) / saddle.squared_error(absolute);
        assert!((0.999_999..1.01).contains(&excess), "{excess}");
    }

    #[test]
    fn a_power_has_the_error_of_its_chebyshev_polynomial() {
        // s^5 is approximated up to U_5(s) / 2^5, and U_5 has the mean square 1 on the disc.
        let error = Forms::new(5, vec![vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.0]]).squared_error(Vector2::zeros());
        assert!((error.sqrt() * 32.0 - 1.0).abs() < 1e-12, "{error}");
    }
}
