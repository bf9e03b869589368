//! Recovering the derivatives of order `p + 1`, which an element's own polynomial lacks.
//!
//! A polynomial of that degree is fitted by least squares to the solution on the element and on the near parts
//! of its neighbours in the same region. All is done in the frame where the element is equilateral and has the
//! unit disc's area, so that a thin element is as well conditioned as any.

use std::f64::consts::PI;

use hpdpg_sdk::mesh::{Point, Triangle};
use hpdpg_sdk::sizing::{UNIT_AREA, cost, own_metric};
use hpdpg_sdk::{Mesh, Shape, View};
use nalgebra::{DMatrix, Matrix2, Vector2};

use super::form::{Forms, disc_to_ellipse};

/// The reference triangle.
const CORNERS: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

/// What is recovered on one element.
pub struct Recovered {
    /// The leading terms of the fields, each over its scale, in the frame.
    pub forms: Forms,
    /// The mean squared difference between the fitted polynomials and the element's own.
    pub misfit: f64,
    /// The map from the frame, about the centroid.
    from_frame: Matrix2<f64>,
}

impl Recovered {
    /// The physical shape of the frame's ellipse with this stretch.
    pub fn shape(&self, stretch: Vector2<f64>) -> Shape {
        let sides = self.from_frame * disc_to_ellipse(stretch) * equilateral_sides();
        let metric = own_metric(&Triangle([[0.0; 2], sides.column(0).into(), sides.column(1).into()]));
        Shape { aspect_ratio: metric.aspect_ratio(), angle: metric.angle(), gain: 1.0 }
    }
}

/// Points of one element, in its reference triangle and in the frame.
struct Samples {
    element: usize,
    reference: Vec<Point>,
    framed: Vec<Vector2<f64>>,
}

/// `reach` is how far a neighbour is sampled beyond the shared side, in heights of the element.
pub fn recover(view: &View, mesh: &Mesh, element: usize, fields: &[usize], reach: f64) -> Recovered {
    let degree = view.orders()[element] + 1;
    let samples = sample_patch(view, mesh, element, degree, reach);
    let points: Vec<Vector2<f64>> = samples.iter().flat_map(|samples| samples.framed.clone()).collect();
    let radius = points.iter().map(|point| point.amax()).fold(0.0, f64::max);
    let basis = chebyshev_products(degree, &points, radius);
    let values = fields.iter().flat_map(|&field| {
        let scale = view.system().fields[field].scale;
        let values =
            samples.iter().flat_map(move |own| view.field_values(own.element, field, &own.reference));
        values.map(move |value| value / scale)
    });
    let values = DMatrix::from_iterator(points.len(), fields.len(), values);
    let fitted = least_squares(basis.clone(), values.clone());
    let own = samples[0].framed.len();
    let misfit = (basis.rows(0, own) * &fitted - values.rows(0, own)).norm_squared() / own as f64;
    // T_i has the leading coefficient 2^(i - 1), and T_0 has 1.
    let leading = |i: usize| 2f64.powi(i.max(1) as i32 - 1) / radius.powi(i as i32);
    let first = fitted.nrows() - (degree + 1);
    let form =
        |field| (0..=degree).map(|j| fitted[(first + j, field)] * leading(degree - j) * leading(j)).collect();
    let forms = Forms::new(degree, (0..fields.len()).map(form).collect());
    let from_frame =
        mesh.triangle(element).jacobian() * equilateral_sides().try_inverse().unwrap_or_default();
    Recovered { forms, misfit, from_frame }
}

/// The element's points first, then its neighbours'.
fn sample_patch(view: &View, mesh: &Mesh, element: usize, degree: usize, reach: f64) -> Vec<Samples> {
    let centre = mesh.triangle(element);
    let to_frame =
        |point: Point| equilateral_sides() * Vector2::from(centre.reference(point)).add_scalar(-1.0 / 3.0);
    let sample = |element: usize, part: Triangle, degree: usize| {
        let reference: Vec<Point> = lattice(degree).map(|point| part.point(point)).collect();
        let framed = Triangle(mesh.triangle(element).0.map(|corner| to_frame(corner).into()));
        Samples {
            element,
            framed: reference.iter().map(|&point| framed.point(point).into()).collect(),
            reference,
        }
    };
    let mut samples = vec![sample(element, Triangle(CORNERS), degree + 1)];
    for neighbour in view.neighbours(element).into_iter().flatten() {
        let Some(side) = view.neighbours(neighbour).iter().position(|&other| other == Some(element)) else {
            continue;
        };
        if mesh.regions[neighbour] != mesh.regions[element] {
            continue;
        }
        // The neighbour's far corner is drawn towards the middle of the shared side.
        let [from, to, far] = [0, 1, 2].map(|turn| Vector2::from(CORNERS[(side + turn) % 3]));
        let middle = 0.5 * (from + to);
        let [near_place, far_place] =
            [middle, far].map(|at| to_frame(mesh.triangle(neighbour).point(at.into())));
        let height = equilateral_sides().column(0).norm() * 0.75f64.sqrt();
        let apex = middle.lerp(&far, (reach * height / (far_place - near_place).norm()).min(1.0));
        samples.push(sample(neighbour, Triangle([from, to, apex].map(Into::into)), degree / 2 + 1));
    }
    samples
}

/// The Jacobian of an equilateral triangle with the unit disc's area.
fn equilateral_sides() -> Matrix2<f64> {
    Matrix2::new(1.0, 0.5, 0.0, 0.75f64.sqrt()) * (PI / UNIT_AREA).sqrt()
}

/// Points inside the reference triangle that determine a polynomial of this degree. They crowd towards the
/// sides as Chebyshev's do, since a fit at equal spacing is unstable.
fn lattice(degree: usize) -> impl Iterator<Item = Point> {
    let node = move |at: usize| (0.5 * PI * (at as f64 + 0.5) / (degree + 1) as f64).sin().powi(2);
    (0..=degree).flat_map(move |i| {
        (0..=degree - i).map(move |j| {
            let nodes = [node(i), node(j), node(degree - i - j)];
            let rest = (1.0 - nodes.iter().sum::<f64>()) / 3.0;
            [nodes[0] + rest, nodes[1] + rest]
        })
    })
}

/// A row per point and a column per `T_(d - j)(s / radius) T_j(t / radius)`, sorted by `d` and then `j`.
fn chebyshev_products(degree: usize, points: &[Vector2<f64>], radius: f64) -> DMatrix<f64> {
    let [along_s, along_t] = [0, 1].map(|axis| {
        DMatrix::from_fn(points.len(), degree + 1, |row, i| {
            (i as f64 * (points[row][axis] / radius).acos()).cos()
        })
    });
    let mut basis = DMatrix::zeros(points.len(), cost(degree) as usize);
    let powers = (0..=degree).flat_map(|d| (0..=d).map(move |j| (d - j, j)));
    for (mut column, (i, j)) in basis.column_iter_mut().zip(powers) {
        column.copy_from(&along_s.column(i).component_mul(&along_t.column(j)));
    }
    basis
}

fn least_squares(matrix: DMatrix<f64>, mut values: DMatrix<f64>) -> DMatrix<f64> {
    let unknowns = matrix.ncols();
    let factors = matrix.qr();
    factors.q_tr_mul(&mut values);
    let solution = factors.unpack_r().solve_upper_triangular(&values.rows(0, unknowns));
    solution.unwrap_or_else(|| DMatrix::zeros(unknowns, values.ncols()))
}
