//! Thin gaps, which are meshed with two long triangles between each pair of facing pieces.
//!
//! Both walls get their corners at the same places, joined by short *rungs*. Their chords are then as nearly parallel
//! as they are, and the diagonal between two rungs bends with them, so no arc need be as flat as the gap is thin.

use std::collections::{BTreeMap, BTreeSet};

use hpdpg_mesh::polygon::Part;
use hpdpg_mesh::{BoxTree, Point, Segment, Triangle};

use super::arcs::{Key, Piece, Sketch, key};
use crate::Result;
use crate::bend::Bend;
use crate::curve::settle;
use crate::patch::THIN;

/// Between straight walls, triangles of good angles are few enough down to a width of this share of the length.
const THIN_IF_STRAIGHT: f64 = 0.02;

/// The space between two facing pieces.
pub(super) struct Gap {
    /// The indices of the pieces, of which the first is curved if either is.
    pub pieces: [usize; 2],
    /// Their chords, in one direction.
    pub walls: [Segment; 2],
}

impl Gap {
    /// The diagonal of a box around it.
    pub fn bounds(&self) -> Segment {
        let corners = self.walls.map(|wall| wall.0).concat();
        Segment(
            [f64::min, f64::max]
                .map(|pick| corners.iter().fold(corners[0], |a, b| [0, 1].map(|i| pick(a[i], b[i])))),
        )
    }

    pub fn holds(&self, point: Point) -> bool {
        let [[a, b], [c, d]] = self.walls.map(|wall| wall.0);
        [[a, b, d], [a, d, c]].into_iter().any(|corners| {
            let [xi, eta] = Triangle(corners).reference(point);
            xi.min(eta).min(1.0 - xi - eta) >= -1e-9
        })
    }
}

/// A corner that is close to another piece.
struct Approach {
    corner: Point,
    piece: usize,
    /// The point of the piece that faces the corner: one of its ends, if that is as near as the gap is wide.
    foot: Point,
}

impl Sketch<'_> {
    /// The point of a piece's whole line or curve that is nearest to a close point.
    fn project(&self, piece: &Piece, point: Point) -> Option<Point> {
        let Some(curve) = self.curve_of(piece) else {
            return Some(piece.chord.point(piece.chord.abscissa(point) / piece.chord.length()));
        };
        let step = |point: crate::Vector| {
            let (distance, normal) = curve.level_beside(piece.chord, point.into());
            Some(distance * normal)
        };
        settle(point.into(), piece.chord.length(), step).map(Point::from)
    }

    fn approaches(&self) -> Result<Vec<Approach>> {
        let lenses = self.pieces.iter().map(|piece| self.lens(piece)).collect::<Result<Vec<_>>>()?;
        let tree = BoxTree::new(lenses.iter().map(|lens| lens.bounds()));
        let mut approaches = Vec::new();
        for (own, corner) in self.pieces.iter().flat_map(|own| own.chord.0.map(|corner| (own, corner))) {
            let mut near = tree.near(&[corner], THIN * own.chord.length());
            near.sort_unstable();
            for piece in near {
                let other = &self.pieces[piece];
                // What is between two sides of one hole is seldom the domain.
                if other.chord.0.contains(&corner)
                    || (own.part == other.part && matches!(own.part, Part::Hole(_)))
                {
                    continue;
                }
                let Some(foot) = self.project(other, corner) else { continue };
                let (width, length) = (Segment([corner, foot]).length(), other.chord.length());
                let thin = if own.curve.or(other.curve).is_some() { THIN } else { THIN_IF_STRAIGHT };
                let is_thin = width > 10.0 * self.tolerance && width < thin * length.min(own.chord.length());
                let end = other.chord.0.into_iter().find(|&end| Segment([end, foot]).length() <= width);
                let inner = lenses[piece].holds(foot, self.tolerance).then_some(foot);
                approaches.extend(end.or(inner).filter(|_| is_thin).map(|foot| Approach {
                    corner,
                    piece,
                    foot,
                }));
            }
        }
        Ok(approaches)
    }

    /// Whether there is a thin gap or a small body.
    pub fn has_features(&self) -> bool {
        !self.small_bodies().is_empty() || self.approaches().is_ok_and(|found| !found.is_empty())
    }

    /// Gives each wall of a thin gap the corners of the other.
    pub fn align_walls(&mut self) -> Result<()> {
        let mut stops = vec![Vec::new(); self.pieces.len()];
        for Approach { corner, piece, foot } in self.approaches()? {
            let is_apart =
                |other: &Point| Segment([*other, foot]).length() > Segment([corner, foot]).length();
            if !self.pieces[piece].chord.0.contains(&foot) && stops[piece].iter().all(is_apart) {
                stops[piece].push(foot);
            }
        }
        for (stops, piece) in stops.iter_mut().zip(&self.pieces) {
            stops.sort_by(|&a, &b| piece.chord.abscissa(a).total_cmp(&piece.chord.abscissa(b)));
        }
        self.divide_at(stops)
    }

    /// The pairs of pieces that have a rung at both ends.
    pub fn gaps(&self) -> Result<Vec<Gap>> {
        let mut rungs: BTreeMap<Key, BTreeSet<Key>> = BTreeMap::new();
        for Approach { corner, foot, .. } in self.approaches()? {
            rungs.entry(key(corner)).or_default().insert(key(foot));
            rungs.entry(key(foot)).or_default().insert(key(corner));
        }
        let mut by_ends = BTreeMap::new();
        for (index, Piece { chord: Segment([from, to]), .. }) in self.pieces.iter().enumerate() {
            by_ends.extend([[*from, *to], [*to, *from]].map(|ends| (ends.map(key), (index, Segment(ends)))));
        }
        let mut gaps = Vec::new();
        for (index, piece) in self.pieces.iter().enumerate() {
            let [Some(starts), Some(ends)] = piece.chord.0.map(|end| rungs.get(&key(end))) else { continue };
            let facing = starts.iter().flat_map(|&start| ends.iter().map(move |&end| [start, end]));
            for &(other, wall) in facing.filter_map(|ends| by_ends.get(&ends)) {
                let rank = |piece: usize| (self.pieces[piece].curve.is_none(), piece);
                if rank(index) < rank(other) && wall.dot(&piece.chord) > 0.0 {
                    gaps.push(Gap { pieces: [index, other], walls: [piece.chord, wall] });
                }
            }
        }
        Ok(gaps)
    }

    /// The bend of a gap's second wall whose points face those of the first, so that the map does not shear the gap.
    pub fn facing_bend(&self, gap: &Gap, first: &Bend) -> Option<Bend> {
        let second = &self.pieces[gap.pieces[1]];
        second.curve?;
        Bend::fit(|t| {
            self.project(second, (crate::Vector::from(gap.walls[1].point(t)) + first.offset(t)).into())
        })
    }
}
