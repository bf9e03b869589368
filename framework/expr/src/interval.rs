//! Closed intervals of the extended real line. Ends are rounded to nearest, not outwards.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg};

/// The numbers from `low` to `high`, neither of which is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ENTIRE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// An end that is NaN is unknown.
    pub fn new(low: f64, high: f64) -> Self {
        Self { low: low.max(f64::NEG_INFINITY), high: high.min(f64::INFINITY) }
    }

    pub fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The least interval that holds some values.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().map(Self::point).reduce(Self::join).unwrap_or(Self::ENTIRE)
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The part within `limits`, or their nearer end if there is none.
    pub fn within(self, limits: Self) -> Self {
        let clamp = |end: f64| end.max(limits.low).min(limits.high);
        Self { low: clamp(self.low), high: clamp(self.high) }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The least absolute value.
    pub fn distance_from_zero(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    /// The range of a function that is monotone between these turning points.
    pub fn image(self, function: impl Fn(f64) -> f64, turns: &[f64]) -> Self {
        let inside = turns.iter().copied().filter(|&turn| self.low < turn && turn < self.high);
        Self::around([self.low, self.high].into_iter().chain(inside).map(function))
    }

    /// Whether it holds `phase` plus some multiple of `period`.
    pub fn meets(self, phase: f64, period: f64) -> bool {
        ((self.high - phase) / period).floor() >= ((self.low - phase) / period).ceil()
    }

    /// The range of a sine wave of unit height and period 2 pi that has a crest at `crest`.
    pub fn wave(self, function: impl Fn(f64) -> f64, crest: f64) -> Self {
        let ends = self.image(function, &[]);
        let low = if self.meets(crest + PI, TAU) { -1.0 } else { ends.low };
        let high = if self.meets(crest, TAU) { 1.0 } else { ends.high };
        Self { low, high }
    }
}

/// A product in which zero beats infinity.
pub(crate) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let [a, b] = [other.low, other.high].map(|end| times(self.low, end));
        let [c, d] = [other.low, other.high].map(|end| times(self.high, end));
        Self { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
    }
}
