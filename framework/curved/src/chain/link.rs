//! One polynomial arc of a chain.

use std::f64::consts::FRAC_PI_3;

use hpdpg_mesh::{Point, Segment};

use crate::Vector;
use crate::bend::Bend;

/// The most that a link turns, left and right alike.
pub(super) const MAX_TURN: f64 = 1.02 * FRAC_PI_3;

/// The steps along a link in which its turn and its bulge are measured.
const STEPS: usize = 32;

/// An arc as a function of `t` in `[0, 1]`, whose speed is not 0.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub chord: Segment,
    pub bend: Bend,
}

impl Link {
    pub fn point(&self, t: f64) -> Point {
        if t == 1.0 {
            self.chord.0[1]
        } else {
            (Vector::from(self.chord.point(t)) + self.bend.offset(t)).into()
        }
    }

    pub fn velocity(&self, t: f64) -> Vector {
        let (k, slope) = self.bend.at(2.0 * t - 1.0);
        self.chord.direction() + (1.0 - 2.0 * t) * k + 2.0 * t * (1.0 - t) * slope
    }

    /// The parameter of the nearest point, for a point that is close.
    pub fn foot(&self, point: Point) -> f64 {
        let mut t = (self.chord.abscissa(point) / self.chord.length()).clamp(0.0, 1.0);
        for _ in 0..STEPS {
            let (before, velocity) = (t, self.velocity(t));
            let ahead = Segment([self.point(t), point]).direction().dot(&velocity);
            t = (t + ahead / velocity.norm_squared()).clamp(0.0, 1.0);
            if (t - before).abs() < 1e-13 {
                break;
            }
        }
        t
    }

    pub fn distance(&self, point: Point) -> f64 {
        Segment([self.point(self.foot(point)), point]).length()
    }

    /// The signed distance from the arc, continued by its tangents, and the unit normal.
    pub fn level(&self, point: Point) -> (f64, Vector) {
        let t = self.foot(point);
        let tangent = self.velocity(t).normalize();
        let normal = Vector::new(-tangent.y, tangent.x);
        (Segment([self.point(t), point]).direction().dot(&normal), normal)
    }

    pub fn turn(&self) -> f64 {
        let velocities: Vec<_> = steps().map(|t| self.velocity(t)).collect();
        velocities.array_windows().map(|[before, after]| before.angle(after)).sum()
    }

    /// The diagonal of a box around the arc.
    pub fn bounds(&self) -> Segment {
        let margin = 1.25 * steps().map(|t| self.bend.offset(t).norm()).fold(0.0, f64::max);
        let [a, b] = self.chord.0;
        Segment([[0, 1].map(|i| a[i].min(b[i]) - margin), [0, 1].map(|i| a[i].max(b[i]) + margin)])
    }

    pub fn halves(&self) -> [Self; 2] {
        [[0.0, 0.5], [0.5, 1.0]]
            .map(|span| Self { chord: Segment(span.map(|t| self.point(t))), bend: self.bend.part(span) })
    }
}

fn steps() -> impl Iterator<Item = f64> {
    (0..=STEPS).map(|step| step as f64 / STEPS as f64)
}
