//! Splines and parametric curves, as polynomial arcs that are joined end to end.
//!
//! Every joint becomes a vertex of the reference mesh, so no patch holds a kink in any derivative.

mod link;
mod parametric;
mod seam;
mod spline;

use std::fmt;

use hpdpg_mesh::{BoxTree, Mesh, Point, Segment};

use crate::bend::Bend;
use crate::curve::TIE;
use crate::{CurveError, Note, Result, Vector};
use link::Link;
pub use parametric::Parametric;
pub use spline::{Ends, Spline};

/// Tangents that differ by more, in radians, make a corner.
const CORNER: f64 = 1e-3;

/// Points closer than this share of a curve's size are one.
const COINCIDENT: f64 = 1e-7;

/// A curve that is analytic between its joints.
pub struct Chain {
    links: Vec<Link>,
    tree: BoxTree,
    size: f64,
    /// Of the distance from the curve that was stated, if that is more than round-off.
    pub(crate) note: Option<Note>,
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.links).finish()
    }
}

impl Chain {
    fn new(mut links: Vec<Link>, note: Option<Note>) -> Self {
        // The ends of a link must tell it from the others, and the chords must make a polygon.
        while links.len() < 3 {
            links = links.iter().flat_map(Link::halves).collect();
        }
        let size = size_of(links.iter().flat_map(|link| link.chord.0).collect());
        Self { tree: BoxTree::new(links.iter().map(Link::bounds)), links, size, note }
    }

    /// The joints in order, with both ends.
    pub(crate) fn joints(&self) -> Vec<Point> {
        self.links.iter().map(|link| link.chord.0[0]).chain([self.end()]).collect()
    }

    fn end(&self) -> Point {
        self.links[self.links.len() - 1].chord.0[1]
    }

    fn is_closed(&self) -> bool {
        self.links[0].chord.0[0] == self.end()
    }

    /// Whether the joint of this index is a corner or an end.
    pub(crate) fn is_corner(&self, joint: usize) -> bool {
        let count = self.links.len();
        let [before, after] = [joint + count - 1, joint].map(|link| &self.links[link % count]);
        before.chord.0[1] != after.chord.0[0] || before.velocity(1.0).angle(&after.velocity(0.0)) > CORNER
    }

    pub(crate) fn is_joint(&self, point: Point) -> bool {
        self.tree
            .near(&[point], COINCIDENT * self.size)
            .iter()
            .any(|&link| self.links[link].chord.0.contains(&point))
    }

    /// The joint that a user means by a point: one that all but equals it, or else a corner within a distance,
    /// unless the point is on the curve.
    pub(crate) fn joint_for(&self, point: Point, within: f64) -> Option<Point> {
        let is_off = self.level(point).0.abs() > COINCIDENT * self.size;
        let reach = |joint| if is_off && self.is_corner(joint) { within } else { COINCIDENT * self.size };
        let joints = self.joints().into_iter().map(|joint| (joint, Segment([joint, point]).length()));
        let near = joints.enumerate().filter(|&(index, (_, distance))| distance <= reach(index));
        near.map(|(_, joint)| joint).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(joint, _)| joint)
    }

    /// The index of the link that is nearest to all of some points.
    fn nearest(&self, points: &[Point]) -> usize {
        let best = |links: Vec<usize>| {
            let distance =
                |link: usize| points.iter().map(|&at| self.links[link].distance(at)).fold(0.0, f64::max);
            links.into_iter().map(|link| (link, distance(link))).min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let margin = COINCIDENT * self.size;
        let close = best(self.tree.near(&points[..1], margin)).filter(|&(_, distance)| distance <= margin);
        close.or_else(|| best((0..self.links.len()).collect())).map_or(0, |(link, _)| link)
    }

    /// The link that a short arc is part of.
    pub(crate) fn link(&self, side: Segment) -> &Link {
        &self.links[self.nearest(&side.0)]
    }

    /// The signed distance and the unit normal; beyond an end or a corner, the distance and direction from it.
    pub(crate) fn level(&self, point: Point) -> (f64, Vector) {
        let link = &self.links[self.nearest(&[point])];
        let (level, away) = (link.level(point), Segment([link.point(link.foot(point)), point]).direction());
        let is_beyond = away.perp(&level.1).abs() > COINCIDENT * self.size;
        if is_beyond { (away.norm(), away.normalize()) } else { level }
    }

    pub(crate) fn between(&self, side: Segment, t: f64) -> Point {
        let link = self.link(side);
        let [from, to] = side.0.map(|end| link.foot(end));
        link.point(from + t * (to - from))
    }

    pub(crate) fn bend(&self, side: Segment) -> Bend {
        let link = self.link(side);
        link.bend.part(side.0.map(|end| link.foot(end)))
    }

    /// The joints on the shorter way between two points.
    pub(crate) fn stops(&self, side: Segment) -> Result<Vec<Point>> {
        let link = self.link(side);
        if side.0.iter().all(|&end| link.distance(end) <= 1e-3 * COINCIDENT * self.size) {
            return Ok(Vec::new());
        }
        // Places along the curve are measured on the chords.
        let mut places = vec![0.0];
        self.links.iter().for_each(|link| places.push(places[places.len() - 1] + link.chord.length()));
        let [from, to] = side.0.map(|end| {
            let index = self.nearest(&[end]);
            places[index] + self.links[index].foot(end) * self.links[index].chord.length()
        });
        let length = places[self.links.len()];
        let shortest = |way: f64| if self.is_closed() { way - length * (way / length).round() } else { way };
        let way = shortest(to - from);
        if self.is_closed() && way.abs() > 0.5 * length * (1.0 - TIE) {
            return Err(CurveError::Ambiguous { side });
        }
        let mut stops: Vec<_> =
            places.iter().map(|place| shortest(place - from) / way).zip(self.joints()).collect();
        stops.retain(|(share, joint)| (0.0..1.0).contains(share) && !side.0.contains(joint));
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.dedup_by_key(|stop| stop.1);
        Ok(stops.into_iter().map(|(_, joint)| joint).collect())
    }
}

fn size_of(vertices: Vec<Point>) -> f64 {
    Mesh { vertices, ..Mesh::default() }.extent()
}
