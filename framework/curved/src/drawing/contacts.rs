//! Making the chords meet where the true lines do, and nowhere else.

use hpdpg_mesh::{BoxTree, Point, Segment};

use super::arcs::{Piece, Sketch};
use crate::{Curve, CurveError, Layout, Result};

/// An arc is searched for crossings in this many steps.
const STEPS: usize = 16;

/// How often an arc may be halved to clear its neighbours: gaps down to 1e-10 of its radius are seen.
const MAX_HALVINGS: usize = 17;

/// A corner of our own choice is dropped if a crossing leaves it an arc this much shorter than its other one.
const CROWDED: f64 = 0.3;

/// The space between an arc and its chord, with a margin.
pub(super) struct Lens {
    chord: Segment,
    /// The least and the greatest offset from the chord.
    offsets: [f64; 2],
    /// The point of the arc at `t = 1/2`.
    middle: Point,
}

impl Lens {
    pub fn holds(&self, point: Point, tolerance: f64) -> bool {
        (tolerance..self.chord.length() - tolerance).contains(&self.chord.abscissa(point))
            && (self.offsets[0] - tolerance..=self.offsets[1] + tolerance).contains(&self.chord.offset(point))
    }

    /// The diagonal of a box around it.
    pub fn bounds(&self) -> Segment {
        let ([a, b], margin) = (self.chord.0, self.offsets[1] - self.offsets[0]);
        Segment([[0, 1].map(|i| a[i].min(b[i]) - margin), [0, 1].map(|i| a[i].max(b[i]) + margin)])
    }
}

impl Sketch<'_> {
    pub fn lens(&self, piece: &Piece) -> Result<Lens> {
        let mut offsets = [0.0_f64; 2];
        for step in (1..8).filter(|_| piece.curve.is_some()) {
            let offset = 1.25 * piece.chord.offset(self.point(piece, f64::from(step) / 8.0)?);
            offsets = [offsets[0].min(offset), offsets[1].max(offset)];
        }
        Ok(Lens { chord: piece.chord, offsets, middle: self.point(piece, 0.5)? })
    }

    /// The lens of each piece, and each arc with every other piece that may meet it.
    fn neighbours(&self) -> Result<(Vec<Lens>, Vec<[usize; 2]>)> {
        let lenses = self.pieces.iter().map(|piece| self.lens(piece)).collect::<Result<Vec<_>>>()?;
        let tree = BoxTree::new(lenses.iter().map(Lens::bounds));
        let mut pairs = Vec::new();
        for arc in (0..lenses.len()).filter(|&arc| self.pieces[arc].curve.is_some()) {
            let near = tree.near(&lenses[arc].bounds().0, self.tolerance);
            pairs.extend(near.into_iter().filter(|&other| other != arc).map(|other| [arc, other]));
        }
        pairs.sort_unstable();
        Ok((lenses, pairs))
    }

    /// The signed distance from the whole line or curve that a piece is part of.
    fn level(&self, piece: &Piece, point: Point) -> f64 {
        self.curve_of(piece)
            .map_or_else(|| piece.chord.offset(point), |curve| curve.level_beside(piece.chord, point).0)
    }

    /// The points of an arc where the level of another piece changes its sign.
    fn roots(&self, arc: &Piece, other: &Piece) -> Result<Vec<Point>> {
        let level = |t: f64| self.point(arc, t).map(|point| self.level(other, point));
        let samples = (0..=STEPS).map(|step| step as f64 / STEPS as f64).map(|t| Ok((t, level(t)?)));
        let mut samples = samples.collect::<Result<Vec<_>>>()?;
        samples.retain(|(_, level)| level.abs() > self.tolerance);
        let changes = samples.array_windows().filter(|[before, after]| before.1 * after.1 < 0.0);
        let bisect = |&[(mut low, sign), (mut high, _)]: &[(f64, f64); 2]| {
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = low.midpoint(high);
                *(if level(middle)? * sign > 0.0 { &mut low } else { &mut high }) = middle;
            }
            self.point(arc, high)
        };
        changes.map(bisect).collect()
    }

    /// Makes a corner of each point where an arc crosses another line, or where a line ends on it.
    pub fn join_crossings(&mut self) -> Result<()> {
        let (lenses, pairs) = self.neighbours()?;
        let tolerance = self.tolerance;
        let mut stops = vec![Vec::new(); self.pieces.len()];
        for [index, other_index] in pairs {
            let (arc, other) = (&self.pieces[index], &self.pieces[other_index]);
            let is_on = |piece: usize, point: Point| {
                lenses[piece].holds(point, 5.0 * tolerance)
                    && self.level(&self.pieces[piece], point).abs() <= tolerance
            };
            stops[index].extend(other.chord.0.into_iter().filter(|&end| is_on(index, end)));
            // Of two arcs, the first finds the crossing for both.
            let may_cross = arc.curve != other.curve || self.curve_of(arc).and_then(Curve::chain).is_some();
            if may_cross && (other.curve.is_none() || index < other_index) {
                for root in self.roots(arc, other)?.into_iter().filter(|&root| is_on(other_index, root)) {
                    stops[index].push(root);
                    stops[other_index].push(root);
                }
            }
        }
        let mut stops =
            stops.into_iter().zip(self.pieces.iter().map(|piece| piece.curve).collect::<Vec<_>>());
        self.divide(|_, piece| {
            let (mut own, _) = stops.find(|(_, curve)| curve.is_some()).unwrap_or_default();
            own.sort_by(|&a, &b| piece.chord.abscissa(a).total_cmp(&piece.chord.abscissa(b)));
            own.dedup_by(|a, b| Segment([*a, *b]).length() <= 5.0 * tolerance);
            Ok(own)
        })
    }

    /// Drops the corners of our own choice that happen to be close to a crossing.
    pub fn drop_crowded_corners(&mut self) {
        for index in (0..self.pieces.len()).rev() {
            let piece = &self.pieces[index];
            let corner = piece.chord.0[0];
            let is_own = |other: &Piece| other.part == piece.part;
            if !piece.is_loose || self.is_joint(piece) {
                continue;
            }
            let first =
                self.pieces[..index].iter().rposition(|other| !is_own(other)).map_or(0, |last| last + 1);
            let mut path = (first..self.pieces.len()).take_while(|&other| is_own(&self.pieces[other]));
            let Some(before) = path.find(|&other| self.pieces[other].chord.0[1] == corner) else { continue };
            let [a, b] = [before, index].map(|piece| self.pieces[piece].chord.length());
            let nearer = if a < b { self.pieces[before].chord.0[0] } else { piece.chord.0[1] };
            let is_crowded = a.min(b) < CROWDED * a.max(b) && self.is_met(piece.part, nearer);
            if is_crowded && !self.is_met(piece.part, corner) {
                self.pieces[before].chord.0[1] = piece.chord.0[1];
                self.pieces.remove(index);
            }
        }
    }

    /// Halves arcs until no other line reaches between an arc and its chord.
    pub fn separate(&mut self, layout: Layout) -> Result<()> {
        let mut blocked = Vec::new();
        for _ in 0..MAX_HALVINGS {
            self.join_crossings()?;
            if layout == Layout::Fitted {
                self.align_walls()?;
            }
            let (lenses, pairs) = self.neighbours()?;
            let intrudes = |&[arc, other]: &[usize; 2]| {
                let (lens, other) = (&lenses[arc], &lenses[other]);
                let shares_chord = other.chord.distance(lens.chord.point(0.5)) <= self.tolerance;
                let shares_arc = Segment([lens.middle, other.middle]).length() <= 10.0 * self.tolerance
                    || lens.offsets[1] - lens.offsets[0] <= self.tolerance;
                (shares_chord && !shares_arc)
                    || other.chord.0.iter().any(|&end| lens.holds(end, self.tolerance))
            };
            blocked = pairs.into_iter().filter(intrudes).map(|[arc, _]| lenses[arc].chord).collect();
            if blocked.is_empty() {
                return Ok(());
            }
            self.halve(&blocked)?;
        }
        Err(CurveError::Touches { at: blocked[0].point(0.5) })
    }
}
