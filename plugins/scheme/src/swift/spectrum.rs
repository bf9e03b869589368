//! How smooth the solution is on an element, from the decay of its coefficients by degree.

use hpdpg_sdk::View;
use hpdpg_sdk::mesh::Point;
use nalgebra::{DMatrix, SymmetricEigen};

/// How many of the highest degrees are fitted. Four see through a function's even or odd symmetry.
const FITTED_DEGREES: usize = 4;

/// How many of the highest degrees tell where an element is rough.
const TAIL_DEGREES: usize = 3;

/// The share of those degrees that a corner or a side must explain.
const CONCENTRATED: f64 = 0.6;

/// The decay of the gradient fields on one element.
#[derive(Clone, Copy, Debug)]
pub struct Decay {
    /// The factor per degree.
    pub ratio: f64,
    /// The `a` of the singularity `r^a` that would decay so. It is about 0 for a layer that is not resolved.
    pub exponent: f64,
}

impl Decay {
    /// That of an element whose polynomials miss its data.
    pub const NONE: Self = Self { ratio: 1.0, exponent: 0.0 };
}

/// Where an element's highest degrees come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Corner(usize),
    /// The side from this corner to the next.
    Side(usize),
}

/// The coefficients of the fields that show smoothness.
pub struct Spectra<'a> {
    view: &'a View<'static>,
    /// Each with its unit.
    fields: Vec<(usize, f64)>,
}

impl<'a> Spectra<'a> {
    pub fn new(view: &'a View<'static>) -> Self {
        Self { view, fields: view.smoothness_fields() }
    }

    pub fn decay(&self, element: usize) -> Decay {
        let squares = self.squares(element);
        let noise = (1e-30 * squares.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
        let degrees = squares.len().saturating_sub(FITTED_DEGREES)..squares.len();
        let slope = |abscissa: fn(f64) -> f64| {
            let points =
                || degrees.clone().map(|at| (abscissa(at as f64), 0.5 * squares[at].max(noise).ln()));
            let mean = points().map(|point| point.0).sum::<f64>() / degrees.len() as f64;
            let moment: f64 = points().map(|(x, y)| (x - mean) * y).sum();
            moment / points().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
        };
        // The gradient of `r^a` has coefficients like `(d + 3/2)^-(2 a + 1/2)`.
        let power = -slope(|degree| (degree + 1.5).ln());
        Decay { ratio: slope(|degree| degree).exp(), exponent: 0.5 * (power - 0.5) }
    }

    /// The corner or side that explains the highest degrees, if one does.
    ///
    /// A singularity at a corner and a layer along the opposite side both leave, in each degree, the one
    /// polynomial of the corner's barycentric coordinate. Its coefficients alternate for the layer.
    pub fn source(&self, element: usize) -> Option<Source> {
        let squares = self.squares(element);
        let degrees = squares.len().saturating_sub(TAIL_DEGREES).max(1)..squares.len();
        let rule = Rule::new(squares.len() + 1);
        let values = self.fields.iter().map(|&(field, unit)| {
            let values = self.view.field_values(element, field, &rule.points);
            values.iter().zip(&rule.weights).map(|(value, weight)| value * weight / unit).collect()
        });
        let weighted: Vec<Vec<f64>> = values.collect();
        let explain = |corner: usize| {
            let coordinate = |&[xi, eta]: &Point| [1.0 - xi - eta, xi, eta][corner];
            let radial: Vec<_> =
                rule.points.iter().map(|point| radial(coordinate(point), degrees.end)).collect();
            let (mut explained, mut agreement) = (0.0, 0.0);
            for field in &weighted {
                let moment =
                    |degree: usize| field.iter().zip(&radial).map(|(value, at)| value * at[degree]).sum();
                let moments: Vec<f64> = degrees.clone().map(moment).collect();
                explained += moments.iter().map(|moment| moment * moment).sum::<f64>();
                agreement += moments.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>();
            }
            (explained, if agreement > 0.0 { Source::Corner(corner) } else { Source::Side((corner + 1) % 3) })
        };
        let (explained, source) = (0..3).map(explain).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (explained > CONCENTRATED * squares[degrees.clone()].iter().sum::<f64>()).then_some(source)
    }

    /// The squared size of each degree.
    fn squares(&self, element: usize) -> Vec<f64> {
        let mut squares = vec![0.0; self.view.orders()[element] + 1];
        for &(field, unit) in &self.fields {
            let coefficients = self.view.field_coefficients(element, field);
            for (degree, square) in squares.iter_mut().enumerate() {
                let part = &coefficients[degree * (degree + 1) / 2..][..=degree];
                *square += part.iter().map(|value| (value / unit).powi(2)).sum::<f64>();
            }
        }
        squares
    }
}

/// The first orthonormal polynomials on the reference triangle that depend on one barycentric coordinate alone:
/// `sqrt(2 n + 2) P_n^(1, 0)(2 t - 1)`.
fn radial(t: f64, count: usize) -> Vec<f64> {
    let (mut before, mut current) = (0.0, 1.0);
    let next = |degree: usize| {
        let (n, value) = (degree as f64, current);
        let factor = (2.0 * n + 3.0) * (2.0 * n + 1.0) * (2.0 * t - 1.0) + 1.0;
        current = (factor * value - n * (2.0 * n + 3.0) * before) / ((n + 2.0) * (2.0 * n + 1.0));
        before = value;
        (2.0 * n + 2.0).sqrt() * value
    };
    (0..count).map(next).collect()
}

/// A collapsed Gauss rule on the reference triangle.
struct Rule {
    points: Vec<Point>,
    weights: Vec<f64>,
}

impl Rule {
    /// With this many points in each direction, by the method of Golub and Welsch.
    fn new(count: usize) -> Self {
        let entry = |i: usize, j: usize| {
            let k = i.max(j) as f64;
            if i.abs_diff(j) == 1 { k / (4.0 * k * k - 1.0).sqrt() } else { 0.0 }
        };
        let eigen = SymmetricEigen::new(DMatrix::from_fn(count, count, entry));
        let line = || {
            (0..count).map(|at| (0.5 * (eigen.eigenvalues[at] + 1.0), eigen.eigenvectors[(0, at)].powi(2)))
        };
        let product =
            line().flat_map(|(s, u)| line().map(move |(t, v)| ([s, t * (1.0 - s)], u * v * (1.0 - s))));
        let (points, weights) = product.unzip();
        Self { points, weights }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_radial_polynomials_are_orthonormal_in_each_coordinate() {
        let rule = Rule::new(7);
        for (axis, i, j) in [(0, 0, 0), (0, 3, 3), (1, 5, 5), (1, 2, 5), (0, 4, 3)] {
            let product = |point: &Point| radial(point[axis], 6)[i] * radial(point[axis], 6)[j];
            let integral: f64 =
                rule.points.iter().zip(&rule.weights).map(|(at, weight)| weight * product(at)).sum();
            assert!((integral - f64::from(i == j)).abs() < 1e-12, "{i} {j}: {integral}");
        }
    }
}
