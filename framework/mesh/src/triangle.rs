//! The geometry of one triangle.

use std::fmt;

use crate::vector::{Matrix2, Vector, advance, between, determinant};
use crate::{Point, Segment};

/// Three corners, counter-clockwise. Side `i` runs from corner `i` to corner `i + 1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle(pub [Point; 3]);

impl Triangle {
    /// The signed area, whose sign is exact.
    #[inline]
    pub fn area(&self) -> f64 {
        let [a, b, c] = self.0.map(|[x, y]| robust::Coord { x, y });
        0.5 * robust::orient2d(a, b, c)
    }

    /// The mean of the corners.
    #[inline]
    pub fn centroid(&self) -> Point {
        self.point([1.0 / 3.0; 2])
    }

    /// The image of a point of the reference triangle (0, 0), (1, 0), (0, 1).
    #[inline]
    pub fn point(&self, [xi, eta]: Point) -> Point {
        let [a, b, c] = self.0;
        advance(a, xi * between(a, b) + eta * between(a, c))
    }

    /// The inverse of [`Self::point`], which maps back to within round-off however thin the triangle is.
    #[inline]
    pub fn reference(&self, point: Point) -> Point {
        let [a, b, c] = self.0;
        let [first, second, offset] = [b, c, point].map(|to| between(a, to));
        match determinant(first, second) {
            // Only its exact coordinates tell this triangle from a segment.
            0.0 => [1.0 / 3.0; 2],
            whole => [determinant(offset, second) / whole, determinant(first, offset) / whole],
        }
    }

    /// Whether a point is inside or on a side, decided exactly.
    #[inline]
    pub fn holds(&self, point: Point) -> bool {
        let [a, b, c] = self.0;
        [[a, b, point], [b, c, point], [c, a, point]].into_iter().all(|part| Self(part).area() >= 0.0)
    }

    /// The three sides.
    #[inline]
    pub fn sides(&self) -> [Segment; 3] {
        let [a, b, c] = self.0;
        [[a, b], [b, c], [c, a]].map(Segment)
    }

    /// The vector along a side.
    #[inline]
    pub fn side(&self, side: usize) -> Point {
        self.side_vector(side).into()
    }

    /// The same, for algebra.
    #[inline]
    pub fn side_vector(&self, side: usize) -> Vector {
        between(self.0[side], self.0[(side + 1) % 3])
    }

    /// The length of a side.
    pub fn side_length(&self, side: usize) -> f64 {
        self.side_vector(side).norm()
    }

    /// The length of the longest side.
    pub fn diameter(&self) -> f64 {
        (0..3).map(|side| self.side_length(side)).fold(0.0, f64::max)
    }

    /// The height over the longest side.
    pub fn least_height(&self) -> f64 {
        2.0 * self.area() / self.diameter()
    }

    /// The outward unit normal of a side.
    pub fn normal(&self, side: usize) -> Point {
        let tangent = self.side_vector(side).normalize();
        [tangent.y, -tangent.x]
    }

    /// The derivative of [`Self::point`].
    #[inline]
    pub fn jacobian(&self) -> Matrix2 {
        Matrix2::from_columns(&[self.side_vector(0), -self.side_vector(2)])
    }

    /// The gradients of the two reference coordinates: the rows of the Jacobian's inverse.
    pub fn reference_gradients(&self) -> [Point; 2] {
        let scaled = self.jacobian() / (2.0 * self.area());
        [[scaled.m22, -scaled.m12], [-scaled.m21, scaled.m11]]
    }
}

impl fmt::Display for Triangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, {:?} and {:?}", self.0[0], self.0[1], self.0[2])
    }
}
