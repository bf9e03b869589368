//! A domain's lines, cut where they meet so that they share only ends.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

use super::polylines::{Polylines, Stroke};
use super::{MAX_POINTS, MAX_TRIANGLES, Part, PolygonError};
use crate::box_tree::{BoxTree, bounds};
use crate::check::round_off;
use crate::topology::key;
use crate::{Point, Segment};

/// Points closer than this fraction of the domain's extent to a point or a line are on it.
const SNAP: f64 = 1e-12;

/// Part of a stroke, in the stroke's direction.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub ends: [usize; 2],
    pub stroke: Stroke,
}

/// The lines that the mesh must follow.
pub(super) struct Arrangement {
    pub points: Vec<Point>,
    pub pieces: Vec<Piece>,
}

impl Arrangement {
    pub fn new(polylines: &Polylines) -> Result<Self, PolygonError> {
        let strokes = &polylines.strokes;
        let outer: Vec<_> = polylines.loops[0].0.iter().map(|side| side.0[0]).collect();
        let snap = SNAP * Segment(bounds(outer.iter().copied())).length() + round_off(&outer);
        if let Some(stroke) = strokes.iter().find(|stroke| stroke.segment.length() <= 2.0 * snap) {
            return Err(PolygonError::RepeatedPoint { part: stroke.part, at: stroke.segment.0[0] });
        }
        let mut points: Vec<_> = strokes.iter().flat_map(|stroke| stroke.segment.0).collect();
        points.extend(crossings(strokes, snap)?);
        let points = distinct(&points, snap);
        let mut arrangement = Self { pieces: cut(strokes, &points, snap), points };
        arrangement.check_contacts()?;
        polylines.check_holes()?;
        arrangement.keep_domain(polylines)?;
        Ok(arrangement)
    }

    pub fn segment(&self, piece: &Piece) -> Segment {
        Segment(piece.ends.map(|end| self.points[end]))
    }

    /// Refuses a size that is no length, or that needs too many triangles.
    pub fn checked_size(&self, polylines: &Polylines, size: f64) -> Result<f64, PolygonError> {
        if !(size > 0.0 && size.is_finite()) {
            return Err(PolygonError::Size(size));
        }
        let area =
            polylines.loops[0].area() - polylines.loops[1..].iter().map(|hole| hole.area()).sum::<f64>();
        let length: f64 = self.pieces.iter().map(|piece| self.segment(piece).length()).sum();
        // Delaunay refinement leaves about five triangles in a square of the size.
        let triangles = (5.0 * area / size + 2.0 * length) / size;
        if triangles > MAX_TRIANGLES as f64 {
            return Err(PolygonError::TooManyTriangles { size, triangles });
        }
        Ok(size)
    }

    /// A closed polyline starts one piece at each of its points, and loops share no point.
    fn check_contacts(&self) -> Result<(), PolygonError> {
        let mut starts: HashMap<usize, Vec<Part>> = HashMap::new();
        for piece in self.pieces.iter().filter(|piece| !matches!(piece.stroke.part, Part::Slit(_))) {
            let (part, at) = (piece.stroke.part, self.points[piece.ends[0]]);
            let earlier = starts.entry(piece.ends[0]).or_default();
            match earlier.last() {
                Some(&other) if other == part => return Err(PolygonError::SelfIntersection { part, at }),
                Some(&other) if part.is_loop() => return Err(PolygonError::Intersection { part, other, at }),
                _ => earlier.push(part),
            }
        }
        Ok(())
    }

    /// Drops the pieces of regions that repeat another piece or are outside the domain.
    fn keep_domain(&mut self, polylines: &Polylines) -> Result<(), PolygonError> {
        let mut kept: BTreeMap<_, Piece> = BTreeMap::new();
        for piece in &self.pieces {
            let (part, along) = (piece.stroke.part, self.segment(piece));
            let (is_region, middle) = (matches!(part, Part::Region(_)), along.point(0.5));
            match kept.entry(key(piece.ends)) {
                Entry::Vacant(entry) if part.is_loop() || polylines.contains(middle) => {
                    entry.insert(*piece);
                }
                _ if is_region => {}
                Entry::Vacant(_) => return Err(PolygonError::Outside { part, at: middle }),
                Entry::Occupied(entry) => {
                    return Err(PolygonError::RunsAlong { part, other: entry.get().stroke.part, along });
                }
            }
        }
        self.pieces = kept.into_values().collect();
        Ok(())
    }
}

/// The points where two strokes cross, away from the ends of both.
fn crossings(strokes: &[Stroke], snap: f64) -> Result<Vec<Point>, PolygonError> {
    let tree = BoxTree::new(strokes.iter().map(|stroke| stroke.segment));
    let straddles = |[from, to]: [f64; 2]| from.min(to) < -snap && from.max(to) > snap;
    let mut crossings = Vec::new();
    for (index, &Stroke { segment, part, .. }) in strokes.iter().enumerate() {
        for earlier in tree.near(&segment.0, 0.0).into_iter().filter(|&earlier| earlier < index) {
            let Stroke { segment: crossed, part: other, .. } = strokes[earlier];
            let offsets = crossed.0.map(|end| segment.offset(end));
            if !straddles(offsets) || !straddles(segment.0.map(|end| crossed.offset(end))) {
                continue;
            }
            // A coordinate that is constant along either stroke stays exact.
            let rounded = crossed.point(offsets[0] / (offsets[0] - offsets[1]));
            let at = [0, 1]
                .map(|axis| if segment.vector()[axis] == 0.0 { segment.0[0][axis] } else { rounded[axis] });
            if part == other && !matches!(part, Part::Slit(_)) {
                return Err(PolygonError::SelfIntersection { part, at });
            }
            crossings.push(at);
        }
        if strokes.len() + crossings.len() > MAX_POINTS {
            return Err(PolygonError::TooManyPoints);
        }
    }
    Ok(crossings)
}

fn point_tree(points: &[Point]) -> BoxTree {
    BoxTree::new(points.iter().map(|&point| Segment([point; 2])))
}

/// The first of each cluster of points.
fn distinct(points: &[Point], snap: f64) -> Vec<Point> {
    let (tree, mut merged) = (point_tree(points), vec![false; points.len()]);
    let mut kept = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        if !merged[index] {
            tree.near(&[point], 0.5 * snap).into_iter().for_each(|near| merged[near] = true);
            kept.push(point);
        }
    }
    kept
}

/// Cuts each stroke at the points that are on it.
fn cut(strokes: &[Stroke], points: &[Point], snap: f64) -> Vec<Piece> {
    let (tree, mut pieces) = (point_tree(points), Vec::new());
    for &stroke in strokes {
        let segment = stroke.segment;
        let mut stops = tree.near(&segment.0, snap);
        stops.retain(|&stop| segment.distance(points[stop]) <= snap);
        stops.sort_by(|&a, &b| segment.abscissa(points[a]).total_cmp(&segment.abscissa(points[b])));
        pieces.extend(stops.array_windows().map(|&ends| Piece { ends, stroke }));
    }
    pieces
}
