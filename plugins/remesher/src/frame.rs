//! Measuring in a metric.

use hpdpg_mesh::{LogMetric, Matrix2, Vector};

/// The symmetric square root `S` of a metric: a vector `e` has length `|S e|`.
///
/// At aspect ratio `a` this loses `a` units of round-off where `e^T M e` loses `a^2`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame(pub Matrix2);

impl Frame {
    #[inline]
    pub fn new(metric: LogMetric) -> Self {
        Self((metric * 0.5).exp().matrix())
    }

    /// The arithmetic mean, which is close to the logarithmic one for frames that differ little.
    #[inline]
    pub fn mean([a, b, c]: [&Self; 3]) -> Self {
        Self((a.0 + b.0 + c.0) * (1.0 / 3.0))
    }

    #[inline]
    pub fn apply(&self, vector: Vector) -> Vector {
        self.0 * vector
    }

    #[inline]
    pub fn length(&self, vector: Vector) -> f64 {
        self.apply(vector).norm()
    }

    /// The metric area of a unit of area.
    #[inline]
    pub fn determinant(&self) -> f64 {
        self.0.m11 * self.0.m22 - self.0.m12 * self.0.m21
    }

    /// `S^-1`, whose columns have unit length and are orthogonal in the metric.
    #[inline]
    pub fn inverse(&self) -> Matrix2 {
        Matrix2::new(self.0.m22, -self.0.m12, -self.0.m21, self.0.m11) * self.determinant().recip()
    }

    /// The Frobenius norm of `other self^-1 - I`: about the largest relative change of a length.
    #[inline]
    pub fn relative_change(&self, other: &Self) -> f64 {
        (other.0 * self.inverse() - Matrix2::identity()).norm()
    }
}

/// `(a - b) / ln(a / b)`: the mean of an exponential that runs from `a` to `b`.
#[inline]
pub fn logarithmic_mean(a: f64, b: f64) -> f64 {
    let spread = (a - b) / (a + b);
    if spread.abs() < 0.1 {
        0.5 * (a + b) * (1.0 - spread * spread / 3.0)
    } else if a > 0.0 && b > 0.0 {
        (a - b) / (a / b).ln()
    } else {
        0.0
    }
}
