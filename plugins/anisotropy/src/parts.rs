//! The error density of an element, split into homogeneous parts `P_i` about the centroid.

use std::f64::consts::PI;
use std::sync::LazyLock;

use hpdpg_sdk::{Result, View};

use crate::frame::{Stretch, metric};

/// The number of directions on half the circle; even parts repeat on the other half.
pub const DIRECTIONS: usize = 64;

/// The largest logarithm of an aspect ratio in the frame that the directions still resolve.
pub const MAX_STRETCH: f64 = 3.0;

/// One value per direction.
pub type Samples = [f64; DIRECTIONS];

/// The cosine and the sine of each direction.
static CIRCLE: LazyLock<[Samples; 2]> =
    LazyLock::new(|| [f64::cos, f64::sin].map(|of| std::array::from_fn(|at| of(angle(at)))));

/// The angle of a direction.
pub fn angle(direction: usize) -> f64 {
    PI * direction as f64 / DIRECTIONS as f64
}

/// Entry `k` is `|P_i| / (i + 2)` with `i = 2 k + 2`, on the circle of the element's area. Odd parts
/// integrate to zero over a centred ellipse, and the constant one does not depend on its shape.
pub struct EvenParts(pub Vec<Samples>);

impl EvenParts {
    /// The parts of an element's error density, unless its error is round-off.
    pub fn of(view: &View, element: usize) -> Result<Option<Self>> {
        if view.errors()[element] <= view.round_off(element) {
            return Ok(None);
        }
        Ok(Some(Self::of_squares(&view.residual(element)?)))
    }

    /// The parts of a sum of squares of polynomials.
    pub fn of_squares(polynomials: &[Vec<f64>]) -> Self {
        let mut parts = Vec::new();
        for rays in polynomials.iter().map(|polynomial| along_rays(polynomial)) {
            parts.resize(parts.len().max(rays.len() - 1), [0.0; DIRECTIONS]);
            for (low, first) in rays.iter().enumerate() {
                for (high, second) in
                    rays.iter().enumerate().skip(low).step_by(2).filter(|&(high, _)| high > 0)
                {
                    let (part, twice) =
                        (&mut parts[(low + high) / 2 - 1], if high > low { 2.0 } else { 1.0 });
                    (0..DIRECTIONS).for_each(|at| part[at] += twice * first[at] * second[at]);
                }
            }
        }
        let squared_radius = 27f64.sqrt() / (4.0 * PI);
        for (part, half) in parts.iter_mut().zip(1..) {
            let weight = squared_radius.powi(half) / f64::from(2 * half + 2);
            part.iter_mut().for_each(|value| *value = weight * value.abs());
        }
        Self(parts)
    }

    /// The integral of the parts over an ellipse of the element's area, up to a factor. In polar
    /// coordinates it reaches `q^(-1/2)` along a direction of squared metric length `q`.
    pub fn integral(&self, stretch: Stretch) -> f64 {
        let (metric, [cos, sin]) = (metric(stretch), &*CIRCLE);
        let reach: Samples = std::array::from_fn(|at| metric.squared_length([cos[at], sin[at]]).recip());
        let mut sums = [0.0; DIRECTIONS];
        for part in self.0.iter().rev() {
            (0..DIRECTIONS).for_each(|at| sums[at] = (sums[at] + part[at]) * reach[at]);
        }
        sums.iter().zip(reach).map(|(sum, reach)| sum * reach).sum()
    }
}

/// A polynomial's Taylor coefficient of each degree along each direction.
fn along_rays(polynomial: &[f64]) -> Vec<Samples> {
    let [cos, sin] = &*CIRCLE;
    let (mut rays, mut rest) = (Vec::new(), polynomial);
    while let Some((coefficients, higher)) = rest.split_at_checked(rays.len() + 1) {
        let (mut sums, mut powers) = ([0.0; DIRECTIONS], [1.0; DIRECTIONS]);
        for coefficient in coefficients {
            for at in 0..DIRECTIONS {
                sums[at] = sums[at] * cos[at] + coefficient * powers[at];
                powers[at] *= sin[at];
            }
        }
        rays.push(sums);
        rest = higher;
    }
    rays
}
