//! A velocity on a grid of pixels, where it is quick to look up whatever the mesh and its curves.

use hpdpg_mesh::{Point, Vector, between};

use super::axis::Frame;
use super::contour::Lattice;
use super::view::View;
use crate::Field;

/// The pixels between the grid's nodes.
const PITCH: f64 = 1.5;
/// Below this share of the greatest speed in view, the fluid counts as at rest.
const REST: f64 = 1e-6;

pub(super) struct Flow {
    /// The pixels at the upper left and lower right.
    pub corners: [Point; 2],
    counts: [usize; 2],
    /// Row by row, in the directions of the pixels, and NaN outside the domain.
    velocities: Vec<Point>,
    least_speed: f64,
}

impl Flow {
    pub fn new(view: &View, velocity: [&Field; 2], lattice: &Lattice) -> Self {
        let Frame { left, right, top, bottom, .. } = view.frame;
        let mut flow = Self::empty([[left, top], [right, bottom]]);
        for element in &view.elements {
            let [u, v] = velocity.map(|field| lattice.samples(field, element.index));
            let nodes: Vec<_> =
                lattice.points.iter().map(|&unit| flow.on_grid(view.pixel(element, unit))).collect();
            for cell in &lattice.cells {
                flow.fill(cell.map(|at| nodes[at]), cell.map(|at| [u[at], -v[at]]));
            }
        }
        let squares = flow.velocities.iter().map(|[u, v]| u * u + v * v);
        Self { least_speed: REST * squares.fold(0.0, f64::max).sqrt(), ..flow }
    }

    #[cfg(test)]
    pub fn of(corners: [Point; 2], velocity: impl Fn(Point) -> Point) -> Self {
        let flow = Self::empty(corners);
        Self {
            velocities: (0..flow.velocities.len()).map(|node| velocity(flow.pixel(node))).collect(),
            ..flow
        }
    }

    /// The unit vector along the flow, unless the pixel is outside it or at rest.
    pub fn direction(&self, pixel: Point) -> Option<Vector> {
        let [x, y] = self.on_grid(pixel);
        let (i, j) = (x as usize, y as usize);
        if !(x >= 0.0 && y >= 0.0 && i < self.counts[0] - 1 && j < self.counts[1] - 1) {
            return None;
        }
        let ([a, b, c, d], s, t) = (self.square(j * self.counts[0] + i), x - i as f64, y - j as f64);
        let mix = |k: usize| (1.0 - t) * (a[k] + s * (b[k] - a[k])) + t * (c[k] + s * (d[k] - c[k]));
        let (u, v) = (mix(0), mix(1));
        let speed = (u * u + v * v).sqrt();
        (speed > self.least_speed && speed.is_finite()).then(|| Vector::new(u / speed, v / speed))
    }

    /// Pixels near which the velocity vanishes and its gradient has a positive determinant, as in an eddy.
    pub fn centres(&self) -> impl Iterator<Item = Point> {
        let [columns, rows] = self.counts;
        let is_centre = |&node: &usize| {
            let [a, b, c, d] = self.square(node);
            let turns = |k: usize| [b[k], c[k], d[k]].iter().any(|&other| (other > 0.0) != (a[k] > 0.0));
            turns(0) && turns(1) && between(a, d).perp(&between(b, c)) > 0.0
        };
        let nodes = (0..rows - 1).flat_map(move |row| row * columns..(row + 1) * columns - 1);
        nodes.filter(is_centre).map(|node| self.pixel(node).map(|at| at + PITCH / 2.0))
    }

    fn empty(corners: [Point; 2]) -> Self {
        let counts = [0, 1].map(|k| ((corners[1][k] - corners[0][k]) / PITCH) as usize + 1);
        Self { corners, counts, velocities: vec![[f64::NAN; 2]; counts[0] * counts[1]], least_speed: 0.0 }
    }

    fn on_grid(&self, [x, y]: Point) -> Point {
        [(x - self.corners[0][0]) / PITCH, (y - self.corners[0][1]) / PITCH]
    }

    fn pixel(&self, node: usize) -> Point {
        let steps = [node % self.counts[0], node / self.counts[0]];
        [0, 1].map(|k| self.corners[0][k] + PITCH * steps[k] as f64)
    }

    fn square(&self, node: usize) -> [Point; 4] {
        let (all, below) = (&self.velocities, node + self.counts[0]);
        [all[node], all[node + 1], all[below], all[below + 1]]
    }

    /// Interpolates linearly at the nodes in a triangle of the grid's plane.
    fn fill(&mut self, [a, b, c]: [Point; 3], values: [Point; 3]) {
        const SLACK: f64 = 1e-9;
        let span = |k: usize| {
            let (low, high) = (a[k].min(b[k]).min(c[k]), a[k].max(b[k]).max(c[k]));
            (low - SLACK).ceil() as usize..((high + SLACK + 1.0) as usize).min(self.counts[k])
        };
        let (columns, rows) = (span(0), span(1));
        let [[bx, by], [cx, cy]] = [b, c].map(|corner| [corner[0] - a[0], corner[1] - a[1]]);
        let scale = (bx * cy - by * cx).recip();
        for row in rows {
            for column in columns.clone() {
                let (x, y) = (column as f64 - a[0], row as f64 - a[1]);
                let (s, t) = (scale * (x * cy - y * cx), scale * (bx * y - by * x));
                if s >= -SLACK && t >= -SLACK && s + t <= 1.0 + SLACK {
                    let mix = |k: usize| (1.0 - s - t) * values[0][k] + s * values[1][k] + t * values[2][k];
                    self.velocities[row * self.counts[0] + column] = [mix(0), mix(1)];
                }
            }
        }
    }
}
