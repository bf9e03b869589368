//! Moving a vertex by a Newton step on the energy of its star.

use hpdpg_mesh::Point;

use super::measure::{EQUILATERAL, length_energy, length_energy_slopes, shape_energy};
use super::workspace::{HalfEdge, Shape, Vertex, Workspace};
use crate::outline::Place;
use crate::plane::{advance, between, cross, dot};

/// A step of less than this metric length is not worth taking.
const LEAST_STEP: f64 = 0.03;
/// A shorter step than this gives the neighbours no reason to move.
const FELT_STEP: f64 = 0.06;
/// A star with this much energy has a sliver, in which even a tiny step matters.
const SLIVER_ENERGY: f64 = 5.0;
/// The longest step, in metric length.
const LONGEST_STEP: f64 = 0.5;
/// The multiples of the Newton step that are tried. Overshooting spreads a change over fewer sweeps.
const STEP_FACTORS: [f64; 3] = [1.3, 0.6, 0.2];

/// A face of a star as it would be after a move: its shape, and the lengths of its sides at the vertex.
pub struct Moved {
    edge: HalfEdge,
    shape: Shape,
    outgoing: f64,
    /// Only on the boundary, where this is not the next face's outgoing side.
    incoming: Option<f64>,
}

/// The gradient and Hessian of the energy, for steps measured in the vertex's own metric.
#[derive(Default)]
struct Model {
    gradient: Point,
    hessian: [Point; 2],
}

impl Model {
    /// Adds `weight (a b^T + b a^T) / 2` to the Hessian.
    fn add_curvature(&mut self, weight: f64, a: Point, b: Point) {
        let mixed = 0.5 * weight * (a[0] * b[1] + a[1] * b[0]);
        self.hessian[0] = [self.hessian[0][0] + weight * a[0] * b[0], self.hessian[0][1] + mixed];
        self.hessian[1] = [self.hessian[1][0] + mixed, self.hessian[1][1] + weight * a[1] * b[1]];
    }

    fn minimum(&self) -> Point {
        let ([first, second], gradient) = (self.hessian, self.gradient);
        [cross(second, gradient), cross(gradient, first)].map(|part| part / cross(first, second))
    }

    /// The multiple of a direction at which the model is least.
    fn minimum_along(&self, direction: Point) -> f64 {
        -dot(self.gradient, direction) / dot(direction, self.hessian.map(|row| dot(row, direction)))
    }
}

impl Workspace<'_> {
    /// Moves each vertex whose surroundings have changed.
    pub fn smooth_pass(&mut self) {
        let mut star = Vec::new();
        for vertex in 0..self.vertices.len() as u32 {
            self.smooth(vertex, &mut star);
        }
    }

    /// Moves a vertex if that lowers the energy. `star` is scratch space.
    pub fn smooth(&mut self, index: u32, star: &mut Vec<Moved>) {
        let before = *self.vertex(index);
        if before.settled || before.edge.is_none() || before.place == Place::Corner {
            return;
        }
        self.vertex_mut(index).settled = true;
        let (model, energy) = self.model(index);
        let step = match before.place {
            Place::Line(line) => {
                let direction = self.lines[line as usize].direction();
                advance([0.0; 2], direction, model.minimum_along(before.frame.apply(direction)))
            }
            _ => before.frame.inverse().apply(model.minimum()),
        };
        let length = before.frame.length(step);
        if !length.is_finite() || length < LEAST_STEP && energy < SLIVER_ENERGY {
            return;
        }
        for factor in STEP_FACTORS {
            let point = advance(before.site.point, step, factor * (LONGEST_STEP / length).min(1.0));
            let moved = self.vertex_at(before.site, point, before.place);
            self.vertices[index as usize] = Vertex { edge: before.edge, ..moved };
            if self.measure_star(index, energy, star).is_some() {
                return self.commit_move(star, factor * length > FELT_STEP || energy >= SLIVER_ENERGY);
            }
        }
        self.vertices[index as usize] = Vertex { settled: true, ..before };
    }

    /// The quadratic model around a vertex, with each face's metric frozen, and the energy now.
    fn model(&self, index: u32) -> (Model, f64) {
        let vertex = self.vertex(index);
        let inverse = vertex.frame.inverse();
        let axes = [inverse.apply([1.0, 0.0]), inverse.apply([0.0, 1.0])];
        let (mut model, mut energy) = (Model::default(), 0.0);
        for edge in self.star(index) {
            let spokes = [self.end(edge), self.apex(edge)]
                .map(|v| between(vertex.site.point, self.vertex(v).site.point));
            let Shape { frame, distortion } = self.faces[edge.face()].shape;
            // With distortion s = Q / A, Q the sum of squared sides and A the area times 4 sqrt(3):
            // grad s = (grad Q - s grad A) / A, and hess s = (4 I - 2 sym(grad s grad A^T)) / A.
            let ([a, b], images) =
                (spokes.map(|spoke| frame.apply(spoke)), axes.map(|axis| frame.apply(axis)));
            let opposite = between(a, b);
            let over_area = distortion / (dot(a, a) + dot(b, b) + dot(opposite, opposite));
            let of_area = images.map(|image| 0.5 * EQUILATERAL * cross(opposite, image));
            let slope = [0, 1]
                .map(|k| over_area * (-2.0 * dot(advance(a, b, 1.0), images[k]) - distortion * of_area[k]));
            model.gradient = advance(model.gradient, slope, distortion);
            model.add_curvature(1.0, slope, slope);
            model.add_curvature(-2.0 * distortion * over_area, slope, of_area);
            for row in [0, 1].map(|k| [images[0][k], images[1][k]]) {
                model.add_curvature(4.0 * distortion * over_area, row, row);
            }
            energy += shape_energy(distortion);

            let mut pull = |spoke: Point, length: f64| {
                let (image, [slope, curvature]) = (vertex.frame.apply(spoke), length_energy_slopes(length));
                let square = dot(image, image);
                model.gradient = advance(model.gradient, image, -slope / square.sqrt());
                model.add_curvature(curvature / square, image, image);
                energy += length_energy(length);
            };
            pull(spokes[0], self.side(edge).length);
            if self.side(edge.previous()).twin.is_none() {
                pull(spokes[1], self.side(edge.previous()).length);
            }
        }
        (model, energy)
    }

    /// Measures the star of a moved vertex, unless it is invalid or its energy reaches `allowance`.
    fn measure_star(&self, vertex: u32, mut allowance: f64, star: &mut Vec<Moved>) -> Option<()> {
        star.clear();
        for edge in self.star(vertex) {
            let shape = self.shape(self.faces[edge.face()].corners)?;
            allowance -= shape_energy(shape.distortion);
            star.push(Moved { edge, shape, outgoing: 0.0, incoming: None });
        }
        for moved in star {
            if allowance <= 0.0 {
                return None;
            }
            let (end, apex) = (self.end(moved.edge), self.apex(moved.edge));
            moved.outgoing = self.length(vertex, end, apex);
            moved.incoming =
                self.side(moved.edge.previous()).twin.is_none().then(|| self.length(vertex, apex, end));
            allowance -= length_energy(moved.outgoing) + moved.incoming.map_or(0.0, length_energy);
        }
        (allowance > 0.0).then_some(())
    }

    fn commit_move(&mut self, star: &[Moved], is_felt: bool) {
        for &Moved { edge, shape, outgoing, incoming } in star {
            let (end, apex) = (self.end(edge), self.apex(edge));
            self.vertex_mut(end).settled &= !is_felt;
            let face = self.face_mut(edge.face());
            (face.shape, face.settled, face.sides[edge.side()].length) = (shape, false, outgoing);
            let twin = face.sides[edge.side()].twin;
            if let Some(length) = incoming {
                face.sides[edge.previous().side()].length = length;
                self.vertex_mut(apex).settled &= !is_felt;
            }
            if let Some(twin) = twin {
                self.face_mut(twin.face()).sides[twin.side()].length = outgoing;
            }
        }
    }
}
