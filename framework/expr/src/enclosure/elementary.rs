//! Smooth functions of models, and the scales beyond which they are too sharp for sampling.
//!
//! The scales are those at which 8 Gauss points still notice a feature, without resolving it.

use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2, LN_2, LN_10, PI};

use super::{Affine, Model, Roughness, Variation};
use crate::interval::Interval;
use crate::operation::Operation::{self, *};

/// The widest range of an exponent. A Gaussian then has a deviation of a twelfth of the set.
pub(super) const EXPONENT_SPAN: f64 = 32.0;

/// The most by which the distance from a pole or a branch point may vary.
const DISTANCE_RATIO: f64 = 256.0;

/// Where the slope of `sech^2` turns: `atanh(1 / sqrt(3))`.
const SECH_SQUARED_INFLECTION: f64 = 0.658_478_948_462_408_4;

pub(super) const NOT_NEGATIVE: Interval = Interval { low: 0.0, high: f64::INFINITY };

/// A function on the range of its argument.
pub(super) struct Graph {
    pub values: Interval,
    pub slopes: Interval,
    pub at_middle: f64,
    pub is_sharp: bool,
}

/// Whether a range comes relatively close to a singular point.
pub(super) fn nears(range: Interval, singularity: f64) -> bool {
    let distances = range + Interval::point(-singularity);
    distances.magnitude() > DISTANCE_RATIO * distances.distance_from_zero()
}

impl Model {
    /// The mean value theorem about the middle of the range.
    pub(super) fn through(self, graph: Graph) -> Self {
        let middle = self.range.middle();
        let slope = graph.slopes.middle();
        let affine = Affine {
            corners: self.affine.corners.map(|value| graph.at_middle + slope * (value - middle)),
            remainder: slope.abs() * self.affine.remainder + 0.25 * graph.slopes.width() * self.range.width(),
        };
        let is_flat = self.variation == Variation::Flat;
        let mut roughness = self.roughness.scaled(graph.slopes.magnitude());
        if graph.is_sharp && !is_flat {
            roughness.peak = f64::INFINITY;
        }
        let turns = graph.slopes.low < 0.0 && graph.slopes.high > 0.0 && !is_flat;
        Self::new(graph.values, affine, roughness).varying(if turns {
            Variation::Any
        } else {
            self.variation
        })
    }

    /// A function with a pole in the range.
    fn unbounded(self) -> Self {
        self.through(Graph {
            values: Interval::ENTIRE,
            slopes: Interval::ENTIRE,
            at_middle: 0.0,
            is_sharp: true,
        })
    }

    /// Leaves out the values at which a function is NaN.
    pub(super) fn restricted(self, domain: Interval) -> Self {
        Self { range: self.range.within(domain), ..self }
    }

    pub(super) fn reciprocal(self) -> Self {
        let range = self.range;
        if let Some(value) = self.as_constant() {
            return Self::constant(value.recip());
        }
        if range.low < 0.0 && range.high >= 0.0 {
            return self.unbounded();
        }
        let values = Interval::new(range.high.recip(), (range.low + 0.0).recip());
        let slopes = -(values * values);
        self.through(Graph { values, slopes, at_middle: range.middle().recip(), is_sharp: nears(range, 0.0) })
    }

    pub(super) fn power(self, exponent: Self) -> Self {
        let Some(n) = exponent.as_constant() else {
            // A negative base has a power only where the exponent is a whole number.
            let power = (exponent * self.absolute().elementary(Ln)).elementary(Exp);
            let range = if self.range.low < 0.0 { power.range.join(-power.range) } else { power.range };
            return if range == power.range {
                power
            } else {
                Self::new(range, Affine::UNKNOWN, power.roughness)
            };
        };
        if n < 0.0 {
            return self.power(-exponent).reciprocal();
        }
        let is_whole = n.fract() == 0.0;
        let base = if is_whole { self } else { self.restricted(NOT_NEGATIVE) };
        let range = base.range;
        base.through(Graph {
            values: range.image(|a| a.powf(n), &[0.0]),
            slopes: range.image(|a| n * a.powf(n - 1.0), &[0.0]),
            at_middle: range.middle().powf(n),
            is_sharp: n * range.width() > EXPONENT_SPAN * range.magnitude()
                || (!is_whole && nears(range, 0.0)),
        })
    }

    /// `atan2(self, x)`.
    pub(super) fn angle(self, x: Self) -> Self {
        if x.range.low > 0.0 {
            (self / x).elementary(Atan)
        } else if !self.range.contains(0.0) {
            Self::constant(FRAC_PI_2.copysign(self.range.low)) - (x / self).elementary(Atan)
        } else if x.range.high < 0.0 {
            (self / x).elementary(Atan) + self.is_negative().select(Self::constant(-PI), Self::constant(PI))
        } else {
            let around = Roughness { peak: f64::INFINITY, ..self.is_negative().roughness.scaled(2.0 * PI) };
            Self::new(Interval::new(-PI, PI), Affine::UNKNOWN, around.plus(self.roughness).plus(x.roughness))
        }
    }

    /// One of the smooth functions of one argument.
    pub(super) fn elementary(self, operation: Operation) -> Self {
        let value = |a: f64| operation.apply(&[a]);
        if let Some(constant) = self.as_constant() {
            return Self::constant(value(constant));
        }
        if operation == Tan && self.range.meets(FRAC_PI_2, PI) {
            return self.unbounded();
        }
        let argument = self.restricted(domain(&operation));
        let range = argument.range;
        let values = match operation {
            Sin => range.wave(value, FRAC_PI_2),
            Cos => range.wave(value, 0.0),
            Cosh | SechSquared => range.image(value, &[0.0]),
            _ => range.image(value, &[]),
        };
        let slopes = match operation {
            Sin => range.wave(f64::cos, 0.0),
            Cos => -range.wave(f64::sin, FRAC_PI_2),
            Exp => values,
            Tan => values.image(|tangent| 1.0 + tangent * tangent, &[0.0]),
            SechSquared => range
                .image(|a| -2.0 * value(a) * a.tanh(), &[-SECH_SQUARED_INFLECTION, SECH_SQUARED_INFLECTION]),
            _ => range.image(|a| slope(&operation, a), &[0.0]),
        };
        let is_sharp = match operation {
            Sin | Cos => false,
            Exp | Expm1 | Sinh | Cosh => range.width() > EXPONENT_SPAN,
            Tanh | SechSquared | Erf | Erfc => 2.0 * range.width() > EXPONENT_SPAN,
            Tan | Atan | Asinh => slopes.high > DISTANCE_RATIO * slopes.low,
            Asin | Acos | Atanh | Acosh => nears(range, 1.0) || nears(range, -1.0),
            Log1p => nears(range, -1.0),
            _ => nears(range, 0.0),
        };
        let mut image =
            argument.through(Graph { values, slopes, at_middle: value(range.middle()), is_sharp });
        let is_exponential = matches!(operation, Exp | Expm1 | Sinh | Cosh | Tanh | SechSquared | Erf | Erfc);
        image.roughness.is_local |= is_exponential && is_sharp && image.roughness.peak > 0.0;
        image
    }
}

fn domain(operation: &Operation) -> Interval {
    match operation {
        Ln | Log10 | Log2 | Sqrt => NOT_NEGATIVE,
        Log1p => Interval::new(-1.0, f64::INFINITY),
        Acosh => Interval::new(1.0, f64::INFINITY),
        Asin | Acos | Atanh => Interval::new(-1.0, 1.0),
        _ => Interval::ENTIRE,
    }
}

/// The derivatives that turn nowhere but at 0.
fn slope(operation: &Operation, a: f64) -> f64 {
    match operation {
        Asin => (1.0 - a * a).sqrt().recip(),
        Acos => -slope(&Asin, a),
        Atan => (1.0 + a * a).recip(),
        Sinh => a.cosh(),
        Cosh => a.sinh(),
        Tanh => SechSquared.apply(&[a]),
        Asinh => a.hypot(1.0).recip(),
        Acosh => (a * a - 1.0).sqrt().recip(),
        Atanh => (1.0 - a * a).recip(),
        Expm1 => a.exp(),
        Ln => a.abs().recip(),
        Log10 => slope(&Ln, a) / LN_10,
        Log2 => slope(&Ln, a) / LN_2,
        Log1p => (1.0 + a).recip(),
        Sqrt => 0.5 / a.abs().sqrt(),
        Cbrt => (3.0 * a.cbrt().powi(2)).recip(),
        Erf => FRAC_2_SQRT_PI * (-a * a).exp(),
        Erfc => -slope(&Erf, a),
        _ => unreachable!("{operation:?} is not smooth, or has a rule of its own"),
    }
}
