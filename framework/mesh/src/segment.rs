//! The geometry of one straight segment.

use std::fmt;

use crate::{Point, Triangle, Vector, advance, between};

/// The segment from the first point to the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment(pub [Point; 2]);

impl Segment {
    /// The vector from start to end.
    pub fn vector(&self) -> Point {
        self.direction().into()
    }

    /// The same, for algebra.
    #[inline]
    pub fn direction(&self) -> Vector {
        between(self.0[0], self.0[1])
    }

    /// The length.
    pub fn length(&self) -> f64 {
        let direction = self.direction();
        direction.x.hypot(direction.y)
    }

    /// The point a fraction of the way from start to end.
    pub fn point(&self, fraction: f64) -> Point {
        advance(self.0[0], fraction * self.direction())
    }

    /// The scalar product of the vectors of two segments.
    pub fn dot(&self, other: &Segment) -> f64 {
        self.direction().dot(&other.direction())
    }

    /// How far a point is to the left of the line; the sign is exact.
    pub fn offset(&self, point: Point) -> f64 {
        // Differences are taken from the last corner, which must be an end for a far point to be accurate.
        2.0 * Triangle([self.0[1], point, self.0[0]]).area() / self.length()
    }

    /// How far along the line, from the start, a point's projection is.
    pub fn abscissa(&self, point: Point) -> f64 {
        self.dot(&Segment([self.0[0], point])) / self.length()
    }

    /// The distance from a point to the nearest point of the segment.
    pub fn distance(&self, point: Point) -> f64 {
        let abscissa = self.abscissa(point);
        self.offset(point).hypot(abscissa - abscissa.min(self.length()).max(0.0))
    }
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "from {:?} to {:?}", self.0[0], self.0[1])
    }
}
