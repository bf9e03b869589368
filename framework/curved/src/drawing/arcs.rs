//! A drawing as straight sides and short arcs.

use std::collections::BTreeMap;

use hpdpg_mesh::polygon::{MAX_POINTS, Part, PolygonError};
use hpdpg_mesh::{BoxTree, Mesh, Point, Segment};

use super::{Drawing, Path};
use crate::curve::{Corner, round_off};
use crate::{Curve, CurveError, NamedCurve, Note, Result, note};

/// A curved side that turns by less, in radians, is a sample of its curve rather than a part that the user chose.
const SAMPLE_TURN: f64 = 0.42;

/// Samples are joined until they turn by this much.
const JOINED_TURN: f64 = 1.05;

/// A point as the key of a map.
pub(super) type Key = [u64; 2];

pub(super) fn key(point: Point) -> Key {
    point.map(|coordinate| (coordinate + 0.0).to_bits())
}

/// A straight side, or a short arc with its chord.
#[derive(Clone)]
pub(super) struct Piece<'a> {
    pub part: Part,
    pub chord: Segment,
    /// An index into the sketch's curves.
    pub curve: Option<usize>,
    pub name: &'a str,
    /// Whether the piece's start is no corner of the user's.
    pub is_loose: bool,
}

pub(super) struct Sketch<'a> {
    /// Path after path, each in its own order.
    pub pieces: Vec<Piece<'a>>,
    pub curves: Vec<NamedCurve>,
    /// Points closer than this are one, as they are for the triangulation.
    pub tolerance: f64,
    extent: f64,
    /// Of corners that have moved.
    pub note: Option<Note>,
}

impl<'a> Sketch<'a> {
    pub fn new(drawing: &'a Drawing, named: &[NamedCurve]) -> Result<Self> {
        let corners = Mesh { vertices: drawing.outer.points.clone(), ..Mesh::default() };
        let extent = corners.extent().max(0.0);
        let noise = corners.vertices.iter().map(|&corner| round_off(corner, 0.0)).fold(0.0, f64::max);
        let tolerance = 4e-13 * extent + 16.0 * noise;
        let mut sketch = Self { pieces: Vec::new(), curves: named.to_vec(), tolerance, extent, note: None };
        drawing.paths().try_for_each(|(part, path)| sketch.add(part, path))?;
        (0..named.len()).try_for_each(|curve| sketch.assign(drawing, curve))?;
        sketch.snap_corners()?;
        sketch.divide(|curve, piece| curve.stops(piece.chord))?;
        sketch.join_samples();
        sketch.divide(|curve, piece| curve.stops(piece.chord))?;
        Ok(sketch)
    }

    fn add(&mut self, part: Part, path: &'a Path) -> Result<()> {
        let is_slit = matches!(part, Part::Slit(_));
        let mut points = path.points.clone();
        if !is_slit && points.first() != points.last() {
            points.push(points[0]);
        }
        let needed = points.len().saturating_sub(1);
        if needed == 0 {
            let needed = if is_slit { 2 } else { 3 };
            return Err(PolygonError::TooFewPoints { part, needed, found: points.len() }.into());
        }
        // The sides that a user names go from corner to corner, over the other joints of a chain.
        let chain = path.curve.as_ref().and_then(Curve::chain);
        let starts_side = |side: &usize| chain.is_none_or(|chain| chain.is_corner(*side));
        let starts: Vec<usize> = (1..needed).filter(starts_side).collect();
        if !is_slit && path.names.len() > 1 && path.names.len() != starts.len() + 1 {
            return Err(
                PolygonError::NameCount { part, needed: starts.len() + 1, found: path.names.len() }.into()
            );
        }
        let curve = path.curve.clone().map(|curve| {
            self.curves.push(NamedCurve { on: part.to_string(), curve });
            self.curves.len() - 1
        });
        for (side, &ends) in points.array_windows().enumerate() {
            if Segment(ends).length() <= 5.0 * self.tolerance {
                return Err(PolygonError::RepeatedPoint { part, at: ends[0] }.into());
            }
            let name = path.names.get(starts.partition_point(|&start| start <= side));
            let name = name.or(path.names.first()).map_or("", String::as_str);
            // A chain whose ends are apart is closed by a straight side.
            let curve = curve.filter(|_| chain.is_none() || side + 1 < path.points.len());
            let is_loose = curve.is_some() && path.names.len() < 2;
            self.pieces.push(Piece { part, chord: Segment(ends), curve, name, is_loose });
        }
        self.check_count(0)
    }

    /// Puts the sides that a curve names on it.
    fn assign(&mut self, drawing: &Drawing, curve: usize) -> Result<()> {
        let mut known: Vec<&str> = Vec::new();
        let sides = drawing.numbering.iter().chain(drawing.paths().flat_map(|(_, path)| &path.names));
        for name in sides.chain(drawing.regions.iter().map(|(name, _)| name)) {
            if !name.is_empty() && !known.contains(&name.as_str()) {
                known.push(name);
            }
        }
        let on = self.curves[curve].on.as_str();
        let numbered = on.parse().ok().and_then(|number: usize| known.get(number.checked_sub(1)?));
        let all = (on == "all").then_some(&"all");
        let Some(&on) = known.iter().find(|&&name| name == on).or(numbered).or(all) else {
            return Err(CurveError::UnknownName { name: on.to_owned(), known: known.join(", ") });
        };
        let is_side = |piece: &Piece| match piece.part {
            Part::Slit(index) => drawing.slits[index].names.iter().any(|face| face == on),
            Part::Region(_) => piece.name == on,
            Part::Outer | Part::Hole(_) => piece.name == on || !known.contains(&on),
        };
        let is_interface = |piece: &Piece| {
            matches!(piece.part, Part::Region(index) if drawing.regions[index].0 == on)
                && !self.runs_along_boundary(piece.chord)
        };
        let has_sides = self.pieces.iter().any(is_side);
        let is_meant = |piece: &Piece| if has_sides { is_side(piece) } else { is_interface(piece) };
        let meant: Vec<usize> =
            (0..self.pieces.len()).filter(|&index| is_meant(&self.pieces[index])).collect();
        if meant.is_empty() {
            return Err(CurveError::NoInterface { name: on.to_owned() });
        }
        for index in meant {
            let piece = &mut self.pieces[index];
            if piece.curve.replace(curve).is_some() {
                return Err(CurveError::TwoCurves { side: piece.chord });
            }
        }
        Ok(())
    }

    fn runs_along_boundary(&self, side: Segment) -> bool {
        let boundary =
            || self.pieces.iter().filter(|piece| matches!(piece.part, Part::Outer | Part::Hole(_)));
        let is_on_boundary =
            |t| boundary().any(|piece| piece.chord.distance(side.point(t)) <= self.tolerance);
        [0.0, 0.5, 1.0].into_iter().all(is_on_boundary)
    }

    /// Moves the ends of curved sides onto their curves, in every path that has them.
    fn snap_corners(&mut self) -> Result<()> {
        let mut corners = BTreeMap::new();
        for piece in &self.pieces {
            for at in piece.chord.0 {
                let corner = corners.entry(key(at)).or_insert_with(|| Corner::new(at));
                if let Some(curve) = piece.curve {
                    corner.add(piece.chord, Some(&self.curves[curve]));
                }
            }
        }
        let mut moves = BTreeMap::new();
        let straight: Vec<_> =
            self.pieces.iter().filter(|piece| piece.curve.is_none()).map(|piece| piece.chord).collect();
        let tree = BoxTree::new(straight.iter().copied());
        for (key, mut corner) in corners.into_iter().filter(|(_, corner)| corner.is_curved()) {
            // The end of an interface stays on the straight boundary that it meets.
            let sides = tree.near(&[corner.at], 2.0 * self.tolerance).into_iter();
            if let Some(side) =
                sides.filter(|&side| straight[side].distance(corner.at) <= self.tolerance).min()
            {
                corner.add(straight[side], None);
            }
            moves.insert(key, [corner.at, corner.snapped(self.extent)?]);
        }
        for end in self.pieces.iter_mut().flat_map(|piece| &mut piece.chord.0) {
            *end = moves.get(&key(*end)).map_or(*end, |[_, to]| *to);
        }
        self.note = note::of_moves(moves.into_values(), self.extent);
        Ok(())
    }

    /// Joins the short sides of a finely sampled curve, whose corners would all bind the remesher.
    fn join_samples(&mut self) {
        let mut joined: Vec<Piece> = Vec::new();
        // How far the last piece has turned, if it consists of samples.
        let mut turned = f64::INFINITY;
        for piece in &self.pieces {
            let turn = self.curve_of(piece).map(|curve| curve.turn(piece.chord));
            let turn = turn.filter(|&turn| turn <= SAMPLE_TURN).unwrap_or(f64::INFINITY);
            let continues = |last: &&mut Piece| {
                (last.part, last.curve, last.name) == (piece.part, piece.curve, piece.name)
                    && turned + turn <= JOINED_TURN
                    && !self.is_joint(piece)
                    && !self.is_met(piece.part, piece.chord.0[0])
            };
            if let Some(last) = joined.last_mut().filter(continues) {
                last.chord.0[1] = piece.chord.0[1];
                turned += turn;
            } else {
                joined.push(piece.clone());
                turned = turn;
            }
        }
        self.pieces = joined;
    }

    /// Whether another path passes through a corner of this one.
    pub fn is_met(&self, path: Part, corner: Point) -> bool {
        let mut others = self.pieces.iter().filter(|other| other.part != path);
        others.any(|other| other.chord.distance(corner) <= 5.0 * self.tolerance)
    }

    /// Whether a piece starts at a joint of its curve.
    pub fn is_joint(&self, piece: &Piece) -> bool {
        self.curve_of(piece).is_some_and(|curve| curve.is_joint(piece.chord.0[0]))
    }

    pub fn curve_of(&self, piece: &Piece) -> Option<&Curve> {
        piece.curve.map(|curve| &self.curves[curve].curve)
    }

    /// The point of a piece at `t` in `[0, 1]`.
    pub fn point(&self, piece: &Piece, t: f64) -> Result<Point> {
        self.curve_of(piece).map_or(Ok(piece.chord.point(t)), |curve| curve.between(piece.chord, t))
    }

    fn check_count(&self, more: usize) -> Result<()> {
        if self.pieces.len().saturating_add(more) > MAX_POINTS {
            Err(PolygonError::TooManyPoints.into())
        } else {
            Ok(())
        }
    }

    /// Divides each arc at the points, in order along it, that `stops` gives.
    pub fn divide(&mut self, mut stops: impl FnMut(&Curve, &Piece) -> Result<Vec<Point>>) -> Result<()> {
        let inner = |piece| self.curve_of(piece).map_or(Ok(Vec::new()), |curve| stops(curve, piece));
        let stops = self.pieces.iter().map(inner).collect::<Result<_>>()?;
        self.divide_at(stops)
    }

    /// Divides each piece at its own points, which are in order along it.
    pub fn divide_at(&mut self, stops: Vec<Vec<Point>>) -> Result<()> {
        let mut pieces = Vec::with_capacity(self.pieces.len());
        for (piece, inner) in self.pieces.iter().zip(stops) {
            let points = [&piece.chord.0[..1], &inner, &piece.chord.0[1..]].concat();
            pieces.extend(points.array_windows().enumerate().map(|(index, &ends)| Piece {
                chord: Segment(ends),
                is_loose: piece.is_loose || index > 0,
                ..piece.clone()
            }));
        }
        self.pieces = pieces;
        self.check_count(0)
    }

    /// Halves the arcs that have these chords.
    pub fn halve(&mut self, chords: &[Segment]) -> Result<()> {
        let (tolerance, tree) = (self.tolerance, BoxTree::new(chords.iter().copied()));
        self.divide(|curve, piece| {
            let middle = piece.chord.point(0.5);
            let mut near = tree.near(&[middle], 2.0 * tolerance).into_iter();
            let is_meant =
                near.any(|chord| Segment([chords[chord].point(0.5), middle]).length() <= tolerance);
            is_meant.then(|| curve.between(piece.chord, 0.5)).into_iter().collect()
        })
    }

    /// Divides the arcs evenly, into parts no longer than a size.
    pub fn limit_length(&mut self, size: Option<f64>) -> Result<()> {
        let Some(size) = size.filter(|&size| size > 0.0) else { return Ok(()) };
        let count = |piece: &Piece| (1.12 * piece.chord.length() / size).ceil();
        self.check_count(
            self.pieces.iter().filter(|piece| piece.curve.is_some()).map(count).sum::<f64>() as usize
        )?;
        self.divide(|curve, piece| {
            (1..count(piece) as usize)
                .map(|step| curve.between(piece.chord, step as f64 / count(piece)))
                .collect()
        })
    }

    /// The drawing whose corners are the ends of the pieces.
    pub fn drawing(&self, original: &Drawing) -> Drawing {
        let mut drawing = original.clone();
        for pieces in self.pieces.chunk_by(|a, b| a.part == b.part) {
            let path = match pieces[0].part {
                Part::Outer => &mut drawing.outer,
                Part::Hole(index) => &mut drawing.holes[index],
                Part::Slit(index) => &mut drawing.slits[index],
                Part::Region(index) => &mut drawing.regions[index].1,
            };
            let ends = pieces.iter().map(|piece| piece.chord.0[1]);
            path.points = std::iter::once(pieces[0].chord.0[0]).chain(ends).collect();
            if !matches!(pieces[0].part, Part::Slit(_)) {
                path.names = pieces.iter().map(|piece| piece.name.to_owned()).collect();
            }
        }
        drawing
    }
}
