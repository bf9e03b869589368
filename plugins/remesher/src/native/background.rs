//! The metric field: the input mesh, with the metric's logarithm linear on each triangle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hpdpg_mesh::{LogMetric, Mesh, Point, Topology, Vector, between};

use crate::adjacency::Adjacency;
use crate::frame::{Frame, logarithmic_mean};

/// The relative change of the metric per unit length above which an edge's ends do not tell its length.
const STEEP: f64 = 0.35;
/// The metric distance from a steep edge within which the field does not count as calm.
const STEEP_REACH: f64 = 0.7;
/// How often a piece of an edge is halved at most to follow a turning metric.
const MAX_HALVINGS: u32 = 4;

struct Cell {
    corners: [u32; 3],
    neighbours: [Option<u32>; 3],
    calm: bool,
}

/// A point, and the background triangle that holds it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub point: Point,
    pub cell: u32,
}

/// A part of a segment along which the length per unit of the parameter is about exponential.
#[derive(Clone, Copy)]
struct Piece {
    span: [f64; 2],
    speeds: [f64; 2],
}

impl Piece {
    fn length(&self) -> f64 {
        (self.span[1] - self.span[0]) * logarithmic_mean(self.speeds[0], self.speeds[1])
    }

    /// The parameter up to which the piece has this share of its length.
    fn parameter(&self, share: f64) -> f64 {
        let growth = self.speeds[1] / self.speeds[0] - 1.0;
        let fraction = if growth.abs() < 1e-6 { share } else { (share * growth).ln_1p() / growth.ln_1p() };
        self.span[0] + fraction * (self.span[1] - self.span[0])
    }
}

/// Evaluates the metric by walking along straight segments inside the domain. A walk never crosses
/// the boundary, so holes, slits and separate pieces need no search structure.
pub struct Background<'a> {
    points: &'a [Point],
    metrics: Vec<LogMetric>,
    cells: Vec<Cell>,
    fans: Adjacency,
}

impl<'a> Background<'a> {
    pub fn new(mesh: &'a Mesh, topology: &Topology, metrics: Vec<LogMetric>) -> Self {
        let distances = distances_from_steep_edges(mesh, topology, &metrics);
        let cell = |(index, corners): (usize, &[usize; 3])| Cell {
            corners: corners.map(|vertex| vertex as u32),
            neighbours: topology.neighbours(index).map(|other| other.map(|other| other as u32)),
            calm: corners.iter().all(|&vertex| distances[vertex] >= STEEP_REACH),
        };
        let triangles = mesh.triangles.iter().enumerate();
        let incidences = triangles.clone().flat_map(|(index, corners)| corners.map(|vertex| (vertex, index)));
        let fans = Adjacency::new(mesh.vertices.len(), incidences);
        Self { points: &mesh.vertices, metrics, cells: triangles.map(cell).collect(), fans }
    }

    /// The site and metric of an input vertex, and whether the field is calm around it.
    pub fn vertex(&self, vertex: usize) -> (Site, Frame, bool) {
        let fan = self.fans.of(vertex);
        let calm = fan.iter().all(|&cell| self.cells[cell as usize].calm);
        (Site { point: self.points[vertex], cell: fan[0] }, Frame::new(self.metrics[vertex]), calm)
    }

    /// The start of a walk that leaves an input vertex in this direction.
    pub fn leave(&self, vertex: usize, direction: Vector) -> Site {
        let point = self.points[vertex];
        // The lesser of the direction's two coordinates in the basis of the cell's sides.
        let depth = |cell: u32| {
            let corners = self.cells[cell as usize].corners;
            let own = corners.iter().position(|&corner| corner as usize == vertex).unwrap_or(0);
            let [first, second] =
                [1, 2].map(|k| between(point, self.points[corners[(own + k) % 3] as usize]));
            first.perp(&direction).min(direction.perp(&second))
        };
        let fan = self.fans.of(vertex).iter().map(|&cell| (depth(cell), cell));
        Site { point, cell: fan.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, cell)| cell) }
    }

    /// Whether the metric changes little over a unit length around a site.
    pub fn is_calm(&self, site: Site) -> bool {
        self.cells[site.cell as usize].calm
    }

    /// The site and metric of a point that is visible from `from`.
    pub fn locate(&self, from: Site, point: Point) -> (Site, Frame) {
        let (cell, weights) = self.walk(from, point, |_, _, _| ());
        (Site { point, cell }, Frame::new(self.interpolate(cell, weights)))
    }

    /// The metric length of a segment, given that length in the metrics of its two ends.
    pub fn length(&self, from: Site, to: Point, speeds: [f64; 2]) -> f64 {
        let mut length = 0.0;
        self.integrate(from, to, speeds, &mut |piece| length += piece.length());
        length
    }

    /// The parameter in (0, 1) that halves the metric length of a segment.
    pub fn middle(&self, from: Site, to: Point, speeds: [f64; 2]) -> f64 {
        let (mut remaining, mut middle) = (0.5 * self.length(from, to, speeds), 0.5);
        self.integrate(from, to, speeds, &mut |piece| {
            let length = piece.length();
            if remaining > 0.0 && remaining <= length {
                middle = piece.parameter(remaining / length);
            }
            remaining -= length;
        });
        middle
    }

    fn integrate(&self, from: Site, to: Point, speeds: [f64; 2], add: &mut impl FnMut(Piece)) {
        let vector = between(from.point, to);
        let mut last = (0.0, self.interpolate(from.cell, self.weights(from.cell, from.point)), speeds[0]);
        let mut reach = |parameter: f64, metric: LogMetric, speed: Option<f64>| {
            if parameter > last.0 {
                let speed = speed.unwrap_or_else(|| Frame::new(metric).length(vector));
                let piece = Piece { span: [last.0, parameter], speeds: [last.2, speed] };
                subdivide(piece, [last.1, metric], vector, MAX_HALVINGS, add);
                last = (parameter, metric, speed);
            }
        };
        let (cell, weights) = self.walk(from, to, |parameter, cell, weights| {
            if parameter > 0.0 && parameter < 1.0 {
                reach(parameter, self.interpolate(cell, weights), None);
            }
        });
        reach(1.0, self.interpolate(cell, weights), Some(speeds[1]));
    }

    /// Follows a segment to its end, and returns the cell and weights there. On leaving a cell it
    /// reports the segment's parameter, that cell and the weights in it.
    fn walk(&self, from: Site, to: Point, mut leave: impl FnMut(f64, u32, [f64; 3])) -> (u32, [f64; 3]) {
        let (mut cell, mut previous) = (from.cell, None);
        for _ in 0..self.cells.len() {
            let (neighbours, end) = (self.cells[cell as usize].neighbours, self.weights(cell, to));
            if end.iter().all(|&weight| weight >= 0.0) {
                return (cell, end);
            }
            let start = self.weights(cell, from.point);
            let exits =
                (0..3).filter(|&side| end[side] < 0.0 && neighbours[side] != previous).filter_map(|side| {
                    let height = start[side].max(0.0);
                    Some((height / (height - end[side]), neighbours[side]?))
                });
            let Some((parameter, next)) = exits.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            leave(
                parameter,
                cell,
                [0, 1, 2].map(|side| (1.0 - parameter) * start[side] + parameter * end[side]),
            );
            (previous, cell) = (Some(cell), next);
        }
        (cell, self.weights(cell, to))
    }

    /// Twice the area between a point and each side: the weight of the corner opposite that side.
    #[inline]
    fn weights(&self, cell: u32, point: Point) -> [f64; 3] {
        let [a, b, c] = self.cells[cell as usize].corners.map(|vertex| self.points[vertex as usize]);
        let weight = |from: Point, to: Point| between(from, to).perp(&between(from, point));
        [weight(a, b), weight(b, c), weight(c, a)]
    }

    #[inline]
    fn interpolate(&self, cell: u32, weights: [f64; 3]) -> LogMetric {
        let [a, b, c] = self.cells[cell as usize].corners.map(|vertex| self.metrics[vertex as usize]);
        let [of_c, of_a, of_b] = weights.map(|weight| weight.max(0.0));
        let total = of_a + of_b + of_c;
        let [of_b, of_c] = if total > 0.0 { [of_b / total, of_c / total] } else { [0.0; 2] };
        let mix = |a: f64, b: f64, c: f64| a + of_b * (b - a) + of_c * (c - a);
        let stretch = |part: usize| mix(a.stretch[part], b.stretch[part], c.stretch[part]);
        LogMetric { density: mix(a.density, b.density, c.density), stretch: [stretch(0), stretch(1)] }
    }
}

/// Hands on a piece, halved for as long as a change of the metric's shape makes it far from exponential.
fn subdivide(piece: Piece, ends: [LogMetric; 2], vector: Vector, depth: u32, add: &mut impl FnMut(Piece)) {
    let Piece { span, speeds } = piece;
    let change = between(ends[0].stretch, ends[1].stretch);
    let even = speeds[0].max(speeds[1]) < 1.5 * speeds[0].min(speeds[1]);
    if depth == 0 || change.norm_squared() < if even { 0.01 } else { 1e-12 } {
        return add(piece);
    }
    let (middle, metric) = (0.5 * (span[0] + span[1]), (ends[0] + ends[1]) * 0.5);
    let speed = Frame::new(metric).length(vector);
    let depth = if (speed * speed / (speeds[0] * speeds[1]) - 1.0).abs() < 0.15 { 0 } else { depth - 1 };
    subdivide(
        Piece { span: [span[0], middle], speeds: [speeds[0], speed] },
        [ends[0], metric],
        vector,
        depth,
        add,
    );
    subdivide(
        Piece { span: [middle, span[1]], speeds: [speed, speeds[1]] },
        [metric, ends[1]],
        vector,
        depth,
        add,
    );
}

/// The metric distance of each vertex from the nearest steep edge, up to [`STEEP_REACH`].
fn distances_from_steep_edges(mesh: &Mesh, topology: &Topology, metrics: &[LogMetric]) -> Vec<f64> {
    let frames: Vec<_> = metrics.iter().map(|&metric| Frame::new(metric)).collect();
    let length = |a: usize, b: usize| {
        let vector = between(mesh.vertices[a], mesh.vertices[b]);
        frames[a].length(vector).min(frames[b].length(vector))
    };
    let mut distances = vec![STEEP_REACH; frames.len()];
    for [a, b] in topology.edges.iter().map(|edge| edge.vertices) {
        if frames[a].relative_change(&frames[b]) > STEEP * length(a, b) {
            (distances[a], distances[b]) = (0.0, 0.0);
        }
    }
    // Non-negative floats are ordered like their bits.
    let mut queue: BinaryHeap<_> = (0..frames.len())
        .filter(|&vertex| distances[vertex] == 0.0)
        .map(|vertex| Reverse((0, vertex)))
        .collect();
    let neighbours = Adjacency::neighbours(frames.len(), topology);
    while let Some(Reverse((_, vertex))) = queue.pop() {
        for other in neighbours.of(vertex).iter().map(|&other| other as usize) {
            let distance = distances[vertex] + length(vertex, other);
            if distance < distances[other] {
                distances[other] = distance;
                queue.push(Reverse((distance.to_bits(), other)));
            }
        }
    }
    distances
}
