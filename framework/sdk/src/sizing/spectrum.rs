//! How smooth the solution is on an element, from the decay of its coefficients by degree.

use crate::{FieldRole, View};

/// How many of the highest degrees are fitted. Four see through a function's even or odd symmetry.
pub const FITTED_DEGREES: usize = 4;

/// The share of all but the first of them that a corner or a side must explain.
const CONCENTRATED: f64 = 0.6;

/// The decay of the gradient fields on one element.
#[derive(Clone, Copy, Debug)]
pub struct Spectrum {
    /// The factor per degree.
    pub ratio: f64,
    /// The `a` of the singularity `r^a` that would decay so. It is about 0 for a layer that is not resolved.
    pub exponent: f64,
    /// What explains most of the highest degrees.
    pub source: Option<Source>,
}

/// Where an element is rough.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// This corner.
    Corner(usize),
    /// The side from this corner to the next.
    Side(usize),
}

impl Spectrum {
    /// That of the [smoothness fields](View::smoothness_fields). On a curved element a gradient can be exact while its
    /// field is not, and its high degrees are then noise. So the primary fields count if they decay far faster.
    pub fn new(view: &View, element: usize) -> Self {
        let (own, system) = (Self::of(view, element, view.smoothness_fields()), view.system());
        let map = system.parameter("map_determinant");
        if own.source.is_some()
            || map.is_none_or(|map| map.constant_on(view.element(element).region).is_some())
        {
            return own;
        }
        let fields = system.fields.iter().enumerate().filter(|(_, field)| field.role == FieldRole::Primary);
        let primary = Self::of(view, element, fields.map(|(at, field)| (at, field.scale)).collect());
        // A gradient's degree `d` is its field's `d + 1`, which is worth a half in the exponent.
        if primary.exponent > 2.0 * (own.exponent + 0.5) { primary } else { own }
    }

    /// A singularity at a corner and a layer along the opposite side both leave, in each degree, the one polynomial
    /// of the corner's barycentric coordinate. Its coefficients alternate for the layer.
    fn of(view: &View, element: usize, fields: Vec<(usize, f64)>) -> Self {
        let count = view.orders()[element] + 1;
        let first = count.saturating_sub(FITTED_DEGREES);
        let (mut squares, mut explained, mut agreement) = (vec![0.0; count], [0.0; 3], [0.0; 3]);
        for (field, unit) in fields {
            let (coefficients, mut before) = (view.field_coefficients(element, field), [0.0; 3]);
            for degree in 0..count {
                let part = coefficients[degree * (degree + 1) / 2..][..=degree].iter().map(|own| own / unit);
                squares[degree] += part.clone().map(|own| own * own).sum::<f64>();
                for (corner, own) in towards_corners(part).into_iter().enumerate().filter(|_| degree > first)
                {
                    explained[corner] += own * own;
                    agreement[corner] += own * std::mem::replace(&mut before[corner], own);
                }
            }
        }
        let noise = (f64::EPSILON.powi(2) * squares.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
        let slope = |abscissa: fn(f64) -> f64| {
            let points = (first..count).map(|at| (abscissa(at as f64), 0.5 * squares[at].max(noise).ln()));
            let mean = points.clone().map(|point| point.0).sum::<f64>() / (count - first) as f64;
            let moment: f64 = points.clone().map(|(x, y)| (x - mean) * y).sum();
            moment / points.map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
        };
        let corner = (0..3).max_by(|&a, &b| explained[a].total_cmp(&explained[b])).unwrap_or(0);
        let source =
            if agreement[corner] > 0.0 { Source::Corner(corner) } else { Source::Side((corner + 1) % 3) };
        Self {
            ratio: slope(|degree| degree).exp(),
            // The gradient of `r^a` has coefficients like `(d + 3/2)^-(2 a + 1/2)`.
            exponent: -0.5 * slope(|degree| (degree + 1.5).ln()) - 0.25,
            source: (explained[corner] > CONCENTRATED * squares[first + 1..].iter().sum::<f64>())
                .then_some(source),
        }
    }
}

/// The component of one degree along the polynomial of each barycentric coordinate. That is its value at the corner,
/// over the largest that a polynomial of this degree and norm 1 can have. The host's basis is Dubiner's: with
/// `(xi, eta) = (a (1 - b), b)`, the `i`-th function of a degree has Legendre's `L_i(a)` as a factor.
fn towards_corners(part: impl ExactSizeIterator<Item = f64>) -> [f64; 3] {
    let (count, mut sums) = (part.len(), [0.0; 3]);
    let sign = |power: usize| if power.is_multiple_of(2) { 1.0 } else { -1.0 };
    for (i, own) in part.enumerate() {
        let at_end = own * ((2 * i + 1) as f64).sqrt() / count as f64;
        sums = [
            sums[0] + sign(count - 1) * at_end,
            sums[1] + sign(count - 1 - i) * at_end,
            if i == 0 { own } else { sums[2] },
        ];
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomial_of_one_coordinate_points_at_its_corner_alone() {
        // Each has the norm 1, and is the reproducing kernel of its corner among the polynomials of degree 4.
        let at_end = |sign: f64| (0..5).map(|i| sign.powi(i) * f64::from(2 * i + 1).sqrt() / 5.0).collect();
        let kernels: [Vec<f64>; 3] = [at_end(1.0), at_end(-1.0), vec![1.0, 0.0, 0.0, 0.0, 0.0]];
        for (corner, kernel) in kernels.into_iter().enumerate() {
            for (other, found) in towards_corners(kernel.into_iter()).into_iter().enumerate() {
                assert!(
                    (found - if other == corner { 1.0 } else { 0.2 }).abs() < 1e-14,
                    "{corner} {other}: {found}"
                );
            }
        }
    }
}
