//! Shapes from low derivatives of the solution, where the residual agrees with them.
//!
//! A noise of `delta` in a polynomial of degree `n` hides any aspect ratio above `delta^(-1/n)`, so at high orders
//! the residual stretches an element by little more than 2 in a cycle. Second derivatives show a front's direction
//! to many digits. But they do not know along which direction the error lies, which the residual does.

use hpdpg_sdk::mesh::Point;
use hpdpg_sdk::{Anisotropy, OrderChoice, Plugin, Result, Setup, Shape, View};

use crate::frame::{Stretch, from_frame, shape};
use crate::isotropic::ROUND;
use crate::parts::{DIRECTIONS, EvenParts, angle};
use crate::residual::best_stretch;

/// The largest logarithm of an aspect ratio, where the element is round.
const TRUSTED_STRETCH: f64 = 2.0;

/// It is also at most this many times the residual's. Else a layer's elements grow thinner in every cycle, long after
/// their error has come to lie along them.
const LEAD: f64 = 3.0;

/// The same in a gas, whose residual is spread over the elements beside a wake and shows little of its shape.
const CARRIED_LEAD: f64 = 10.0;

/// The centroid, corners and midpoints of the reference triangle, shrunk to 0.6: derivatives err most at its rim.
const POINTS: [Point; 7] = {
    let [low, middle, high] = [0.4 / 3.0, 1.3 / 3.0, 2.2 / 3.0];
    [[1.0 / 3.0; 2], [low, low], [high, low], [low, high], [middle, low], [low, middle], [middle, middle]]
};

/// Below this order, second derivatives are no better than the residual.
const LEAST_ORDER: usize = 3;

pub struct Derivatives;

impl Plugin for Derivatives {
    const NAME: &str = "derivatives";
    const DESCRIPTION: &str = "Takes the ellipse over which the gradient's second derivatives are least, if `residual` \
        stretches the same way, and else that of `residual`. It finds the shape of a front in fewer cycles.";
}

impl Anisotropy for Derivatives {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn shape(&self, view: &View, element: usize, _: OrderChoice) -> Result<Shape> {
        let Some(parts) = EvenParts::of(view, element)? else { return Ok(ROUND) };
        let of_residual = best_stretch(&parts);
        let agrees = |own: &Stretch| own[0] * of_residual[0] + own[1] * of_residual[1] > 0.0;
        let own = (view.orders()[element] >= LEAST_ORDER).then(|| best_stretch(&curvatures(view, element)));
        let lead = if view.has_rough_gradients() { CARRIED_LEAD } else { LEAD };
        let most = TRUSTED_STRETCH.min(lead * of_residual[0].hypot(of_residual[1]));
        let trusted = |own: Stretch| own.map(|part| part * (most / own[0].hypot(own[1])).min(1.0));
        Ok(shape(&view.element(element), own.filter(agrees).map_or(of_residual, trusted), 1.0))
    }
}

/// The sum of the squared second derivatives along each direction, as a density of degree 4.
fn curvatures(view: &View, element: usize) -> EvenParts {
    let map = from_frame(&view.element(element));
    let directions: [Point; DIRECTIONS] = std::array::from_fn(|at| {
        let (sin, cos) = angle(at).sin_cos();
        map.map(|[s, t]| s * cos + t * sin)
    });
    let mut sums = [0.0; DIRECTIONS];
    for (field, unit) in view.smoothness_fields() {
        let [xx, xy, yy] =
            [[2, 0], [1, 1], [0, 2]].map(|times| view.field_derivatives(element, field, times, &POINTS));
        for at in 0..POINTS.len() {
            for (sum, [x, y]) in sums.iter_mut().zip(directions) {
                *sum += ((xx[at] * x * x + 2.0 * xy[at] * x * y + yy[at] * y * y) / unit).powi(2);
            }
        }
    }
    EvenParts(vec![[0.0; DIRECTIONS], sums])
}
