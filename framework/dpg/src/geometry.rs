//! An element's map from the reference triangle, and plugins' coefficients on it.

use hpdpg_abi::{Coefficient, Derivative, Element, Points};
use hpdpg_mesh::{Mesh, Point, Tag, Triangle};

use crate::{DpgError, Origin, Result};

/// One straight triangle.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    pub triangle: Triangle,
    pub region: Tag,
    /// Twice the area: the mass matrix is this times the identity.
    pub determinant: f64,
    gradients: [Point; 2],
}

impl Geometry {
    pub fn new(mesh: &Mesh, element: usize) -> Self {
        let triangle = mesh.triangle(element);
        let (determinant, gradients) = (2.0 * triangle.area(), triangle.reference_gradients());
        Self { triangle, region: mesh.regions[element], determinant, gradients }
    }

    pub fn element(&self) -> Element {
        Element { corners: self.triangle.0, area: 0.5 * self.determinant, region: self.region }
    }

    /// A derivative as a combination of the identity, `d/dxi` and `d/deta`.
    pub fn operator(&self, derivative: Derivative) -> [f64; 3] {
        let along = |axis: usize| [0.0, self.gradients[0][axis], self.gradients[1][axis]];
        match derivative {
            Derivative::None => [1.0, 0.0, 0.0],
            Derivative::X => along(0),
            Derivative::Y => along(1),
        }
    }

    /// The distance, in reference coordinates, below which the rounding of `x` and `y` blurs points.
    pub fn resolution(&self) -> f64 {
        let blur = |axis: usize| {
            let magnitude = self.triangle.0.iter().map(|corner| corner[axis].abs()).fold(0.0, f64::max);
            magnitude * (self.gradients[0][axis].abs() + self.gradients[1][axis].abs())
        };
        16.0 * f64::EPSILON * (blur(0) + blur(1))
    }

    /// A coefficient's value, if it is a finite constant here.
    pub fn constant(&self, coefficient: &Coefficient) -> Option<f64> {
        coefficient.constant_on(self.region).filter(|value| value.is_finite())
    }

    /// A batch with no points yet.
    pub fn batch(&self, normal: Point, capacity: usize) -> Batch {
        Batch {
            x: Vec::with_capacity(capacity),
            y: Vec::with_capacity(capacity),
            normal,
            region: self.region,
        }
    }

    /// The images of points of the reference triangle.
    pub fn inner_points(&self, reference: &[Point]) -> Batch {
        let mut batch = self.batch([0.0; 2], reference.len());
        reference.iter().for_each(|&point| batch.push(self.triangle.point(point)));
        batch
    }
}

/// Points of one element.
pub(crate) struct Batch {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    normal: Point,
    region: Tag,
}

impl Batch {
    pub fn push(&mut self, [x, y]: Point) {
        self.x.push(x);
        self.y.push(y);
    }

    /// A coefficient's values, which are finite.
    pub fn evaluate(&self, origin: Origin, coefficient: &Coefficient) -> Result<Vec<f64>> {
        let mut values = vec![f64::NAN; self.x.len()];
        let points =
            Points { x: self.x[..].into(), y: self.y[..].into(), normal: self.normal, region: self.region };
        coefficient.evaluate(points, &mut values).map_err(|error| DpgError::Plugin { origin, error })?;
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(values),
            Some(at) => Err(origin
                .fault(format!("a coefficient is {} at x = {}, y = {}", values[at], self.x[at], self.y[at]))),
        }
    }
}
