//! What a remesher must keep: the corners, and the straight lines between them.

use hpdpg_mesh::{Edge, Mesh, Point, Tag, Topology, Triangle};

use crate::plane::{between, dot};

/// How far from a line, in units of its coordinates' round-off, a vertex still lies on it.
const STRAIGHT_ULPS: f64 = 4.0;

/// The freedom of a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// On no line.
    Free,
    /// Inside the line of this index.
    Line(u32),
    /// At an end of a line.
    Corner,
}

/// A longest straight run of boundary, tagged or interface edges with one tag.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The corners at its ends.
    pub ends: [Point; 2],
    /// The tag, unless the line is an interface that the mesh does not list.
    pub tag: Option<Tag>,
}

impl Line {
    pub fn direction(&self) -> Point {
        between(self.ends[0], self.ends[1])
    }

    /// Moves a nearby point onto the line, to within the round-off of the point's own coordinates.
    /// Errors thus do not add up over many moves, and a line parallel to an axis is met exactly.
    pub fn snap(&self, point: Point) -> Point {
        let ([start, end], direction) = (self.ends, self.direction());
        let (along, across) = if direction[0].abs() >= direction[1].abs() { (0, 1) } else { (1, 0) };
        let mut snapped = point;
        if direction[across] == 0.0 {
            snapped[across] = start[across];
            return snapped;
        }
        // The cross product of (end - start) and (point - start), in twice the working precision.
        let product = |first: usize, second: usize| {
            let (a, a_low) = exact_difference(end[first], start[first]);
            let (b, b_low) = exact_difference(point[second], start[second]);
            (a * b, a.mul_add(b, -(a * b)) + a * b_low + a_low * b)
        };
        let (plus, minus) = (product(along, across), product(across, along));
        snapped[across] -= ((plus.0 - minus.0) + (plus.1 - minus.1)) / direction[along];
        snapped
    }
}

/// `a - b` rounded, and the rounding error.
fn exact_difference(a: f64, b: f64) -> (f64, f64) {
    let difference = a - b;
    let rounded_b = a - difference;
    (difference, (a - (difference + rounded_b)) + (rounded_b - b))
}

/// The lines of a mesh, and where its vertices and edges lie on them.
pub struct Outline {
    pub lines: Vec<Line>,
    /// One for each vertex.
    pub places: Vec<Place>,
    /// The line of each edge of the topology.
    pub edge_lines: Vec<Option<u32>>,
}

impl Outline {
    pub fn new(mesh: &Mesh, topology: &Topology) -> Self {
        let mut kept_edges = vec![Vec::new(); mesh.vertices.len()];
        for (index, edge) in topology.edges.iter().enumerate().filter(|(_, edge)| is_kept(mesh, edge)) {
            edge.vertices.iter().for_each(|&vertex| kept_edges[vertex].push(index));
        }
        let across =
            |edge: usize, vertex: usize| topology.edges[edge].vertices.iter().sum::<usize>() - vertex;
        let is_corner = |vertex: usize| match kept_edges[vertex][..] {
            [] => false,
            [first, second] => {
                let points =
                    [across(first, vertex), vertex, across(second, vertex)].map(|v| mesh.vertices[v]);
                topology.edges[first].tag != topology.edges[second].tag || !runs_straight(points)
            }
            _ => true,
        };
        let place = |vertex| if is_corner(vertex) { Place::Corner } else { Place::Free };
        let mut outline = Self {
            lines: Vec::new(),
            places: (0..mesh.vertices.len()).map(place).collect(),
            edge_lines: vec![None; topology.edges.len()],
        };

        // The second round meets only loops too fine to turn noticeably at any one vertex.
        let corners: Vec<_> =
            (0..mesh.vertices.len()).filter(|&v| outline.places[v] == Place::Corner).collect();
        for start in corners.into_iter().chain(0..mesh.vertices.len()) {
            for &first in &kept_edges[start] {
                if outline.edge_lines[first].is_some() {
                    continue;
                }
                outline.places[start] = Place::Corner;
                let (mut vertices, mut edges) = (vec![start, across(first, start)], vec![first]);
                while outline.places[vertices[edges.len()]] != Place::Corner {
                    let vertex = vertices[edges.len()];
                    let next = kept_edges[vertex].iter().sum::<usize>() - edges[edges.len() - 1];
                    edges.push(next);
                    vertices.push(across(next, vertex));
                }
                outline.add_chain(mesh, &vertices, &edges, topology.edges[first].tag);
            }
        }
        outline
    }

    /// Adds a chain that is straight at each vertex, cut where it bends away from its chord.
    fn add_chain(&mut self, mesh: &Mesh, vertices: &[usize], edges: &[usize], tag: Option<Tag>) {
        let point = |position: usize| mesh.vertices[vertices[position]];
        let mut pending = vec![(0, edges.len())];
        while let Some((first, last)) = pending.pop() {
            let bend = |middle: usize| Triangle([first, middle, last].map(point)).area().abs();
            let farthest = (first + 1..last)
                .filter(|&middle| !runs_straight([first, middle, last].map(point)))
                .max_by(|&a, &b| bend(a).total_cmp(&bend(b)));
            if let Some(middle) = farthest {
                self.places[vertices[middle]] = Place::Corner;
                pending.extend([(first, middle), (middle, last)]);
                continue;
            }
            let line = self.lines.len() as u32;
            self.lines.push(Line { ends: [point(first), point(last)], tag });
            vertices[first + 1..last].iter().for_each(|&vertex| self.places[vertex] = Place::Line(line));
            edges[first..last].iter().for_each(|&edge| self.edge_lines[edge] = Some(line));
        }
    }
}

fn is_kept(mesh: &Mesh, edge: &Edge) -> bool {
    let region = mesh.regions[edge.left.triangle];
    edge.tag.is_some() || edge.right.is_none_or(|right| mesh.regions[right.triangle] != region)
}

/// Whether the middle point lies between the other two, up to round-off.
fn runs_straight(points @ [from, middle, to]: [Point; 3]) -> bool {
    let (chord, size) =
        (between(from, to), [0, 1].map(|axis| points.map(|p| p[axis].abs()).into_iter().fold(0.0, f64::max)));
    let round_off = f64::EPSILON * (size[0] * chord[1].abs() + size[1] * chord[0].abs());
    dot(between(from, middle), between(middle, to)) > 0.0
        && 2.0 * Triangle(points).area().abs() <= STRAIGHT_ULPS * round_off
}
