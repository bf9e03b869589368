//! Delaunay refinement: a triangle that is too large or too thin gets a vertex at its circumcentre,
//! unless that is close to or beyond a constrained edge, which is then split instead.
//!
//! Spade's own refinement cannot tell the sides of regions from those of holes, and so would either
//! leave regions alone or refine narrow gaps outside the domain.

use spade::Triangulation as _;

use super::arrangement::Piece;
use super::triangulation::{Face, Triangulation, Vertex, corners};
use super::{PolygonError, Spacing};
use crate::check::round_off;
use crate::{Point, Segment, Triangle};

/// The smallest angle sought, in degrees.
const MIN_ANGLE: f64 = 25.0;

/// Improving angles may always add this many vertices.
const SPARE_VERTICES: usize = 1000;

/// Beyond those, it may multiply the number of vertices by this.
const MAX_GROWTH: usize = 10;

/// Refines until no edge is longer than `size`, and then while angles can be improved cheaply.
pub(super) fn refine(
    triangulation: &mut Triangulation,
    size: f64,
    spacing: Spacing,
) -> Result<(), PolygonError> {
    let slack = round_off(&triangulation.arrangement.points);
    let too_long = |side: &Segment| side.length() > size * (1.0 + 1e-9) + slack;
    let is_gap = |face: Face| (spacing.is_gap)(corners(face).centroid());
    let too_large = |_: &Triangulation, face: Face| {
        let triangle = corners(face);
        triangle.sides().iter().any(too_long)
            || (triangle.diameter() > (spacing.longest_edge)(triangle.centroid()) && !is_gap(face))
    };
    while pass(triangulation, too_large, usize::MAX)? {}
    let limit = triangulation.cdt.num_vertices() * MAX_GROWTH + SPARE_VERTICES;
    while pass(
        triangulation,
        |triangulation, face| too_thin(triangulation, face, slack) && !is_gap(face),
        limit,
    )? {}
    // A new vertex can have longer edges than those it replaces.
    while pass(triangulation, too_large, usize::MAX)? {}
    Ok(())
}

/// Treats each bad triangle once, largest first, and tells whether that added a vertex.
fn pass(
    triangulation: &mut Triangulation,
    is_bad: impl Fn(&Triangulation, Face) -> bool,
    limit: usize,
) -> Result<bool, PolygonError> {
    let faces = triangulation.patches().into_iter().flatten().filter(|&face| is_bad(triangulation, face));
    let mut bad: Vec<_> =
        faces.map(|face| (face.area(), face.vertices().map(|corner| corner.fix()))).collect();
    bad.sort_by(|a, b| b.0.total_cmp(&a.0));
    let before = triangulation.cdt.num_vertices();
    for (_, [a, b, c]) in bad {
        if triangulation.cdt.num_vertices() >= limit {
            break;
        }
        let side = triangulation.cdt.get_edge_from_neighbors(a, b);
        let intact = side.filter(|side| side.opposite_vertex().is_some_and(|apex| apex.fix() == c));
        let Some(face) = intact.and_then(|side| side.face().as_inner()) else { continue };
        let centre = face.circumcenter().into();
        match encroached_edge(face, centre) {
            Some(ends) => triangulation.split(ends, split_point(triangulation, ends))?,
            None => triangulation.insert(centre, Some(a)).map(drop)?,
        }
    }
    Ok(triangulation.cdt.num_vertices() > before)
}

fn too_thin(triangulation: &Triangulation, face: Face, slack: f64) -> bool {
    let triangle = corners(face);
    let mut sides = [0, 1, 2].map(|side| (triangle.side_length(side), side));
    sides.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(shortest, side), (middle, _), (longest, _)] = sides;
    let sine = 2.0 * triangle.area() / (middle * longest);
    let ends = [side, (side + 1) % 3].map(|corner| face.vertices()[corner].fix());
    sine < MIN_ANGLE.to_radians().sin() && shortest > 1e3 * slack && !spans_sharp_corner(triangulation, ends)
}

/// The pieces that a vertex is on.
fn pieces_at<'a>(triangulation: &Triangulation<'a>, vertex: Vertex) -> Vec<&'a Piece> {
    let spokes = triangulation.cdt.vertex(vertex).out_edges();
    spokes.filter_map(|spoke| triangulation.piece([vertex, spoke.to().fix()])).collect()
}

/// Where two pieces meet at less than 60 degrees, if they do.
fn sharp_corner(triangulation: &Triangulation, first: &Piece, second: &Piece) -> Option<Point> {
    let points = &triangulation.arrangement.points;
    let apex = first.ends.into_iter().find(|end| first.ends != second.ends && second.ends.contains(end))?;
    let [a, b] =
        [first, second].map(|Piece { ends, .. }| Segment([points[apex], points[ends[0] + ends[1] - apex]]));
    (a.dot(&b) > 0.5 * a.length() * b.length()).then_some(points[apex])
}

/// Whether an edge crosses a sharp corner squarely; refining there only makes a smaller copy of it.
fn spans_sharp_corner(triangulation: &Triangulation, ends: [Vertex; 2]) -> bool {
    let [firsts, seconds] = ends.map(|end| pieces_at(triangulation, end));
    let pairs = firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)));
    pairs.filter_map(|(first, second)| sharp_corner(triangulation, first, second)).any(|apex| {
        let [a, b] = ends.map(|end| Segment([apex, triangulation.position(end)]).length());
        a.min(b) > 0.7 * a.max(b)
    })
}

/// The middle of a constrained edge; but beside a sharp corner, the nearest point whose distance from
/// the corner is a power of two, so that the corner's two sides are split alike.
fn split_point(triangulation: &Triangulation, ends: [Vertex; 2]) -> Point {
    let [from, to] = ends.map(|end| triangulation.position(end));
    let is_apex = |end: Vertex| {
        let sharp = |other| sharp_corner(triangulation, triangulation.piece(ends)?, other);
        pieces_at(triangulation, end)
            .into_iter()
            .any(|other| sharp(other) == Some(triangulation.position(end)))
    };
    let edge = match ends.map(is_apex) {
        [true, _] => Segment([from, to]),
        [false, true] => Segment([to, from]),
        [false, false] => return Segment([from, to]).point(0.5),
    };
    // Measuring in lengths of one piece makes the choice independent of units.
    let arrangement = triangulation.arrangement;
    let length = edge.length() / arrangement.segment(&arrangement.pieces[0]).length();
    edge.point((0.5 * length).log2().round().exp2() / length)
}

/// A constrained edge around the triangles that a new vertex would replace, which hides the vertex
/// or has it in its diametral circle.
fn encroached_edge(face: Face, at: Point) -> Option<[Vertex; 2]> {
    let coordinates = |[x, y]: Point| robust::Coord { x, y };
    let (mut cavity, mut visited) = (vec![face], 0);
    while let Some(&face) = cavity.get(visited) {
        visited += 1;
        for edge in face.adjacent_edges() {
            if edge.is_constraint_edge() {
                let [from, to] = edge.positions().map(Point::from);
                if Triangle([from, to, at]).area() <= 0.0 || Segment([at, from]).dot(&Segment([at, to])) < 0.0
                {
                    return Some(edge.vertices().map(|end| end.fix()));
                }
            } else if let Some(across) = edge.rev().face().as_inner().filter(|face| !cavity.contains(face)) {
                let [a, b, c] = corners(across).0.map(coordinates);
                cavity.extend((robust::incircle(a, b, c, coordinates(at)) > 0.0).then_some(across));
            }
        }
    }
    None
}
