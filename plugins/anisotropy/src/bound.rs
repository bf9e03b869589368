//! The paper's outline: bound each homogeneous part by a power of a quadratic form, then search.

use std::f64::consts::PI;

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::{Anisotropy, OrderChoice, Plugin, Result, Setup, Shape, View};

use crate::frame::{Stretch, shape};
use crate::isotropic::ROUND;
use crate::parts::{DIRECTIONS, EvenParts, MAX_STRETCH, Samples, angle};

pub struct ResidualBound;

impl Plugin for ResidualBound {
    const NAME: &str = "residual-bound";
    const DESCRIPTION: &str = "Like `residual`, but first replaces each homogeneous part by an ellipse through its \
        largest value and the value at right angles, then searches the aspect ratio and the angle in turn.";
}

impl Anisotropy for ResidualBound {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn shape(&self, view: &View, element: usize, _: OrderChoice) -> Result<Shape> {
        let Some(parts) = EvenParts::of(view, element)? else { return Ok(ROUND) };
        let bounds = EvenParts(parts.0.iter().zip(1..).map(|(part, half)| bound(part, half)).collect());
        Ok(shape(&view.element(element), search_in_turn(&bounds), 1.0))
    }
}

/// `A (x^T Q diag(1, rho^(-2/i)) Q^T x)^(i/2)` for the part of degree `i = 2 half`.
fn bound(part: &Samples, half: i32) -> Samples {
    let peak = (0..DIRECTIONS).max_by(|&a, &b| part[a].total_cmp(&part[b])).unwrap_or(0);
    let across = part[(peak + DIRECTIONS / 2) % DIRECTIONS] / part[peak].max(f64::MIN_POSITIVE);
    let minor = across.powf(f64::from(half).recip());
    std::array::from_fn(|at| {
        let (sin, cos) = (angle(at) - angle(peak)).sin_cos();
        part[peak] * (cos * cos + minor * sin * sin).powi(half)
    })
}

fn search_in_turn(parts: &EvenParts) -> Stretch {
    let stretch = |log_ratio: f64, angle: f64| LogMetric::from_shape(0.0, log_ratio.exp(), angle).stretch;
    let (mut log_ratio, mut angle) = (0.5, 0.0);
    for _ in 0..3 {
        angle = least_on(PI, |angle| parts.integral(stretch(log_ratio, angle)));
        log_ratio = least_on(MAX_STRETCH, |log_ratio| parts.integral(stretch(log_ratio, angle)));
    }
    stretch(log_ratio, angle)
}

/// Where a function is least on `[0, end]`, by ever finer scans.
fn least_on(end: f64, function: impl Fn(f64) -> f64) -> f64 {
    let (mut best, mut reach) = (0.5 * end, 0.5 * end);
    for _ in 0..4 {
        let scan = (-4..=4).map(|step| (best + reach * f64::from(step) / 4.0).clamp(0.0, end));
        best = scan
            .map(|at| (at, function(at)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(best, |least| least.0);
        reach /= 4.0;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_density_is_its_own_bound() {
        let parts = EvenParts::of_squares(&[vec![0.0, 1.0, 1.0], vec![0.0, 0.25, -0.25]]);
        let stretch = search_in_turn(&EvenParts(vec![bound(&parts.0[0], 1)]));
        assert!(stretch[0].abs() < 0.02 && (stretch[1] - 4f64.ln()).abs() < 0.02, "{stretch:?}");
    }
}
