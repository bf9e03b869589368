//! Points and vectors of the plane.
//!
//! A point is stored as two numbers, as files and plugins see it. All algebra is on nalgebra's vectors.

/// A position.
pub type Point = [f64; 2];

/// A difference of positions.
pub type Vector = nalgebra::Vector2<f64>;

/// A linear map of the plane.
pub type Matrix2 = nalgebra::Matrix2<f64>;

/// The vector from one point to another.
#[inline]
pub fn between(from: Point, to: Point) -> Vector {
    Vector::from(to) - Vector::from(from)
}

/// The point that a step leads to.
#[inline]
pub fn advance(from: Point, step: Vector) -> Point {
    (Vector::from(from) + step).into()
}

/// The determinant of two columns, by Kahan's method, which is free of cancellation.
#[inline]
pub(crate) fn determinant(first: Vector, second: Vector) -> f64 {
    let product = first.y * second.x;
    first.x.mul_add(second.y, -product) - first.y.mul_add(second.x, -product)
}
