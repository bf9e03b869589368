//! Riemannian metrics and their logarithms.

use std::ops::{Add, Mul, Sub};

use crate::vector::{Matrix2, Point, Vector, determinant};

/// A symmetric positive definite matrix `M`; a vector `e` has length `sqrt(e^T M e)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metric {
    /// The first diagonal entry.
    pub xx: f64,
    /// The off-diagonal entry.
    pub xy: f64,
    /// The second diagonal entry.
    pub yy: f64,
}

/// The matrix logarithm of a metric, in which metrics are averaged and interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LogMetric {
    /// Half the trace: the logarithm of `1 / (h1 h2)`.
    pub density: f64,
    /// The trace-free part `[[s0, s1], [s1, -s0]]`, whose length is the aspect ratio's logarithm.
    pub stretch: [f64; 2],
}

impl Metric {
    /// The metric of size `h` in every direction.
    pub fn isotropic(h: f64) -> Self {
        Self::from_sizes(h, h, 0.0)
    }

    /// The metric of size `along` in the direction `angle` and of size `across` normal to it.
    pub fn from_sizes(along: f64, across: f64, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        let (first, second) = (along.powi(-2), across.powi(-2));
        Self {
            xx: first * cos * cos + second * sin * sin,
            xy: (first - second) * sin * cos,
            yy: first * sin * sin + second * cos * cos,
        }
    }

    /// The matrix.
    #[inline]
    pub fn matrix(&self) -> Matrix2 {
        Matrix2::new(self.xx, self.xy, self.xy, self.yy)
    }

    /// The determinant, free of cancellation.
    pub fn determinant(&self) -> f64 {
        determinant(Vector::new(self.xx, self.xy), Vector::new(self.xy, self.yy))
    }

    /// Whether the entries are finite and the matrix is positive definite.
    pub fn is_valid(&self) -> bool {
        let determinant = self.determinant();
        self.xx > 0.0 && determinant > 0.0 && determinant.is_finite()
    }

    /// The squared length of a vector.
    pub fn squared_length(&self, [x, y]: Point) -> f64 {
        self.xx * x * x + 2.0 * self.xy * x * y + self.yy * y * y
    }

    /// The matrix logarithm.
    pub fn log(&self) -> LogMetric {
        let deviator = [0.5 * (self.xx - self.yy), self.xy];
        let (radius, root) = (deviator[0].hypot(deviator[1]), self.determinant().sqrt());
        let factor = if radius > 0.0 { (radius / root).asinh() / radius } else { 0.0 };
        LogMetric { density: root.ln(), stretch: deviator.map(|part| factor * part) }
    }
}

impl LogMetric {
    /// The logarithm of the metric with `1 / (h1 h2) = exp(density)`, `h1 / h2 = aspect_ratio`, and
    /// `h1` in the direction `angle`.
    pub fn from_shape(density: f64, aspect_ratio: f64, angle: f64) -> Self {
        let (sin, cos) = (2.0 * angle).sin_cos();
        Self { density, stretch: [cos, sin].map(|part| -aspect_ratio.ln() * part) }
    }

    /// The metric with at most this size along a unit vector.
    pub fn thinned(self, [nx, ny]: Point, size: f64) -> Self {
        let given = self.exp();
        let extra = (size.powi(-2) - given.squared_length([nx, ny])).max(0.0);
        // The entries must still hold the smaller eigenvalue, so the size at right angles gives way.
        let along = (64.0 * f64::EPSILON * extra - given.squared_length([-ny, nx])).max(0.0);
        let sum = Metric {
            xx: given.xx + extra * nx * nx + along * ny * ny,
            xy: given.xy + (extra - along) * nx * ny,
            yy: given.yy + extra * ny * ny + along * nx * nx,
        };
        if sum.is_valid() { sum.log() } else { self }
    }

    /// The long size over the short one.
    pub fn aspect_ratio(&self) -> f64 {
        self.stretch[0].hypot(self.stretch[1]).exp()
    }

    /// The direction of the long size.
    pub fn angle(&self) -> f64 {
        0.5 * (-self.stretch[1]).atan2(-self.stretch[0])
    }

    /// The matrix exponential.
    #[inline]
    pub fn exp(&self) -> Metric {
        let [diagonal, off] = self.stretch;
        let radius = (diagonal * diagonal + off * off).sqrt();
        let (large, small) = ((self.density + radius).exp(), (self.density - radius).exp());
        if radius == 0.0 {
            return Metric { xx: large, xy: 0.0, yy: large };
        }
        // Squared cosine and sine of the eigenvector's angle, each free of cancellation.
        let major = 0.5 * (1.0 + diagonal.abs() / radius);
        let minor = (0.5 * off / radius).powi(2) / major;
        let (cos2, sin2) = if diagonal >= 0.0 { (major, minor) } else { (minor, major) };
        Metric {
            xx: large * cos2 + small * sin2,
            xy: (large - small) * 0.5 * off / radius,
            yy: large * sin2 + small * cos2,
        }
    }
}

impl Add for LogMetric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            density: self.density + other.density,
            stretch: [0, 1].map(|part| self.stretch[part] + other.stretch[part]),
        }
    }
}

impl Sub for LogMetric {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for LogMetric {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { density: self.density * factor, stretch: self.stretch.map(|part| part * factor) }
    }
}
