//! Jumps of the metric that the input mesh is too coarse to describe.
//!
//! Between sizes 1e-5 and 1e-2, interpolation in the logarithm fills the edge with 20 times the
//! elements that a linear size does, and a triangle with 400 times. So an edge whose sizes differ that
//! much gets points in between, at which the sizes are interpolated linearly.

use std::borrow::Cow;
use std::collections::BTreeMap;

use hpdpg_mesh::{LogMetric, Mesh, Metric, Vector, between};

/// The largest ratio of sizes that is interpolated in the logarithm.
const MAX_RATIO: f64 = 16.0;
/// Bounds the recursion. Each generation of points takes about the square root of a ratio.
const MAX_GENERATION: u8 = 12;
/// The least distance of a new point from an old one, relative to its coordinates.
const LEAST_DISTANCE: f64 = 1e-12;

/// Triangles that cover `mesh` and on which the logarithm of the metric is linear. They have no tags.
/// The old vertices keep their indices, and `metrics` gains the values at the new ones.
pub fn bridge<'a>(mesh: &'a Mesh, metrics: &mut Vec<LogMetric>) -> Cow<'a, Mesh> {
    let mut bridge = Bridge {
        mesh: Mesh { vertices: mesh.vertices.clone(), ..Mesh::default() },
        sizes: metrics.iter().map(log_sizes).collect(),
        generations: vec![0; metrics.len()],
        metrics,
        middles: BTreeMap::new(),
    };
    mesh.triangles.iter().for_each(|&corners| bridge.add(corners));
    if bridge.middles.is_empty() { Cow::Borrowed(mesh) } else { Cow::Owned(bridge.mesh) }
}

struct Bridge<'a> {
    mesh: Mesh,
    metrics: &'a mut Vec<LogMetric>,
    sizes: Vec<Vector>,
    generations: Vec<u8>,
    middles: BTreeMap<[usize; 2], usize>,
}

impl Bridge<'_> {
    /// Adds a triangle, bisected at its largest jump until none is left. Whether and where an edge is
    /// cut depends on that edge alone, so neighbours agree.
    fn add(&mut self, corners: [usize; 3]) {
        let turns = [0, 1, 2].map(|first| [0, 1, 2].map(|k| corners[(first + k) % 3]));
        let cuts = turns.into_iter().filter_map(|turn @ [a, b, _]| Some((self.jump(a, b)?, turn)));
        let Some((jump, [a, b, apex])) = cuts.max_by(|x, y| x.0.abs().total_cmp(&y.0.abs())) else {
            return self.mesh.triangles.push(corners);
        };
        let middle = if jump > 0.0 { self.middle(a, b, jump) } else { self.middle(b, a, -jump) };
        self.add([a, middle, apex]);
        self.add([middle, b, apex]);
    }

    /// The logarithm of the ratio by which a size grows from `a` to `b`, if the edge is to be cut.
    fn jump(&self, a: usize, b: usize) -> Option<f64> {
        let growth = self.sizes[b] - self.sizes[a];
        let jump = if growth.x.abs() > growth.y.abs() { growth.x } else { growth.y };
        if jump.abs() <= MAX_RATIO.ln() || self.generations[a].max(self.generations[b]) >= MAX_GENERATION {
            return None;
        }
        let (fine, coarse) = if jump > 0.0 { (a, b) } else { (b, a) };
        let [from, to] = self.mesh.ends([fine, coarse]);
        let step = fraction(jump.abs()) * between(from, to);
        (step.norm() > LEAST_DISTANCE * Vector::from(from).norm()).then_some(jump)
    }

    fn middle(&mut self, fine: usize, coarse: usize, jump: f64) -> usize {
        *self.middles.entry([fine, coarse]).or_insert_with(|| {
            let t = fraction(jump);
            // The tensor of sizes is M^(-1/2).
            let [a, b] = [fine, coarse].map(|vertex| (self.metrics[vertex] * -0.5).exp());
            let mix = |a: f64, b: f64| (1.0 - t) * a + t * b;
            let sizes = Metric { xx: mix(a.xx, b.xx), xy: mix(a.xy, b.xy), yy: mix(a.yy, b.yy) };
            let metric = sizes.log() * -2.0;
            self.mesh.vertices.push(self.mesh.segment([fine, coarse]).point(t));
            self.metrics.push(metric);
            self.sizes.push(log_sizes(&metric));
            self.generations.push(self.generations[fine].max(self.generations[coarse]) + 1);
            self.metrics.len() - 1
        })
    }
}

/// Where a linear size that grows by `exp(jump)` along an edge is the geometric mean of its ends.
fn fraction(jump: f64) -> f64 {
    1.0 / (1.0 + (0.5 * jump).exp())
}

/// The logarithms of the long and the short size.
fn log_sizes(metric: &LogMetric) -> Vector {
    let stretch = Vector::from(metric.stretch).norm();
    0.5 * Vector::new(stretch - metric.density, -stretch - metric.density)
}
