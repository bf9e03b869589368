//! Moving a vertex by a Newton step on the energy of its star.

use hpdpg_mesh::{Freedom, Matrix2, Vector, advance, between};

use super::measure::{EQUILATERAL, length_energy, length_energy_slopes, shape_energy};
use super::workspace::{HalfEdge, Shape, Vertex, Workspace};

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
    gradient: Vector,
    hessian: Matrix2,
}

impl Model {
    /// Adds `weight (a b^T + b a^T) / 2` to the Hessian.
    #[inline]
    fn add_curvature(&mut self, weight: f64, a: Vector, b: Vector) {
        let product = a * b.transpose();
        self.hessian += 0.5 * weight * (product + product.transpose());
    }

    /// The Newton step, unless the model is flat.
    fn minimum(&self) -> Option<Vector> {
        Some(-(self.hessian.try_inverse()? * self.gradient))
    }

    /// The multiple of a direction at which the model is least.
    fn minimum_along(&self, direction: Vector) -> f64 {
        -self.gradient.dot(&direction) / direction.dot(&(self.hessian * direction))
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
        if before.settled || before.edge.is_none() || before.freedom == Freedom::Corner {
            return;
        }
        self.vertex_mut(index).settled = true;
        let (model, energy) = self.model(index);
        let step = match before.freedom {
            Freedom::Line(line) => {
                let direction = self.lines[line as usize].direction();
                model.minimum_along(before.frame.apply(direction)) * direction
            }
            _ => before.frame.inverse() * model.minimum().unwrap_or_default(),
        };
        let length = before.frame.length(step);
        if !length.is_finite() || length < LEAST_STEP && energy < SLIVER_ENERGY {
            return;
        }
        for factor in STEP_FACTORS {
            let point = advance(before.site.point, factor * (LONGEST_STEP / length).min(1.0) * step);
            let moved = self.vertex_at(before.site, point, before.freedom);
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
        let axes = vertex.frame.inverse();
        let (mut model, mut energy) = (Model::default(), 0.0);
        for edge in self.star(index) {
            let spokes = [self.end(edge), self.apex(edge)]
                .map(|v| between(vertex.site.point, self.vertex(v).site.point));
            let Shape { frame, distortion } = self.faces[edge.face()].shape;
            // The distortion is s = Q / A, with Q the sum of squared sides and A the area times 4 sqrt(3).
            // A step t moves the vertex by J t in the face's metric, so grad Q = -2 J^T (a + b),
            // grad s = (grad Q - s grad A) / A, and hess s = (4 J^T J - 2 sym(grad s grad A^T)) / A.
            let jacobian = frame.0 * axes;
            let [a, b] = spokes.map(|spoke| frame.apply(spoke));
            let opposite = b - a;
            let over_area = distortion / (a.norm_squared() + b.norm_squared() + opposite.norm_squared());
            let of_area = 0.5 * EQUILATERAL * (jacobian.transpose() * Vector::new(-opposite.y, opposite.x));
            let slope = over_area * (-2.0 * (jacobian.transpose() * (a + b)) - distortion * of_area);
            model.gradient += distortion * slope;
            model.hessian += 4.0 * distortion * over_area * (jacobian.transpose() * jacobian);
            model.add_curvature(1.0, slope, slope);
            model.add_curvature(-2.0 * distortion * over_area, slope, of_area);
            energy += shape_energy(distortion);

            let mut pull = |spoke: Vector, length: f64| {
                let direction = vertex.frame.apply(spoke).normalize();
                let [slope, curvature] = length_energy_slopes(length);
                model.gradient -= slope * direction;
                model.add_curvature(curvature, direction, direction);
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
