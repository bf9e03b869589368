//! Comparisons, choices and steps of models. What happens on a set of no area is ignored.

use super::{Affine, Model, Roughness, Variation};
use crate::interval::Interval;

/// With more steps of `floor` than this, a set counts as too wide for their borders to be straight.
const MAX_STEPS: f64 = 4.0;

impl Model {
    /// The roughness of a jump of this height across the level sets.
    fn border(&self, height: f64) -> Roughness {
        let straight = self.roughness.straight && self.variation <= Variation::Monotone;
        Roughness { peak: 0.0, step: height, continuous: false, straight, is_local: true }
    }

    /// A value that is constant between level sets of this one.
    fn steps(&self, range: Interval) -> Self {
        Self::new(range, Affine::UNKNOWN, self.border(range.width())).varying(Variation::Flat)
    }

    /// One of two values, which differ in the way of `border`.
    fn either(first: Self, second: Self, range: Interval, border: Roughness) -> Self {
        Self::new(range, Affine::UNKNOWN, border.plus(first.roughness).plus(second.roughness))
            .varying(first.variation.max(second.variation))
    }

    /// 1 where it is negative, and 0 elsewhere.
    pub(super) fn is_negative(self) -> Self {
        let may_rest_at_zero = self.roughness.step > 0.0 || self.roughness.peak > 0.0;
        if self.range.low >= 0.0 {
            Self::constant(0.0)
        } else if self.range.high < 0.0 || (self.range.high == 0.0 && !may_rest_at_zero) {
            Self::constant(1.0)
        } else {
            self.steps(Interval::new(0.0, 1.0))
        }
    }

    /// `then` where it is not zero.
    pub(super) fn select(self, then: Self, otherwise: Self) -> Self {
        if self.as_constant() == Some(0.0) {
            return otherwise;
        }
        if !self.range.contains(0.0) || self.roughness.step == 0.0 {
            return then;
        }
        let border = Roughness {
            peak: 0.0,
            step: (then - otherwise).range.magnitude(),
            continuous: false,
            ..self.roughness
        };
        Self::either(then, otherwise, then.range.join(otherwise.range), border.scaled(1.0))
    }

    pub(super) fn least(self, other: Self) -> Self {
        let gap = self - other;
        if gap.range.high <= 0.0 {
            return self;
        }
        if gap.range.low >= 0.0 {
            return other;
        }
        let kink = Roughness { continuous: true, ..gap.border(gap.range.high.min(-gap.range.low)) };
        let range = Interval::new(self.range.low.min(other.range.low), self.range.high.min(other.range.high));
        Self::either(self, other, range, kink)
    }

    pub(super) fn absolute(self) -> Self {
        if self.range.low >= 0.0 {
            return self;
        }
        if self.range.high <= 0.0 {
            return -self;
        }
        let kink = Roughness { continuous: true, ..self.border(2.0 * self.range.high.min(-self.range.low)) };
        let range = Interval::new(0.0, self.range.magnitude());
        Self::new(range, Affine::UNKNOWN, kink.plus(self.roughness)).varying(self.variation)
    }

    pub(super) fn floor(self) -> Self {
        let mut steps = self.steps(self.range.image(f64::floor, &[]));
        steps.roughness.straight &= steps.range.width() <= MAX_STEPS;
        steps
    }

    pub(super) fn modulo(self, divisor: Self) -> Self {
        let remainder = self - divisor * (self / divisor).floor();
        let range = remainder.range.within(divisor.range.join(Interval::point(0.0)));
        Self::new(range, remainder.affine, remainder.roughness).varying(remainder.variation)
    }
}
