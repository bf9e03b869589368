//! How an arc departs from its chord.

use std::array::from_fn;
use std::f64::consts::PI;

use hpdpg_mesh::Point;

use crate::Vector;
use crate::curve::round_off;

/// The degree of the Chebyshev interpolant of an arc.
const DEGREE: usize = 32;

/// The number of last coefficients that must be noise for the interpolant to count as exact.
const TAIL: usize = 6;

/// The most noise accepted, in units of the coordinates' round-off.
const MAX_NOISE: f64 = 200.0;

/// An arc is `chord(t) + t (1 - t) k(2 t - 1)` for `t` in `[0, 1]`, where `k` is this series of Chebyshev
/// polynomials of the second kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bend(Vec<Vector>);

impl Bend {
    /// The polynomial through points at equal steps of `t`, the ends among them.
    pub fn through(nodes: &[Point]) -> Self {
        let order = nodes.len() - 1;
        let offsets = |axis: usize| -> Vec<(f64, f64)> {
            let (start, end) = (nodes[0][axis], nodes[order][axis]);
            let steps = (0..=order).map(|step| step as f64 / order as f64);
            steps.zip(nodes).map(|(t, node)| (t, node[axis] - start - t * (end - start))).collect()
        };
        let (x, y) = (offsets(0), offsets(1));
        Self::of_polynomial(order, |t| Vector::new(lagrange(&x, t), lagrange(&y, t)))
    }

    /// The series with these coefficients.
    pub fn from_terms(terms: Vec<Vector>) -> Self {
        Self(terms)
    }

    /// The interpolant of an arc that no series fits exactly.
    pub fn near(arc: impl Fn(f64) -> Point) -> Self {
        Self::from_chebyshev(chebyshev(&nodes().map(|t| arc(t).into())))
    }

    /// The arc halfway between two.
    pub fn mean(&self, other: &Self) -> Self {
        let term = |bend: &Self, degree: usize| bend.0.get(degree).copied().unwrap_or_default();
        Self(
            (0..self.0.len().max(other.0.len())).map(|at| 0.5 * (term(self, at) + term(other, at))).collect(),
        )
    }

    /// The part of the arc between two values of `t`, over its own chord.
    pub fn part(&self, [from, to]: [f64; 2]) -> Self {
        Self::of_polynomial(self.0.len() + 1, |t| self.offset(from + t * (to - from)))
    }

    fn of_polynomial(degree: usize, arc: impl Fn(f64) -> Vector) -> Self {
        let points = nodes().map(arc);
        let noise = f64::EPSILON * points.iter().map(Vector::norm).fold(0.0, f64::max);
        let mut series = chebyshev(&points);
        series.truncate(degree - 1);
        while series.pop_if(|last| last.norm() <= noise).is_some() {}
        Self::from_chebyshev(series)
    }

    /// The series of an arc, if one reaches round-off.
    pub fn fit(arc: impl Fn(f64) -> Option<Point>) -> Option<Self> {
        let points: Vec<Vector> =
            nodes().into_iter().map(|t| arc(t).map(Vector::from)).collect::<Option<_>>()?;
        let mut series = chebyshev(&points);
        let unit = round_off(points[0].into(), points[0].metric_distance(&points[DEGREE]));
        let noise: f64 = series.iter().rev().take(TAIL).map(Vector::norm).sum::<f64>() / TAIL as f64;
        if noise.is_nan() || noise > MAX_NOISE * unit {
            return None;
        }
        while series.pop_if(|last| last.norm() <= (4.0 * noise).max(0.25 * unit)).is_some() {}
        Some(Self::from_chebyshev(series))
    }

    fn from_chebyshev(mut series: Vec<Vector>) -> Self {
        // T(n) - T(n - 2) = -8 t (1 - t) U(n - 2).
        for degree in (2..series.len()).rev() {
            let higher = series[degree];
            series[degree - 2] += higher;
        }
        Self(series.into_iter().map(|sum| -8.0 * sum).collect())
    }

    /// The coefficients of `k`.
    pub fn terms(&self) -> Vec<Point> {
        self.0.iter().copied().map(Point::from).collect()
    }

    pub fn is_straight(&self) -> bool {
        self.0.is_empty()
    }

    /// The same arc from its other end.
    pub fn reversed(&self) -> Self {
        Self(self.0.iter().zip([1.0, -1.0].into_iter().cycle()).map(|(term, sign)| term * sign).collect())
    }

    /// The arc's point less the chord's.
    pub fn offset(&self, t: f64) -> Vector {
        t * (1.0 - t) * self.at(2.0 * t - 1.0).0
    }

    /// `k(z)` and its derivative.
    #[inline]
    pub fn at(&self, z: f64) -> (Vector, Vector) {
        self.at_each([z])[0]
    }

    /// The same at several places, whose recurrences then run side by side.
    #[inline]
    pub fn at_each<const N: usize>(&self, z: [f64; N]) -> [(Vector, Vector); N] {
        let (mut value, mut slope) = ([[0.0; N]; 2], [[0.0; N]; 2]);
        // The polynomial and its derivative, for this degree and the one before.
        let (mut this, mut before) = ([[1.0; N], [0.0; N]], [[0.0; N]; 2]);
        for term in &self.0 {
            for axis in 0..2 {
                value[axis] = from_fn(|at| value[axis][at] + term[axis] * this[0][at]);
                slope[axis] = from_fn(|at| slope[axis][at] + term[axis] * this[1][at]);
            }
            let next = [
                from_fn(|at| 2.0 * z[at] * this[0][at] - before[0][at]),
                from_fn(|at| 2.0 * (z[at] * this[1][at] + this[0][at]) - before[1][at]),
            ];
            before = std::mem::replace(&mut this, next);
        }
        from_fn(|at| (Vector::new(value[0][at], value[1][at]), Vector::new(slope[0][at], slope[1][at])))
    }
}

/// The Chebyshev points of `[0, 1]`, from 1 down to 0.
fn nodes() -> [f64; DEGREE + 1] {
    from_fn(|node| 0.5 * (1.0 + (PI * node as f64 / DEGREE as f64).cos()))
}

/// The Chebyshev coefficients from degree 2 on of the arc with these points at the [`nodes`].
fn chebyshev(points: &[Vector]) -> Vec<Vector> {
    let cosines: [f64; 2 * DEGREE] = from_fn(|step| (PI * step as f64 / DEGREE as f64).cos());
    // Taking the chord away changes only the degrees 0 and 1, and keeps the digits of a short arc.
    let (start, chord) = (points[DEGREE], points[0] - points[DEGREE]);
    let offset = |node: usize| points[node] - start - 0.5 * (1.0 + cosines[node]) * chord;
    let coefficient = |degree: usize| {
        let terms = (1..DEGREE).map(|node| offset(node) * cosines[node * degree % (2 * DEGREE)]);
        terms.sum::<Vector>() * (2.0 / DEGREE as f64)
    };
    (2..DEGREE).map(coefficient).collect()
}

/// The polynomial through these pairs of an abscissa and a value.
pub(crate) fn lagrange(pairs: &[(f64, f64)], at: f64) -> f64 {
    let term = |(index, &(own, value)): (usize, &(f64, f64))| {
        let others = pairs.iter().enumerate().filter(|&(other, _)| other != index);
        value * others.map(|(_, &(other, _))| (at - other) / (own - other)).product::<f64>()
    };
    pairs.iter().enumerate().map(term).sum()
}
