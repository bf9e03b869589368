//! Three standard metrics on the unit square, against the figures that BAMG reaches on them.

use hpdpg_mesh::{Metric, Point};

use crate::domains::square;
use crate::fit::{Field, Fit, adapt};

pub fn linear([_, y]: Point) -> Metric {
    Metric::from_sizes(0.025, (0.001 + 0.198 * (y - 0.5).abs()) / 4.0, 0.0)
}

pub fn polar([x, y]: Point) -> Metric {
    Metric::from_sizes((0.001 + 0.198 * (x.hypot(y) - 0.5).abs()) / 4.0, 0.025, y.atan2(x))
}

pub fn layer([x, y]: Point) -> Metric {
    Metric::from_sizes(1e-5 + 0.1 * (1.0 - x), 1e-5 + 0.1 * (1.0 - y), 0.0)
}

fn assert_matches_bamg(field: Field, unit_share: f64, mean_quality: f64) {
    let fit = Fit::new(&adapt(&square(8), field, 8), field);
    assert!(fit.unit_share >= unit_share - 0.005, "{fit:?}");
    assert!(fit.mean_quality >= mean_quality - 0.01, "{fit:?}");
    assert!(fit.longest < 1.6, "{fit:?}");
    assert!(fit.least_quality >= 0.35, "{fit:?}");
}

#[test]
fn the_linear_case_is_as_good_as_bamg() {
    assert_matches_bamg(&linear, 0.999, 0.965);
}

#[test]
fn the_polar_case_is_as_good_as_bamg() {
    assert_matches_bamg(&polar, 0.974, 0.921);
}

#[test]
fn the_layer_case_is_as_good_as_bamg() {
    assert_matches_bamg(&layer, 0.999, 0.964);
}
