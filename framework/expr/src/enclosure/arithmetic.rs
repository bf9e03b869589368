//! Sums, products and quotients of models.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Affine, Model, Variation};
use crate::interval::Interval;

impl Neg for Model {
    type Output = Self;

    fn neg(self) -> Self {
        let affine = Affine { corners: self.affine.corners.map(|value| -value), ..self.affine };
        Self { range: -self.range, affine, ..self }
    }
}

impl Add for Model {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let affine = Affine {
            corners: from_fn(|at| self.affine.corners[at] + other.affine.corners[at]),
            remainder: self.affine.remainder + other.affine.remainder,
        };
        Self::new(self.range + other.range, affine, self.roughness.plus(other.roughness))
            .varying(self.variation.with(other.variation))
    }
}

impl Sub for Model {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Model {
    type Output = Self;

    /// `a b = a0 b + b0 a - a0 b0 + (a - a0) (b - b0)` about the middles of the ranges.
    fn mul(self, other: Self) -> Self {
        let [a, b] = [self.affine, other.affine];
        let [a0, b0] = [self.range.middle(), other.range.middle()];
        let affine = Affine {
            corners: from_fn(|at| b0 * a.corners[at] + a0 * (b.corners[at] - b0)),
            remainder: a0.abs() * b.remainder
                + b0.abs() * a.remainder
                + 0.5 * self.range.width() * other.range.width(),
        };
        let of_self = self.roughness.scaled(other.range.magnitude());
        let of_other = other.roughness.scaled(self.range.magnitude());
        Self::new(self.range * other.range, affine, of_self.plus(of_other))
            .varying(self.variation.with(other.variation))
    }
}

impl Div for Model {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "a product with the reciprocal")]
    fn div(self, other: Self) -> Self {
        self * other.reciprocal()
    }
}

impl Model {
    /// The product with itself, which is not negative.
    pub(super) fn squared(self) -> Self {
        let middle = self.range.middle();
        let affine = Affine {
            corners: self.affine.corners.map(|value| middle * (2.0 * value - middle)),
            remainder: 2.0 * middle.abs() * self.affine.remainder + 0.5 * self.range.width().powi(2),
        };
        let range = Interval::new(self.range.distance_from_zero().powi(2), self.range.magnitude().powi(2));
        let turns = self.range.contains(0.0) && self.variation != Variation::Flat;
        Self::new(range, affine, self.roughness.scaled(2.0 * self.range.magnitude())).varying(if turns {
            Variation::Any
        } else {
            self.variation
        })
    }
}
