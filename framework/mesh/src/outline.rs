//! What every change of a mesh must keep: the corners, and the straight lines between them.
//!
//! A *feature* is an edge on the boundary, with a tag, or between two regions. A *corner* is a vertex where
//! features end, branch, change their tag or turn. A *line* is a run of features from one corner to the next.

use crate::vector::{Vector, between};
use crate::{Edge, Mesh, Point, Tag, Topology, Triangle};

/// How a vertex may move without changing the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// Anywhere: it is on no line.
    Free,
    /// Along the line of this index.
    Line(u32),
    /// Not at all.
    Corner,
}

/// A straight run of features with one tag.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The corners at its ends.
    pub ends: [Point; 2],
    /// The tag, unless the line is an interface that the mesh does not list.
    pub tag: Option<Tag>,
}

/// The lines of a mesh, and where its vertices and edges lie on them.
pub struct Outline {
    /// Every line.
    pub lines: Vec<Line>,
    /// One for each vertex.
    pub freedoms: Vec<Freedom>,
    /// The line of each edge of the topology.
    pub edge_lines: Vec<Option<u32>>,
}

impl Outline {
    /// The outline in which any turn beyond the round-off of the coordinates is a corner.
    pub fn new(mesh: &Mesh, topology: &Topology) -> Self {
        Self::with_precision(mesh, topology, |magnitude| 2.0 * f64::EPSILON * magnitude)
    }

    /// The outline for coordinates that may each be off by `error(|coordinate|)`.
    pub(crate) fn with_precision(mesh: &Mesh, topology: &Topology, error: impl Fn(f64) -> f64) -> Self {
        let is_straight = |points| runs_straight(points, &error);
        let features = Features::new(mesh, topology, |edge| mesh.is_feature(edge));
        let mut outline = Self {
            lines: Vec::new(),
            freedoms: vec![Freedom::Free; mesh.vertices.len()],
            edge_lines: vec![None; topology.edges.len()],
        };
        let corners = features.corners(is_straight);
        for &corner in &corners {
            outline.freedoms[corner] = Freedom::Corner;
        }
        // A loop that turns too gently to have a corner starts at its first vertex.
        for start in corners.into_iter().chain(0..mesh.vertices.len()) {
            for &edge in &features.at_vertex[start] {
                if outline.edge_lines[edge].is_none() {
                    outline.freedoms[start] = Freedom::Corner;
                    let chain = features.follow(start, edge, &outline.freedoms);
                    outline.add_lines(mesh, &chain, is_straight);
                }
            }
        }
        outline
    }

    /// Small turns can add up, so a chain is cut at its farthest vertex until each part follows its chord,
    /// as in the algorithm of Douglas and Peucker.
    fn add_lines(&mut self, mesh: &Mesh, chain: &Chain, is_straight: impl Fn([Point; 3]) -> bool) {
        let point = |position: usize| mesh.vertices[chain.vertices[position]];
        let mut parts = vec![(0, chain.edges.len())];
        while let Some((first, last)) = parts.pop() {
            let bend = |middle: usize| [first, middle, last].map(point);
            let height = |middle: usize| Triangle(bend(middle)).area().abs();
            let off_chord = (first + 1..last).filter(|&middle| !is_straight(bend(middle)));
            if let Some(farthest) = off_chord.max_by(|&a, &b| height(a).total_cmp(&height(b))) {
                self.freedoms[chain.vertices[farthest]] = Freedom::Corner;
                parts.extend([(first, farthest), (farthest, last)]);
                continue;
            }
            let line = self.lines.len() as u32;
            self.lines.push(Line { ends: [point(first), point(last)], tag: chain.tag });
            for &vertex in &chain.vertices[first + 1..last] {
                self.freedoms[vertex] = Freedom::Line(line);
            }
            for &edge in &chain.edges[first..last] {
                self.edge_lines[edge] = Some(line);
            }
        }
    }
}

/// Whether the middle point is between the others, for coordinates with errors `e = error(|coordinate|)`.
///
/// With the chord `c`, such errors change the triangle's area by at most `e_x |c_y| + e_y |c_x|`.
fn runs_straight(points @ [from, middle, to]: [Point; 3], error: impl Fn(f64) -> f64) -> bool {
    let [a, b, c] = points.map(|point| Vector::from(point).abs());
    let errors = a.sup(&b).sup(&c).map(error);
    let chord = between(from, to).abs();
    let goes_on = between(from, middle).dot(&between(middle, to)) > 0.0;
    goes_on && Triangle(points).area().abs() <= errors.x * chord.y + errors.y * chord.x
}

impl Mesh {
    /// Whether an edge is on the boundary, has a tag, or parts two regions.
    pub fn is_feature(&self, edge: &Edge) -> bool {
        let region = self.regions[edge.left.triangle];
        edge.tag.is_some() || edge.right.is_none_or(|right| self.regions[right.triangle] != region)
    }
}

/// The graph of a mesh's features.
pub(crate) struct Features<'a> {
    mesh: &'a Mesh,
    edges: &'a [Edge],
    /// The features that meet at each vertex, as indices into `edges`.
    at_vertex: Vec<Vec<usize>>,
}

/// Features that follow each other. Edge `i` joins vertices `i` and `i + 1`.
struct Chain {
    vertices: Vec<usize>,
    edges: Vec<usize>,
    tag: Option<Tag>,
}

impl<'a> Features<'a> {
    pub fn new(mesh: &'a Mesh, topology: &'a Topology, is_feature: impl Fn(&Edge) -> bool) -> Self {
        let mut at_vertex = vec![Vec::new(); mesh.vertices.len()];
        for (index, edge) in topology.edges.iter().enumerate().filter(|(_, edge)| is_feature(edge)) {
            for vertex in edge.vertices {
                at_vertex[vertex].push(index);
            }
        }
        Self { mesh, edges: &topology.edges, at_vertex }
    }

    /// The vertices at which features end, branch, change their tag, or do not run straight.
    pub fn corners(&self, is_straight: impl Fn([Point; 3]) -> bool) -> Vec<usize> {
        let is_corner = |&vertex: &usize| match self.at_vertex[vertex][..] {
            [] => false,
            [first, second] => {
                let path = [self.other_end(first, vertex), vertex, self.other_end(second, vertex)];
                let points = path.map(|vertex| self.mesh.vertices[vertex]);
                self.edges[first].tag != self.edges[second].tag || !is_straight(points)
            }
            _ => true,
        };
        (0..self.at_vertex.len()).filter(is_corner).collect()
    }

    /// The chain that leaves a corner by an edge, up to the next corner.
    fn follow(&self, mut vertex: usize, mut edge: usize, freedoms: &[Freedom]) -> Chain {
        let mut chain = Chain { vertices: vec![vertex], edges: Vec::new(), tag: self.edges[edge].tag };
        loop {
            vertex = self.other_end(edge, vertex);
            chain.vertices.push(vertex);
            chain.edges.push(edge);
            match self.at_vertex[vertex][..] {
                [first, second] if freedoms[vertex] != Freedom::Corner => {
                    edge = if edge == first { second } else { first };
                }
                _ => return chain,
            }
        }
    }

    fn other_end(&self, edge: usize, vertex: usize) -> usize {
        let [start, end] = self.edges[edge].vertices;
        if vertex == start { end } else { start }
    }
}

impl Line {
    /// The vector from its first end to its second.
    pub fn direction(&self) -> Vector {
        between(self.ends[0], self.ends[1])
    }

    /// Moves a nearby point onto the line, to within the round-off of the point's own coordinates.
    ///
    /// Errors thus do not add up over many moves, and a line parallel to an axis is met exactly.
    pub fn snap(&self, mut point: Point) -> Point {
        let [start, end] = self.ends;
        let direction = self.direction();
        let along = direction.iamax();
        let across = 1 - along;
        if direction[across] == 0.0 {
            point[across] = start[across];
            return point;
        }
        // The line's equation is d_along (p - s)_across - d_across (p - s)_along = 0.
        let term = |of_direction: usize, of_point: usize| {
            let component = Exact::difference(end[of_direction], start[of_direction]);
            component.times(Exact::difference(point[of_point], start[of_point]))
        };
        let residual = term(along, across).minus(term(across, along));
        point[across] -= residual / direction[along];
        point
    }
}

/// A number in twice the working precision: the sum of its two parts.
#[derive(Clone, Copy)]
struct Exact {
    rounded: f64,
    error: f64,
}

impl Exact {
    /// Knuth's two-sum of `a` and `-b`.
    fn difference(a: f64, b: f64) -> Self {
        let rounded = a - b;
        let share_of_b = a - rounded;
        Self { rounded, error: (a - (rounded + share_of_b)) + (share_of_b - b) }
    }

    fn times(self, other: Self) -> Self {
        let rounded = self.rounded * other.rounded;
        let of_product = self.rounded.mul_add(other.rounded, -rounded);
        Self { rounded, error: of_product + self.rounded * other.error + self.error * other.rounded }
    }

    fn minus(self, other: Self) -> f64 {
        (self.rounded - other.rounded) + (self.error - other.error)
    }
}
