//! The curves that users name.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use hpdpg_mesh::{Point, Segment};

use crate::bend::Bend;
use crate::{Chain, CurveError, LevelSet, Matrix, Result, Vector};

/// The most Newton steps towards a curve.
const STEPS: usize = 40;

/// Lines that meet at a smaller sine are too nearly tangent to fix their common point.
const LEAST_SINE: f64 = 0.05;

/// Two ways round a curve whose lengths differ by less than this share are equally short.
pub(crate) const TIE: f64 = 2e-3;

/// An ellipse with its axes along `x` and `y`, or a circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ellipse {
    /// The centre.
    pub center: Point,
    /// The positive half axes.
    pub radii: [f64; 2],
}

impl Ellipse {
    /// The ends of the axes, counter-clockwise.
    pub(crate) fn tips(&self) -> Vec<Point> {
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|unit| self.stretched(unit)).into()
    }

    fn stretched(&self, unit: Point) -> Point {
        [0, 1].map(|axis| self.center[axis] + self.radii[axis] * unit[axis])
    }

    fn on_unit_circle(&self, point: Point) -> Vector {
        (Vector::from(point) - Vector::from(self.center)).component_div(&Vector::from(self.radii))
    }

    /// The angle of a side's start, and the angle from there to its end the short way round.
    fn angles(&self, side: Segment) -> (f64, f64) {
        let [from, to] = side.0.map(|end| self.on_unit_circle(end)).map(|unit| unit.y.atan2(unit.x));
        (from, (to - from) - TAU * ((to - from) / TAU).round())
    }

    fn between(&self, side: Segment, t: f64) -> Point {
        let (start, sweep) = self.angles(side);
        let (sine, cosine) = (start + t * sweep).sin_cos();
        self.stretched([cosine, sine])
    }

    fn stops(&self, side: Segment) -> Result<Vec<Point>> {
        let sweep = self.angles(side).1.abs();
        if sweep > PI * (1.0 - 0.5 * TIE) {
            return Err(CurveError::Ambiguous { side });
        }
        Ok(if sweep > 1.01 * FRAC_PI_2 { vec![self.between(side, 0.5)] } else { Vec::new() })
    }
}

/// A curve.
#[derive(Clone, Debug)]
pub enum Curve {
    /// A circle or an ellipse.
    Ellipse(Ellipse),
    /// The zeros of an expression.
    LevelSet(Box<LevelSet>),
    /// A spline or a parametric curve, which may have corners.
    Chain(Arc<Chain>),
}

/// A curve with the sides that lie on it.
#[derive(Clone, Debug)]
pub struct NamedCurve {
    /// The name or number of some sides, or of a region whose interfaces are meant.
    pub on: String,
    /// The curve.
    pub curve: Curve,
}

impl Curve {
    /// To first order, the signed distance of a point from the curve; and the unit normal.
    pub(crate) fn level(&self, point: Point) -> (f64, Vector) {
        let (value, gradient) = match self {
            Self::Ellipse(ellipse) => {
                let unit = ellipse.on_unit_circle(point);
                (unit.norm() - 1.0, unit.normalize().component_div(&Vector::from(ellipse.radii)))
            }
            Self::LevelSet(level_set) => level_set.at(point.into()),
            Self::Chain(chain) => return chain.level(point),
        };
        (value / gradient.norm(), gradient.normalize())
    }

    /// The same for the smooth part of the curve that holds a short arc.
    pub(crate) fn level_beside(&self, side: Segment, point: Point) -> (f64, Vector) {
        self.chain().map_or_else(|| self.level(point), |chain| chain.link(side).level(point))
    }

    pub(crate) fn chain(&self) -> Option<&Chain> {
        if let Self::Chain(chain) = self { Some(chain) } else { None }
    }

    /// Whether a point must stay a vertex, as the curve is not analytic there.
    pub(crate) fn is_joint(&self, point: Point) -> bool {
        self.chain().is_some_and(|chain| chain.is_joint(point))
    }

    /// The points that divide the shorter way between two points of the curve into short arcs: those that
    /// turn by little more than a right angle at most.
    pub(crate) fn stops(&self, side: Segment) -> Result<Vec<Point>> {
        match self {
            Self::Ellipse(ellipse) => ellipse.stops(side),
            Self::LevelSet(level_set) => level_set.stops(side),
            Self::Chain(chain) => chain.stops(side),
        }
    }

    /// The short arc between two points of the curve, as an analytic function of `t` in `[0, 1]`.
    pub(crate) fn between(&self, side: Segment, t: f64) -> Result<Point> {
        match self {
            Self::Ellipse(ellipse) => Ok(ellipse.between(side, t)),
            Self::Chain(chain) => Ok(chain.between(side, t)),
            Self::LevelSet(level_set) => {
                level_set.between(side, t).ok_or(CurveError::Rough { at: side.point(t) })
            }
        }
    }

    /// The angle between the normals at a side's ends.
    pub(crate) fn turn(&self, side: Segment) -> f64 {
        let [start, end] = side.0.map(|end| self.level_beside(side, end).1);
        start.angle(&end)
    }

    /// A short arc as a series, unless it is too long for one.
    pub(crate) fn bend(&self, side: Segment) -> Option<Bend> {
        self.chain().map(|chain| chain.bend(side)).or_else(|| Bend::fit(|t| self.between(side, t).ok()))
    }
}

/// A corner with the sides that meet in it.
pub(crate) struct Corner<'a> {
    pub at: Point,
    /// The curves, with the names that they are on.
    curves: Vec<(&'a str, &'a Curve)>,
    /// A straight side that ends here, or passes.
    straight: Option<Segment>,
    /// The longest curved side that ends here.
    reach: f64,
}

impl<'a> Corner<'a> {
    pub fn new(at: Point) -> Self {
        Self { at, curves: Vec::new(), straight: None, reach: 0.0 }
    }

    /// Adds a side that the corner is on, with its curve if it has one.
    pub fn add(&mut self, side: Segment, curve: Option<&'a NamedCurve>) {
        match curve {
            Some(NamedCurve { on, curve }) => {
                self.curves.push((on, curve));
                self.reach = self.reach.max(side.length());
            }
            None => self.straight = self.straight.or(Some(side)),
        }
    }

    pub fn is_curved(&self) -> bool {
        !self.curves.is_empty()
    }

    /// The corner moved onto its curves, along its straight side if it can be. It moves by as much as a few
    /// digits too few explain, in a domain of this extent.
    pub fn snapped(&self, extent: f64) -> Result<Point> {
        let Some(&(name, curve)) = self.curves.first() else { return Ok(self.at) };
        let normal = curve.level(self.at).1;
        let crosses = |other: Vector| normal.perp(&other).abs() > LEAST_SINE;
        let second = self.curves[1..].iter().find(|(_, other)| crosses(other.level(self.at).1));
        let along = self.straight.map(|side| Vector::from(side.vector()).normalize());
        let across = along.map(|along| Vector::new(-along.y, along.x)).filter(|&across| crosses(across));
        let step = |point: Vector| {
            let (distance, normal) = curve.level(point.into());
            let (other_distance, other_normal) = match (second, across) {
                (Some((_, other)), _) => other.level(point.into()),
                (None, Some(across)) => (0.0, across),
                (None, None) => return Some(distance * normal),
            };
            let normals = Matrix::from_rows(&[normal.transpose(), other_normal.transpose()]);
            Some(normals.try_inverse()? * Vector::new(distance, other_distance))
        };
        let misses = |name: &str, curve: &Curve| {
            let nearest = settle(self.at.into(), extent, |point| {
                let (distance, normal) = curve.level(point.into());
                Some(distance * normal)
            });
            match nearest.map(|nearest| nearest.metric_distance(&Vector::from(self.at))) {
                Some(distance) => CurveError::Misses { name: name.to_owned(), at: self.at, distance },
                None => CurveError::NotFound { name: name.to_owned(), at: self.at },
            }
        };
        let is_within = |curve: &Curve, point: Point, distance: f64| curve.level(point).0.abs() <= distance;
        let stray = |point: Point, distance: f64| {
            self.curves.iter().find(|(_, curve)| !is_within(curve, point, distance))
        };
        let allowed = 1e-3 * self.reach + 1e-5 * extent;
        if let Some(joint) =
            self.curves.iter().find_map(|(_, curve)| curve.chain()?.joint_for(self.at, allowed))
        {
            return stray(joint, 1e-10 * extent).map_or(Ok(joint), |(name, curve)| Err(misses(name, curve)));
        }
        if stray(self.at, round_off(self.at, self.reach)).is_none() {
            return Ok(self.at);
        }
        if let Some((name, curve)) = stray(self.at, allowed) {
            return Err(misses(name, curve));
        }
        let snapped = settle(self.at.into(), extent, step).ok_or_else(|| misses(name, curve))?.into();
        stray(snapped, 1e-10 * extent).map_or(Ok(snapped), |(name, curve)| Err(misses(name, curve)))
    }
}

/// The round-off in the points of a figure of this size.
pub(crate) fn round_off(point: Point, size: f64) -> f64 {
    2.0 * f64::EPSILON * (point[0].abs().max(point[1].abs()) + size)
}

/// Newton's method for a point of a figure of this size: takes the step away until it is round-off.
pub(crate) fn settle(
    mut point: Vector,
    size: f64,
    step: impl Fn(Vector) -> Option<Vector>,
) -> Option<Vector> {
    let mut previous = f64::INFINITY;
    for _ in 0..STEPS {
        let step = step(point).filter(|step| step.norm().is_finite())?;
        let noise = round_off(point.into(), size);
        point -= step;
        // An expression with cancellation stops improving a little above the coordinates' round-off.
        if step.norm() <= noise || (step.norm() >= previous && step.norm() <= 1e4 * noise) {
            return Some(point);
        }
        previous = step.norm();
    }
    None
}
