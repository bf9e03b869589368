//! Bessel functions of models. Their derivatives are means of other orders, so a bound on each order's size bounds all.

use super::Model;
use super::elementary::{EXPONENT_SPAN, Graph, NOT_NEGATIVE, nears};
use crate::bessel::{self, neighbours};
use crate::interval::{Interval, times};
use crate::operation::Operation::{self, *};

impl Model {
    pub(super) fn bessel(self, operation: &Operation, order: f64) -> Self {
        let value = |n: f64, x: f64| operation.apply(&[n, x]);
        if let Some(constant) = self.as_constant() {
            return Self::constant(value(order, constant));
        }
        let is_entire = matches!(operation, BesselJ | BesselI) && order.fract() == 0.0;
        let argument = if is_entire { self } else { self.restricted(NOT_NEGATIVE) };
        let (range, [below, above]) = (argument.range, neighbours(operation));
        let slope = |x: f64| below * value(order - 1.0, x) + above * value(order + 1.0, x);
        let size = |n: f64| largest(operation, n, range);
        let within = |size: f64| Interval::new(-size, size);
        let around =
            |centre: f64, slope: f64| Interval::point(centre) + within(times(0.5 * range.width(), slope));

        let curvature = 0.25 * (size(order - 2.0) + size(order + 2.0)) + 0.5 * size(order);
        let slopes = around(slope(range.middle()), curvature)
            .within(within(0.5 * (size(order - 1.0) + size(order + 1.0))));
        let at_middle = value(order, range.middle());
        let values = match operation {
            BesselK => range.image(|x| value(order, x), &[]),
            BesselI if is_entire || order > 0.0 => range.image(|x| value(order, x), &[0.0]),
            _ => around(at_middle, slopes.magnitude()).within(within(size(order))),
        };
        let is_steep = matches!(operation, BesselI | BesselK) && range.width() > EXPONENT_SPAN;
        let is_sharp = is_steep || (!is_entire && nears(range, 0.0));
        let mut image = argument.through(Graph { values, slopes, at_middle, is_sharp });
        image.roughness.is_local |= is_steep && image.roughness.peak > 0.0;
        image
    }
}

/// A bound on the size of a function on a range. `J^2 + Y^2` and `K` fall, and `I_n - I_|n|` is at most `K_n`.
fn largest(operation: &Operation, n: f64, range: Interval) -> f64 {
    let (near, far, is_regular) =
        (range.distance_from_zero(), range.magnitude(), n >= 0.0 || n.fract() == 0.0);
    let modulus = || bessel::j(n, near).hypot(bessel::y(n, near));
    let size = match operation {
        BesselJ if is_regular => bessel::leading_term(n.abs(), far).min(1.0).min(modulus()),
        BesselJ | BesselY => modulus(),
        BesselI => bessel::i(n.abs(), far) + if is_regular { 0.0 } else { bessel::k(n, near) },
        _ => bessel::k(n, near),
    };
    size.min(f64::INFINITY)
}
