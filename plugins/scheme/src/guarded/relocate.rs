//! Moving vertices so that the elements' errors even out.
//!
//! An element's error term is taken to go with a power of its size: the sum of its squared sides, measured
//! where its target shape is round. Each vertex steps along whichever of its edges lowers the total most.

use hpdpg_sdk::mesh::{Freedom, Matrix2, Outline, Point, Topology, Triangle, advance, between};
use hpdpg_sdk::sizing::Prediction;
use hpdpg_sdk::{Given, Mesh, OptionSpec, Result, Setup};

/// The length of each sweep's steps, relative to the first's.
const SWEEPS: [f64; 6] = [1.0, 1.0, 0.5, 0.5, 0.25, 0.25];

/// A step must lower the terms around its vertex to this share, so that round-off moves nothing.
const REQUIRED_GAIN: f64 = 0.99;

pub struct Relocation {
    vertex_step: f64,
    trusted_change: f64,
}

/// How one element's error term depends on its corners.
struct Model {
    term: f64,
    shrinking_rate: f64,
    growing_rate: f64,
    /// The map to where the target shape is round and the present size is 1.
    frame: Matrix2,
    area: f64,
}

impl Model {
    fn new(triangle: Triangle, order: usize, term: f64, prediction: &Prediction) -> Self {
        let (sin, cos) = prediction.shape.angle.sin_cos();
        let ratio = prediction.shape.aspect_ratio;
        let frame = Matrix2::new(cos, sin, -ratio * sin, ratio * cos);
        let smooth_rate = order as f64 + 1.0;
        Self {
            term,
            shrinking_rate: prediction.rate.min(smooth_rate),
            growing_rate: smooth_rate,
            frame: frame / size(&frame, &triangle).sqrt(),
            area: triangle.area(),
        }
    }

    /// The term on another triangle; infinite if that differs by more than the model is trusted with.
    fn term_on(&self, triangle: &Triangle, trusted_change: f64) -> f64 {
        let size = size(&self.frame, triangle);
        if size > trusted_change || triangle.area() * trusted_change < self.area {
            return f64::INFINITY;
        }
        self.term * size.powf(if size > 1.0 { self.growing_rate } else { self.shrinking_rate })
    }
}

fn size(frame: &Matrix2, triangle: &Triangle) -> f64 {
    (0..3).map(|side| (frame * triangle.side_vector(side)).norm_squared()).sum()
}

impl Relocation {
    pub fn options() -> Vec<OptionSpec> {
        let step = "The share of an edge that a vertex moves along in the first sweeps.";
        let change =
            "No element's squared sides grow, and no area shrinks, by more than this factor between solves.";
        vec![
            OptionSpec::new("vertex_step", "number from 0 to 0.5", step).with_default(0.04),
            OptionSpec::new("trusted_change", "number from 1 to 10", change).with_default(1.5),
        ]
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            vertex_step: setup.get::<Given>("vertex_step")?.within(0.0..=0.5)?,
            trusted_change: setup.get::<Given>("trusted_change")?.within(1.0..=10.0)?,
        })
    }

    /// The mesh with the same triangles, domain and tags, and a lower predicted sum of the error terms.
    pub fn moved(&self, mesh: &Mesh, orders: &[usize], terms: &[f64], predictions: &[Prediction]) -> Mesh {
        let model = |at: usize| Model::new(mesh.triangle(at), orders[at], terms[at], &predictions[at]);
        let models: Vec<Model> = (0..orders.len()).map(model).collect();
        let stars = mesh.stars();
        let ways = Ways::new(mesh);
        let mut mesh = mesh.clone();
        for sweep in SWEEPS {
            for (vertex, star) in stars.iter().enumerate() {
                let total = |mesh: &Mesh| {
                    star.iter().map(|&at| models[at].term_on(&mesh.triangle(at), self.trusted_change)).sum()
                };
                let places = ways.places(&mesh, vertex, sweep * self.vertex_step);
                descend(&mut mesh, vertex, &places, total);
            }
        }
        mesh
    }
}

/// Moves a vertex to the place at which a total is least, if that is worth it.
fn descend(mesh: &mut Mesh, vertex: usize, places: &[Point], total: impl Fn(&Mesh) -> f64) {
    let mut best = mesh.vertices[vertex];
    let mut least = REQUIRED_GAIN * total(mesh);
    for &place in places {
        mesh.vertices[vertex] = place;
        let total = total(mesh);
        if total < least {
            best = place;
            least = total;
        }
    }
    mesh.vertices[vertex] = best;
}

/// The edges along which vertices may move without changing the domain.
struct Ways {
    outline: Outline,
    /// For each vertex, the other ends.
    neighbours: Vec<Vec<usize>>,
}

impl Ways {
    fn new(mesh: &Mesh) -> Self {
        let topology = Topology::new(mesh);
        let outline = Outline::new(mesh, &topology);
        let mut neighbours = vec![Vec::new(); mesh.vertices.len()];
        for (edge, line) in topology.edges.iter().zip(&outline.edge_lines) {
            let [first, last] = edge.vertices;
            for [vertex, other] in [[first, last], [last, first]] {
                let freedom = outline.freedoms[vertex];
                if freedom == Freedom::Free || Some(freedom) == line.map(Freedom::Line) {
                    neighbours[vertex].push(other);
                }
            }
        }
        Self { outline, neighbours }
    }

    /// Where a vertex gets to by a share of each of its ways.
    fn places(&self, mesh: &Mesh, vertex: usize, share: f64) -> Vec<Point> {
        let start = mesh.vertices[vertex];
        let towards = |&neighbour: &usize| {
            let place = advance(start, share * between(start, mesh.vertices[neighbour]));
            match self.outline.freedoms[vertex] {
                Freedom::Line(line) => self.outline.lines[line as usize].snap(place),
                Freedom::Free | Freedom::Corner => place,
            }
        };
        self.neighbours[vertex].iter().map(towards).collect()
    }
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::Shape;
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    fn relocated_at_order_8(mesh: &Mesh, term: impl Fn(usize) -> f64) -> Mesh {
        let count = mesh.triangles.len();
        let prediction =
            Prediction { candidates: Vec::new(), rate: 9.0, importance: 1.0, shape: Shape::ROUND };
        let terms: Vec<f64> = (0..count).map(term).collect();
        let relocation = Relocation { vertex_step: 0.04, trusted_change: 1.5 };
        relocation.moved(mesh, &vec![8; count], &terms, &vec![prediction; count])
    }

    #[test]
    fn the_element_with_most_of_the_error_shrinks() {
        let mesh = rectangle([0.0, 1.0], [0.0, 1.0], [4, 4]).unwrap();
        for worst in [2, 10] {
            let moved = relocated_at_order_8(&mesh, |element| if element == worst { 1e3 } else { 1.0 });
            assert!(moved.triangle(worst).area() < 0.8 * mesh.triangle(worst).area());
        }
    }

    #[test]
    fn sides_and_interfaces_stay_whether_or_not_they_follow_an_axis() {
        for (slope, seed) in [(0.0, 1.0), (0.0, 2.0), (0.3, 3.0), (0.7, 4.0)] {
            let mut mesh = rectangle([1e3, 1e3 + 1.0], [0.0, 1.0], [6, 6]).unwrap();
            mesh.regions =
                (0..72).map(|element| 1 + i32::from(mesh.triangle(element).centroid()[1] > 0.5)).collect();
            mesh.vertices.iter_mut().for_each(|[x, y]| *y += slope * *x);
            let moved = relocated_at_order_8(&mesh, |element| (9.0 * (seed * element as f64).sin()).exp());
            assert_ne!(moved.vertices, mesh.vertices);
            moved.validate().unwrap();
            moved.check_same_domain(&mesh).unwrap();
        }
    }
}
