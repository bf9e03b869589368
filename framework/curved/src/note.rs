//! What users should know about the shape that is solved on.

use std::collections::BTreeMap;
use std::fmt;

use hpdpg_mesh::{Point, Segment};

use crate::bend::{Bend, lagrange};
use crate::{MappedMesh, Matrix, NamedCurve, Vector};

/// A corner that moves by less than this share of the domain was written with enough digits.
const NEGLIGIBLE_MOVE: f64 = 1e-6;

/// The angles, in radians, by which a sampled curve turns at a corner: up to that of a decagon.
const GENTLE_TURNS: std::ops::Range<f64> = 1e-4..0.64;

/// This many gentle corners in a row look like a curve.
const LEAST_CORNERS: usize = 3;

/// Polynomial edges that meet at a smaller angle stand for one smooth curve.
const SMOOTH_JOINT: f64 = 0.1;

/// Something about a valid domain that its user may not expect.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum Note {
    Moved { at: Point, distance: f64 },
    Approximate { at: Point, distance: f64, size: f64 },
    Polynomial { edges: usize, order: usize, distance: Option<f64> },
    Sampled { name: Option<String>, corners: usize, near: Point, circle: Option<(Point, f64)> },
}

impl Note {
    /// The least relative error that the shape allows to confirm: that of an area whose outline is off by the distance.
    pub fn finest_accuracy(&self) -> f64 {
        if let Self::Approximate { distance, size, .. } = self { 2.0 * distance / size } else { 0.0 }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Moved { at, distance } => {
                write!(
                    f,
                    "corners are moved onto their curves, the one at {at:?} by as much as {distance:.1e}"
                )
            }
            Self::Approximate { at, distance, .. } => write!(
                f,
                "a parametric curve is not smooth near [{:.4}, {:.4}], and is followed there to {distance:.0e}; \
                 estimates and bounds leave out that distance",
                at[0], at[1]
            ),
            Self::Polynomial { edges, order, distance } => {
                write!(
                    f,
                    "{edges} edges are curved as polynomials of order {order}. Every estimate and bound "
                )?;
                write!(
                    f,
                    "is for the domain that they enclose, and leaves out their distance from the true shape"
                )?;
                if let Some(distance) = distance {
                    write!(f, ", which seems to be about {distance:.0e}")?;
                }
                write!(f, "; name the curves in [[mesh.curve]] to remove that error")
            }
            Self::Sampled { name, corners, near, circle } => {
                let side = name.as_ref().map_or("the line".to_owned(), |name| format!("`{name}`"));
                write!(
                    f,
                    "{side} looks like a sampled curve, with {corners} gentle corners near {near:?}. "
                )?;
                write!(
                    f,
                    "It is solved as a polygon, and no estimate covers the difference. If a curve is meant, "
                )?;
                match name {
                    Some(name) => write!(f, "add [[mesh.curve]] with on = {name:?} and ")?,
                    None => write!(f, "name its sides and add [[mesh.curve]] with that name as `on` and ")?,
                }
                match circle {
                    Some((center, radius)) => {
                        write!(f, "circle = {{ center = {center:?}, radius = {radius:?} }}")?
                    }
                    None => write!(f, "an `ellipse` or a `level_set`")?,
                }
                write!(f, "; if not, set mesh.curved = false")
            }
        }
    }
}

/// Tells of the longest move, each from a point to another, unless it is negligible.
pub(crate) fn of_moves(moves: impl IntoIterator<Item = [Point; 2]>, extent: f64) -> Option<Note> {
    let longest = moves.into_iter().map(Segment).max_by(|a, b| a.length().total_cmp(&b.length()))?;
    let distance = longest.length();
    (distance > NEGLIGIBLE_MOVE * extent).then_some(Note::Moved { at: longest.0[0], distance })
}

/// Tells of the curves that are not followed to round-off.
pub(crate) fn of_curves(curves: &[NamedCurve]) -> Vec<Note> {
    let mut notes: Vec<Note> = curves.iter().filter_map(|named| named.curve.chain()?.note.clone()).collect();
    notes.dedup();
    notes
}

/// Tells of polynomial edges, each given by its vertices and all its nodes.
pub(crate) fn of_polynomials(edges: &[([usize; 2], Vec<Point>)]) -> Option<Note> {
    // At each vertex, the edges that leave it: the index, the direction and the first node.
    let mut spokes: BTreeMap<usize, Vec<(usize, Vector, Point)>> = BTreeMap::new();
    for (index, (ends, nodes)) in edges.iter().enumerate() {
        let last = nodes.len() - 1;
        let (chord, bend) = (Vector::from(nodes[last]) - Vector::from(nodes[0]), Bend::through(nodes));
        spokes.entry(ends[0]).or_default().push((index, chord + bend.at(-1.0).0, nodes[1]));
        spokes.entry(ends[1]).or_default().push((index, bend.at(1.0).0 - chord, nodes[last - 1]));
    }
    let beyond = |index: usize, vertex: usize| {
        let (_, own, _) = spokes[&vertex].iter().find(|spoke| spoke.0 == index)?;
        spokes[&vertex].iter().find(|(_, other, _)| own.angle(&-other) < SMOOTH_JOINT).map(|spoke| spoke.2)
    };
    let distances = edges.iter().enumerate().filter_map(|(index, (ends, nodes))| {
        distance_from_smoother(nodes, ends.iter().filter_map(|&end| beyond(index, end)).collect())
    });
    let order = edges.iter().map(|(_, nodes)| nodes.len() - 1).max()?;
    Some(Note::Polynomial { edges: edges.len(), order, distance: distances.reduce(f64::max) })
}

/// How far a polynomial edge is from the graph, over its chord, that passes through two more nodes.
fn distance_from_smoother(nodes: &[Point], beyond: Vec<Point>) -> Option<f64> {
    let order = nodes.len() - 1;
    let (chord, bend) = (Segment([nodes[0], nodes[order]]), Bend::through(nodes));
    let graph: Vec<_> =
        nodes.iter().chain(&beyond).map(|&at| (chord.abscissa(at), chord.offset(at))).collect();
    let gap = |step: usize| {
        let t = (step as f64 + 0.5) / order as f64;
        let point = (Vector::from(chord.point(t)) + bend.offset(t)).into();
        (lagrange(&graph, chord.abscissa(point)) - chord.offset(point)).abs()
    };
    (0..order).map(gap).reduce(f64::max).filter(|gap| beyond.len() == 2 && gap.is_finite())
}

impl MappedMesh {
    /// A note for the longest run of gentle corners on each side, or interface, that is not curved.
    pub fn sampled_curves(&self) -> Vec<Note> {
        let (mesh, map) = (&self.mesh, &self.map);
        let mut lines: BTreeMap<Option<String>, Vec<[usize; 2]>> = BTreeMap::new();
        for edge in map.lines(mesh).into_iter().filter(|edge| !map.moves(mesh, edge)) {
            let sides = [Some(edge.left), edge.right].into_iter().flatten();
            let (groups, tag) = match edge.tag {
                Some(tag) => (&mesh.boundary_groups, Some(tag)),
                None => {
                    (&mesh.region_groups, sides.map(|side| map.region(mesh.regions[side.triangle])).max())
                }
            };
            let group = groups.0.iter().find(|group| tag.is_some_and(|tag| group.tags.contains(&tag)));
            let name =
                group.filter(|group| group.name.is_some() || group.number != 0).map(|group| group.label());
            lines.entry(name).or_default().push(edge.vertices);
        }
        let note = |(name, edges): (Option<String>, Vec<[usize; 2]>)| {
            let run = gentle_runs(&mesh.vertices, &edges).into_iter().max_by_key(Vec::len)?;
            let is_long = run.len() >= LEAST_CORNERS;
            is_long.then(|| Note::Sampled {
                name,
                corners: run.len(),
                near: run[0],
                circle: circle_through(&run),
            })
        };
        lines.into_iter().filter_map(note).collect()
    }
}

/// The gentle corners of each chain of edges between sharp corners, ends and branches.
fn gentle_runs(vertices: &[Point], edges: &[[usize; 2]]) -> Vec<Vec<Point>> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &[from, to] in edges {
        neighbours.entry(from).or_default().push(to);
        neighbours.entry(to).or_default().push(from);
    }
    let turn = |vertex: usize, around: &[usize]| {
        let &[before, after] = around else { return f64::INFINITY };
        let [before, here, after] = [before, vertex, after].map(|vertex| Vector::from(vertices[vertex]));
        (here - before).angle(&(after - here))
    };
    neighbours.retain(|&vertex, around| turn(vertex, around) < GENTLE_TURNS.end);
    let mut runs = Vec::new();
    while let Some((&start, _)) = neighbours.first_key_value() {
        let (mut run, mut pending) = (Vec::new(), vec![start]);
        while let Some(vertex) = pending.pop() {
            let Some(around) = neighbours.remove(&vertex) else { continue };
            run.extend(GENTLE_TURNS.contains(&turn(vertex, &around)).then_some(vertices[vertex]));
            pending.extend(around);
        }
        runs.push(run);
    }
    runs
}

/// The centre and radius, to six digits of the radius, of a circle on which four or more points lie.
fn circle_through(points: &[Point]) -> Option<(Point, f64)> {
    // Least squares for `2 (p - mean).c = |p - mean|^2 - const`.
    let mean = points.iter().map(|&point| Vector::from(point)).sum::<Vector>() / points.len() as f64;
    let offsets = || points.iter().map(|&point| Vector::from(point) - mean);
    let moments: Matrix = offsets().map(|offset| offset * offset.transpose()).sum();
    let center = moments.try_inverse()? * offsets().map(|at| 0.5 * at.norm_squared() * at).sum::<Vector>();
    let radius = offsets().map(|offset| (offset - center).norm()).sum::<f64>() / points.len() as f64;
    let fits = offsets().all(|offset| ((offset - center).norm() - radius).abs() <= 1e-4 * radius);
    let decimals = (5.0 - radius.log10().floor()).clamp(0.0, 300.0) as usize;
    let rounded = |value: f64| format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
    (fits && points.len() > 3).then(|| (Point::from(mean + center).map(rounded), rounded(radius)))
}
