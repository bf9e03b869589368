//! Polynomials up to cubics in Bernstein's form. Their values lie between their ordinates.

use std::array::from_fn;

use crate::interval::Interval;

/// One on the unit interval.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub ordinates: [f64; 4],
    pub degree: usize,
}

impl Curve {
    /// The one with these values at the ends, and if it is cubic these slopes.
    pub fn hermite(degree: usize, [start, end]: [f64; 2], slopes: [f64; 2]) -> Self {
        let ordinates = match degree {
            3 => [start, start + slopes[0] / 3.0, end - slopes[1] / 3.0, end],
            _ => [start, end, 0.0, 0.0],
        };
        Self { ordinates, degree }
    }

    /// The derivative of an order up to the degree, if the unit stands for this length.
    pub fn derivative(mut self, order: usize, length: f64) -> Self {
        for _ in 0..order {
            for at in 0..self.degree {
                self.ordinates[at] =
                    (self.ordinates[at + 1] - self.ordinates[at]) * self.degree as f64 / length;
            }
            self.degree -= 1;
        }
        self
    }

    pub fn at(self, share: f64) -> f64 {
        self.blossom(|_| share)
    }

    /// The same polynomial with this part as its unit interval.
    pub fn on(self, part: Interval) -> Self {
        let ordinate = |at| self.blossom(|level| if level < at { part.high } else { part.low });
        if part == Interval::new(0.0, 1.0) { self } else { Self { ordinates: from_fn(ordinate), ..self } }
    }

    pub fn bounds(self) -> Interval {
        Interval::around(self.ordinates[..=self.degree].iter().copied())
    }

    /// Whether a cubic never falls by more than `noise`: its slope `a s^2 + 2 b s t + c t^2` is not negative.
    pub fn rises(self, sign: f64, noise: f64) -> bool {
        let [a, b, c] = from_fn(|at| sign * (self.ordinates[at + 1] - self.ordinates[at]) + noise);
        a >= 0.0 && c >= 0.0 && b >= -a.sqrt() * c.sqrt()
    }

    /// De Casteljau's steps, each with its own share.
    fn blossom(mut self, share: impl Fn(usize) -> f64) -> f64 {
        for level in 0..self.degree {
            let share = share(level);
            for at in 0..self.degree - level {
                self.ordinates[at] = (1.0 - share) * self.ordinates[at] + share * self.ordinates[at + 1];
            }
        }
        self.ordinates[0]
    }
}

/// One on a triangle. The ordinate `[i][j]` has these powers of the second and third barycentric coordinates.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    pub ordinates: [[f64; 4]; 4],
    pub degree: usize,
}

impl Patch {
    /// The derivative in the direction in which the barycentric coordinates have these slopes.
    pub fn derivative(self, slopes: [f64; 3]) -> Self {
        self.step(slopes.map(|slope| slope * self.degree as f64))
    }

    pub fn at(self, point: [f64; 3]) -> f64 {
        (0..self.degree).fold(self, |patch, _| patch.step(point)).ordinates[0][0]
    }

    pub fn bounds(self) -> Interval {
        Interval::around(self.indices().map(|[i, j]| self.ordinates[i][j]))
    }

    /// Bounds on another triangle, which may reach beyond its own.
    pub fn bounds_on(self, corners: [[f64; 3]; 3]) -> Interval {
        Interval::around(self.indices().map(|[i, j]| {
            let corner = |level| corners[if level < i { 1 } else { 2 * usize::from(level < i + j) }];
            (0..self.degree).fold(self, |patch, level| patch.step(corner(level))).ordinates[0][0]
        }))
    }

    fn indices(self) -> impl Iterator<Item = [usize; 2]> {
        (0..=self.degree).flat_map(move |i| (0..=self.degree - i).map(move |j| [i, j]))
    }

    /// One of de Casteljau's steps.
    fn step(self, [a, b, c]: [f64; 3]) -> Self {
        let (mut next, old) = (Self { degree: self.degree - 1, ..self }, &self.ordinates);
        for [i, j] in next.indices() {
            next.ordinates[i][j] = a * old[i][j] + b * old[i + 1][j] + c * old[i][j + 1];
        }
        next
    }
}
