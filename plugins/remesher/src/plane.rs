//! Vectors of the plane, and the linear map that turns a metric into the Euclidean one.

use hpdpg_mesh::{LogMetric, Point};

/// The vector from one point to another.
#[inline]
pub fn between(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

/// `from + factor * vector`.
#[inline]
pub fn advance(from: Point, vector: Point, factor: f64) -> Point {
    [from[0] + factor * vector[0], from[1] + factor * vector[1]]
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The symmetric square root `S` of a metric: a vector `e` has length `|S e|`.
///
/// At aspect ratio `a` this loses `a` units of round-off where `e^T M e` loses `a^2`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Frame {
    #[inline]
    pub fn new(metric: LogMetric) -> Self {
        let [first, second] = metric.stretch;
        let root = LogMetric { density: 0.5 * metric.density, stretch: [0.5 * first, 0.5 * second] }.exp();
        Self { xx: root.xx, xy: root.xy, yy: root.yy }
    }

    /// The arithmetic mean, which is close to the logarithmic one for frames that differ little.
    #[inline]
    pub fn mean([a, b, c]: [&Self; 3]) -> Self {
        let third = 1.0 / 3.0;
        Self {
            xx: third * (a.xx + b.xx + c.xx),
            xy: third * (a.xy + b.xy + c.xy),
            yy: third * (a.yy + b.yy + c.yy),
        }
    }

    #[inline]
    pub fn apply(&self, [x, y]: Point) -> Point {
        [self.xx * x + self.xy * y, self.xy * x + self.yy * y]
    }

    #[inline]
    pub fn length(&self, vector: Point) -> f64 {
        let image = self.apply(vector);
        dot(image, image).sqrt()
    }

    /// The metric area of a unit of area.
    #[inline]
    pub fn determinant(&self) -> f64 {
        self.xx * self.yy - self.xy * self.xy
    }

    #[inline]
    pub fn inverse(&self) -> Self {
        let factor = self.determinant().recip();
        Self { xx: factor * self.yy, xy: -factor * self.xy, yy: factor * self.xx }
    }

    /// The Frobenius norm of `other self^-1 - I`: about the largest relative change of a length.
    #[inline]
    pub fn relative_change(&self, other: &Self) -> f64 {
        let inverse = self.inverse();
        let columns = [[1.0, 0.0], [0.0, 1.0]].map(|unit| between(unit, other.apply(inverse.apply(unit))));
        (dot(columns[0], columns[0]) + dot(columns[1], columns[1])).sqrt()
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
