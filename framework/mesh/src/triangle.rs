//! The geometry of one triangle.

use std::fmt;

use nalgebra::Vector2;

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
        [0, 1].map(|axis| a[axis] + (xi * (b[axis] - a[axis]) + eta * (c[axis] - a[axis])))
    }

    /// The inverse of [`Self::point`], which maps back to within round-off however thin the triangle is.
    #[inline]
    pub fn reference(&self, point: Point) -> Point {
        let [a, b, c] = self.0.map(Vector2::from);
        let offset = Vector2::from(point) - a;
        match determinant(b - a, c - a) {
            // Only its exact coordinates tell this triangle from a segment.
            0.0 => [1.0 / 3.0; 2],
            whole => [determinant(offset, c - a) / whole, determinant(b - a, offset) / whole],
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
        let (from, to) = (self.0[side], self.0[(side + 1) % 3]);
        [to[0] - from[0], to[1] - from[1]]
    }

    /// The length of a side.
    pub fn side_length(&self, side: usize) -> f64 {
        let [x, y] = self.side(side);
        (x * x + y * y).sqrt()
    }

    /// The outward unit normal of a side.
    pub fn normal(&self, side: usize) -> Point {
        let ([x, y], length) = (self.side(side), self.side_length(side));
        [y / length, -x / length]
    }

    /// The gradients of the two reference coordinates.
    pub fn reference_gradients(&self) -> [Point; 2] {
        let (first, last, determinant) = (self.side(0), self.side(2), 2.0 * self.area());
        [[-last[1] / determinant, last[0] / determinant], [-first[1] / determinant, first[0] / determinant]]
    }
}

/// The determinant of two columns, by Kahan's method, which is free of cancellation.
#[inline]
fn determinant(first: Vector2<f64>, second: Vector2<f64>) -> f64 {
    let product = first.y * second.x;
    first.x.mul_add(second.y, -product) - first.y.mul_add(second.x, -product)
}

impl fmt::Display for Triangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, {:?} and {:?}", self.0[0], self.0[1], self.0[2])
    }
}
