//! Where things happen.
//!
//! The measure `|grad f|^2 dx dy` of a field does not change with the unit of length, so a small body has as much of
//! it as a large one. Its *core* is the rectangle that leaves the same share of it beyond each side. A singular point
//! draws all of it, and has no size to frame, so a core counts only with a small part of the geometry to give it one.
//! Only the first field, which is no derivative, may also have its core in the open, as around a small source.

use std::collections::BTreeMap;

use hpdpg_mesh::{Mesh, Point, Side, Topology, Vector};

use crate::{CycleMesh, Field, Solution, chains};

/// The share of the measure beyond each side of the core. Behind a cylinder it leaves a few diameters of the wake.
const TAIL: f64 = 0.2;
/// A close-up must enlarge at least this many times.
const ZOOM: f64 = 4.0;

/// The lower left and upper right corners of a close-up, if the fields call for one.
pub(super) fn find(cycle: &CycleMesh, fields: &[&Field], subdivisions: usize) -> Option<[Point; 2]> {
    fields.first()?;
    let mesh = &cycle.map.straightened(&cycle.mesh);
    let domain = Rectangle(cycle.map.bounding_box(&cycle.mesh));
    let is_small = |frame: Rectangle| ZOOM * ZOOM * frame.area() <= domain.area();
    let topology = Topology::new(mesh);
    let mut bodies = parts(mesh, &topology);
    bodies.retain(|&part| is_small(part.padded(part.length(), domain)));
    let orders = [0, 1].map(|k| {
        let mut order: Vec<_> = (0..mesh.vertices.len()).collect();
        order.sort_unstable_by(|&a, &b| mesh.vertices[a][k].total_cmp(&mesh.vertices[b][k]));
        order
    });
    let wholes =
        fields.chunk_by(|a, b| a.whole == b.whole).take(if bodies.is_empty() { 1 } else { usize::MAX });
    wholes.enumerate().find_map(|(index, components)| {
        let core = core(mesh, &orders, &variation(&cycle.mesh, components, subdivisions))?;
        let near = core.padded(core.length() / 4.0, domain);
        let is_in_the_open =
            || !topology.boundary().any(|edge| Rectangle::around(mesh.ends(edge.vertices)).meets(near));
        let body = bodies.iter().copied().filter(|body| body.meets(near)).reduce(Rectangle::with);
        let body = body.or_else(|| (index == 0 && is_in_the_open()).then_some(core))?;
        let subject = body.with(core);
        let frame = subject.padded(body.length().max(subject.length() / 4.0), domain);
        is_small(frame).then_some(frame.0)
    })
}

/// The integral of `|grad f|^2` over each element of the reference mesh, shared among its vertices.
fn variation(mesh: &Mesh, components: &[&Field], subdivisions: usize) -> Vec<f64> {
    let (n, mut weights) = (subdivisions, vec![0.0; mesh.vertices.len()]);
    let size = Solution::lattice_size(n);
    for field in components.iter().filter(|field| !field.is_phase) {
        for (element, values) in field.values.chunks(size).enumerate() {
            // The sums of the products of differences along the lattice's two directions.
            let ([mut ss, mut st, mut tt], mut row) = ([0.0; 3], 0);
            for length in (2..=n + 1).rev() {
                for at in row..row + length - 1 {
                    let (s, t) = (values[at + 1] - values[at], values[at + length] - values[at]);
                    [ss, st, tt] = [ss + s * s, st + s * t, tt + t * t];
                }
                row += length;
            }
            // Differences that are round-off would give a constant a core.
            if ss + tt > (1e-10 * values[0]).powi(2) {
                let triangle = mesh.triangle(element);
                let [s, t] = triangle.reference_gradients().map(Vector::from);
                let integral = triangle.area() * (ss * s.dot(&s) + 2.0 * st * s.dot(&t) + tt * t.dot(&t));
                mesh.triangles[element].iter().for_each(|&vertex| weights[vertex] += integral);
            }
        }
    }
    weights
}

/// `orders` has the vertices by `x` and by `y`.
fn core(mesh: &Mesh, orders: &[Vec<usize>; 2], weights: &[f64]) -> Option<Rectangle> {
    let total = Some(weights.iter().sum::<f64>()).filter(|total| total.is_normal())?;
    let quantile = |k: usize, share: f64| {
        let mut sum = 0.0;
        let vertex = orders[k].iter().find(|&&vertex| {
            sum += weights[vertex];
            sum >= share * total
        });
        vertex.map(|&vertex| mesh.vertices[vertex][k])
    };
    let corner = |share| Some([quantile(0, share)?, quantile(1, share)?]);
    Some(Rectangle([corner(TAIL)?, corner(1.0 - TAIL)?]))
}

/// The rectangles around each loop of the boundary, each connected stretch of a side, and each region.
fn parts(mesh: &Mesh, topology: &Topology) -> Vec<Rectangle> {
    let mut sides = BTreeMap::<_, Vec<_>>::new();
    topology
        .edges
        .iter()
        .filter(|edge| edge.tag.is_some())
        .for_each(|edge| sides.entry(edge.tag).or_default().push(edge));
    let lines =
        sides.into_values().chain([topology.boundary().collect()]).flat_map(|edges| chains(mesh, edges));
    let ends = |Side { triangle, side }| mesh.triangle(triangle).sides()[side].0;
    let mut regions = BTreeMap::new();
    for (element, region) in mesh.regions.iter().enumerate() {
        let own = Rectangle::around(mesh.triangle(element).0);
        regions.entry(region).and_modify(|all: &mut Rectangle| *all = all.with(own)).or_insert(own);
    }
    lines
        .map(|line| Rectangle::around(line.into_iter().flat_map(ends)))
        .chain(regions.into_values())
        .collect()
}

/// The lower left and upper right corners.
#[derive(Clone, Copy)]
struct Rectangle([Point; 2]);

impl Rectangle {
    fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]]);
        points.into_iter().fold(empty, |all, point| all.with(Self([point; 2])))
    }

    fn with(self, Self([c, d]): Self) -> Self {
        let Self([a, b]) = self;
        Self([[a[0].min(c[0]), a[1].min(c[1])], [b[0].max(d[0]), b[1].max(d[1])]])
    }

    fn meets(self, other: Self) -> bool {
        (0..2).all(|k| self.0[0][k] <= other.0[1][k] && other.0[0][k] <= self.0[1][k])
    }

    fn sides(self) -> [f64; 2] {
        [0, 1].map(|k| self.0[1][k] - self.0[0][k])
    }

    fn area(self) -> f64 {
        self.sides().iter().product()
    }

    fn length(self) -> f64 {
        self.sides().into_iter().fold(0.0, f64::max)
    }

    /// With a margin all round, as far as the domain goes.
    fn padded(self, margin: f64, Self([least, most]): Self) -> Self {
        let Self([low, high]) = self;
        Self([
            [0, 1].map(|k| (low[k] - margin).max(least[k])),
            [0, 1].map(|k| (high[k] + margin).min(most[k])),
        ])
    }
}
