//! Curves given as the zeros of an expression.

use std::f64::consts::FRAC_PI_3;

use hpdpg_expr::{Expr, Inputs, Program};
use hpdpg_mesh::{Point, Segment};

use crate::curve::{TIE, settle};
use crate::{CurveError, Result, Vector};

/// The most, in radians, that the curve turns in a step along it.
const STEP_TURN: f64 = 0.1;

/// The most steps tried along one side.
const MAX_STEPS: usize = 20_000;

/// A side may be this many times as long as the distance of its ends.
const MAX_DETOUR: f64 = 100.0;

/// The most that a short arc turns.
const ARC_TURN: f64 = FRAC_PI_3;

/// The points where an expression in `x` and `y` is 0.
#[derive(Clone, Debug)]
pub struct LevelSet {
    /// The expression and its two derivatives.
    programs: [Program; 3],
}

/// A walk along the curve.
struct Walk {
    /// The points between its ends, each with the angle turned so far, left and right alike.
    points: Vec<(Vector, f64)>,
    turn: f64,
    length: f64,
}

impl LevelSet {
    /// The zeros of this expression.
    pub fn new(expression: &Expr) -> Self {
        Self { programs: [expression.compile(), expression.dx().compile(), expression.dy().compile()] }
    }

    /// The value and the gradient.
    pub(crate) fn at(&self, point: Vector) -> (f64, Vector) {
        let inputs = Inputs { x: &[point.x], y: &[point.y], normal: [0.0; 2], region: 0 };
        let [value, dx, dy] = self.programs.each_ref().map(|program| {
            let mut value = [0.0];
            program.evaluate(&inputs, &mut value);
            value[0]
        });
        (value, Vector::new(dx, dy))
    }

    fn tangent(&self, point: Vector) -> Vector {
        let gradient = self.at(point).1;
        Vector::new(-gradient.y, gradient.x).normalize()
    }

    /// The zero on the line through a nearby point in the direction of its gradient.
    fn project(&self, point: Vector, size: f64) -> Option<Vector> {
        let direction = self.at(point).1.normalize();
        settle(point, size, |point| {
            let (value, gradient) = self.at(point);
            Some(direction * (value / gradient.dot(&direction)))
        })
    }

    /// The projection of the cubic that has the ends and tangents of a short arc.
    pub(crate) fn between(&self, side: Segment, t: f64) -> Option<Point> {
        let chord = Vector::from(side.vector());
        let [first, last] = side.0.map(|end| self.tangent(end.into())).map(|at| at * at.dot(&chord).signum());
        // This speed makes the cubic meet the middle of a circular arc.
        let speed = chord.norm() / (0.5 + 0.25 * (first + last).dot(&chord.normalize()));
        let bulge = (1.0 - t) * (speed * first - chord) - t * (speed * last - chord);
        self.project(Vector::from(side.point(t)) + t * (1.0 - t) * bulge, chord.norm()).map(Point::from)
    }

    pub(crate) fn stops(&self, side: Segment) -> Result<Vec<Point>> {
        let ahead = self.tangent(side.0[0].into()).dot(&Vector::from(side.vector())).signum();
        let first = self.walk(side, ahead, MAX_DETOUR * side.length());
        let limit = first.as_ref().map_or(MAX_DETOUR * side.length(), |walk| (1.0 + TIE) * walk.length);
        let Walk { points, turn, .. } = match (first, self.walk(side, -ahead, limit)) {
            (Ok(first), Ok(second)) if second.length > (1.0 - TIE) * first.length => {
                return Err(CurveError::Ambiguous { side });
            }
            (_, Ok(walk)) | (Ok(walk), _) => walk,
            (Err(at), Err(_)) => return Err(CurveError::Astray { side, at: at.into() }),
        };
        let arcs = (turn / ARC_TURN - 0.05).ceil().max(1.0);
        let stop = |arc: usize| points.iter().find(|(_, turned)| *turned >= turn * arc as f64 / arcs - 0.03);
        Ok((1..arcs as usize).filter_map(stop).map(|&(point, _)| point.into()).collect())
    }

    /// Follows the curve from a side's start to its end, with or against the tangent, for at most this
    /// length. The error is the last point reached.
    fn walk(&self, side: Segment, sense: f64, limit: f64) -> std::result::Result<Walk, Vector> {
        let [mut here, end] = side.0.map(Vector::from);
        let mut walk = Walk { points: Vec::new(), turn: 0.0, length: 0.0 };
        let mut step = side.length() / 16.0;
        for _ in 0..MAX_STEPS {
            let tangent = sense * self.tangent(here);
            let arrives = (end - here).norm() <= 1.5 * step && tangent.angle(&(end - here)) <= STEP_TURN;
            let next = if arrives { Some(end) } else { self.project(here + step * tangent, side.length()) };
            let turned = |next: Vector| tangent.angle(&(sense * self.tangent(next)));
            let is_close = |&next: &Vector| turned(next).max(tangent.angle(&(next - here))) <= STEP_TURN;
            match next.filter(|next| is_close(next) && turned(*next).is_finite()) {
                Some(next) => {
                    walk.turn += turned(next);
                    walk.length += (next - here).norm();
                    here = next;
                    step = (1.5 * step).min(side.length().max(walk.length) / 16.0);
                    if arrives && walk.length <= limit {
                        return Ok(walk);
                    }
                    walk.points.push((here, walk.turn));
                }
                None => step /= 2.0,
            }
            if walk.length > limit || step < 1e-9 * side.length() {
                break;
            }
        }
        Err(here)
    }
}
