//! The fields of a solution as functions of position: what a problem is linearised about, and what goes from
//! mesh to mesh.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock, Weak};

use hpdpg_abi::abi_stable::std_types::{ROption, RSliceMut};
use hpdpg_abi::{Coefficient, FieldRole, Function, Outcome, Points};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, dot};
use hpdpg_mesh::{Location, Locator, Point, Triangle};

use crate::geometry::Geometry;
use crate::quadrature::root_mean_square;
use crate::reference::{Factors, Gauss, basis_at, dimension};
use crate::{Origin, Result, Solution, Space, Triangulation};

/// Gauss points per direction beyond the order, for a projection.
const EXTRA_POINTS: usize = 2;

/// Points on a side belong to the element that lies this share of their spread behind them.
const INWARD_STEP: f64 = 1e-9;

/// Polynomial fields on a mesh.
pub struct Iterate {
    domain: Arc<Triangulation>,
    orders: Vec<usize>,
    /// For each element, its fields in turn.
    pub(super) fields: Vec<Vec<f64>>,
    locator: Arc<OnceLock<Locator>>,
}

impl Solution {
    /// The fields alone, for another solve to start from.
    pub fn iterate(&self) -> Iterate {
        Iterate::on(self.space(), self.coefficients.fields.clone())
    }

    /// The same, or those of the next order if [`Solution::keep_finer_fields`] has kept them.
    pub fn best_iterate(&self) -> Iterate {
        let finer = |fields| Iterate::on(&self.space().reordered(|order| order + 1), fields);
        self.finer_fields.clone().map_or_else(|| self.iterate(), finer)
    }

    /// The root mean square of the primary fields, each in its own unit.
    pub fn primary_size(&self) -> f64 {
        self.space().primary_size(&self.coefficients.fields)
    }

    /// The size of the highest degree of the primary and gradient fields over theirs: about what the mesh misses.
    pub fn unresolved_share(&self) -> f64 {
        let size = |lowest| self.space().size_of(&self.coefficients.fields, is_solved_for, lowest);
        size(|order| order) / size(|_| 0).max(f64::MIN_POSITIVE)
    }
}

pub(super) fn is_solved_for(role: FieldRole) -> bool {
    role != FieldRole::Auxiliary
}

impl Space {
    /// The same of any fields.
    pub(crate) fn primary_size(&self, fields: &[Vec<f64>]) -> f64 {
        self.size_of(fields, |role| role == FieldRole::Primary, |_| 0)
    }

    /// The root mean square of the fields of some roles, each in its unit, from a degree on that follows the order.
    pub(crate) fn size_of(
        &self,
        fields: &[Vec<f64>],
        counts: fn(FieldRole) -> bool,
        lowest: fn(usize) -> usize,
    ) -> f64 {
        let mut integral = 0.0;
        for (element, (fields, &order)) in fields.iter().zip(&self.orders).enumerate() {
            let (mass, first) = (
                2.0 * self.domain.mesh.triangle(element).area(),
                dimension(lowest(order)) - lowest(order) - 1,
            );
            let named = fields.chunks(dimension(order)).zip(&self.problem.system().fields);
            for (own, field) in named.filter(|(_, field)| counts(field.role)) {
                integral += mass * dot(&own[first..], &own[first..]) / field.scale.powi(2);
            }
        }
        (integral / self.domain.area).sqrt()
    }
}

impl Iterate {
    fn on(space: &Space, fields: Vec<Vec<f64>>) -> Self {
        Self { domain: space.domain.clone(), orders: space.orders.clone(), fields, locator: Arc::default() }
    }

    /// The fields that have these [`Iterate::numbers`] in a space, unless their count is wrong.
    pub fn from_numbers(space: &Space, mut numbers: &[f64]) -> Option<Self> {
        let count = space.problem.system().fields.len();
        let take = |&order: &usize| Some(numbers.split_off(..count * dimension(order))?.to_vec());
        let fields = space.orders.iter().map(take).collect::<Option<_>>()?;
        numbers.is_empty().then(|| Self::on(space, fields))
    }

    /// The coefficients of every field on every element.
    pub fn numbers(&self) -> Vec<f64> {
        self.fields.concat()
    }

    /// For each field, its values at points of an element's reference triangle.
    pub fn evaluate(&self, element: usize, points: &[Point]) -> Vec<Vec<f64>> {
        let basis = basis_at(self.orders[element], points);
        self.fields[element].chunks(basis.columns()).map(|field| basis.times(field)).collect()
    }

    /// The L2 projection of one function per field.
    pub fn from_functions(space: &Space, functions: &[Coefficient]) -> Result<Self> {
        Self::project(space, |_, geometry, points| {
            let batch = geometry.inner_points(points);
            functions.iter().map(|function| batch.evaluate(Origin::Pde, function)).collect()
        })
    }

    /// The L2 projection onto other orders, or another mesh of the same domain.
    pub fn carried_to(&self, space: &Space) -> Result<Self> {
        let locator = self.locator();
        Self::project(space, |_, geometry, points| {
            let places = points.iter().filter_map(|&point| locator.nearest(geometry.triangle.point(point)));
            let places: Vec<Location> = places.collect();
            let mut values = vec![Vec::with_capacity(points.len()); self.field_count()];
            for run in places.chunk_by(|a, b| a.element == b.element) {
                let references: Vec<Point> = run.iter().map(|place| place.reference).collect();
                for (values, own) in values.iter_mut().zip(self.evaluate(run[0].element, &references)) {
                    values.extend(own);
                }
            }
            Ok(values)
        })
    }

    /// The L2 projection of functions that give each field's values at points of an element's reference triangle.
    pub fn from_values(
        space: &Space,
        values: impl Fn(usize, &[Point]) -> Vec<Vec<f64>> + Sync,
    ) -> Result<Self> {
        Self::project(space, |element, _, points| Ok(values(element, points)))
    }

    /// The exact L2 projection of a solution on a [refined](hpdpg_mesh::Mesh::refined) mesh, at the same orders.
    pub(crate) fn merged(fine: &Solution, space: &Space) -> Result<Self> {
        let fields = space.map_elements(|element| {
            let (order, parent) = (space.orders[element], space.domain.mesh.triangle(element));
            let (points, weights) = rule(order);
            let mut fields = vec![0.0; fine.coefficients.fields[4 * element].len()];
            for child in 4 * element..4 * element + 4 {
                let triangle = fine.space().domain.mesh.triangle(child);
                let places: Vec<Point> =
                    points.iter().map(|&at| reference_point(&parent, triangle.point(at))).collect();
                let basis = basis_at(order, &places);
                for (field, mut values) in
                    fields.chunks_mut(dimension(order)).zip(fine.evaluate(child, &points))
                {
                    values.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight);
                    basis.add_transpose_times(field, 0.25, &values);
                }
            }
            Ok(fields)
        })?;
        Ok(Self::on(space, fields))
    }

    /// The coefficients of an element's fields in turn.
    pub(crate) fn on_element(&self, element: usize) -> &[f64] {
        &self.fields[element]
    }

    /// `sample` gives each field's values at points of an element's reference triangle.
    fn project(
        space: &Space,
        sample: impl Fn(usize, &Geometry, &[Point]) -> Result<Vec<Vec<f64>>> + Sync,
    ) -> Result<Self> {
        let fields = space.map_elements(|element| {
            let order = space.orders[element];
            let (points, weights) = rule(order);
            let samples = sample(element, &Geometry::new(&space.domain, element), &points)?;
            let mut fields = vec![0.0; samples.len() * dimension(order)];
            for (field, mut values) in fields.chunks_mut(dimension(order)).zip(samples) {
                values.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight);
                Factors::gauss(order + EXTRA_POINTS).add_moments(order, &values, field);
            }
            Ok(fields)
        })?;
        Ok(Self::on(space, fields))
    }

    /// The iterate plus a multiple of other fields of the same space.
    pub(super) fn plus(&self, factor: f64, change: &[Vec<f64>]) -> Self {
        Self {
            domain: self.domain.clone(),
            orders: self.orders.clone(),
            fields: sum(&self.fields, factor, change),
            locator: self.locator.clone(),
        }
    }

    /// The root mean square on an element of the primary fields' highest degree, each in its unit.
    pub(super) fn highest_degree(&self, element: usize, space: &Space) -> f64 {
        let order = self.orders[element];
        let named = self.fields[element].chunks(dimension(order)).zip(&space.problem.system().fields);
        let primary = named.filter(|(_, field)| field.role == FieldRole::Primary);
        primary
            .map(|(own, field)| root_mean_square(&own[own.len() - order - 1..]) / field.scale)
            .fold(0.0, f64::hypot)
    }

    /// The mesh that it lives on.
    pub fn domain(&self) -> &Triangulation {
        &self.domain
    }

    /// The root mean square of a field.
    pub fn size(&self, field: usize) -> f64 {
        let of_element = |(element, (fields, &order)): (usize, (&Vec<f64>, &usize))| {
            let own = &fields[field * dimension(order)..][..dimension(order)];
            2.0 * self.domain.mesh.triangle(element).area() * dot(own, own)
        };
        (self.fields.iter().zip(&self.orders).enumerate().map(of_element).sum::<f64>() / self.domain.area)
            .sqrt()
    }

    /// Each field as a function of points that lie in one element of the iterate's mesh.
    pub fn functions(self: &Arc<Self>) -> Vec<Coefficient> {
        self.locator();
        (0..self.field_count())
            .map(|field| Coefficient::new(Field { iterate: self.clone(), field }))
            .collect()
    }

    fn field_count(&self) -> usize {
        self.fields[0].len() / dimension(self.orders[0])
    }

    fn locator(&self) -> &Locator {
        self.locator.get_or_init(|| Locator::new(&self.domain.mesh))
    }

    /// The element that holds a batch of points, and its basis at them.
    fn basis(&self, points: Points<'_>) -> (usize, Matrix) {
        let all = || points.x.iter().zip(points.y.iter()).map(|(&x, &y)| [x, y]);
        let first = [points.x[0], points.y[0]];
        let inside = [0, 1].map(|axis| {
            let offset = all().map(|point| point[axis] - first[axis]).sum::<f64>() / points.x.len() as f64;
            let spread = all().map(|[x, y]| (x - first[0]).abs() + (y - first[1]).abs()).fold(0.0, f64::max);
            let step = INWARD_STEP * spread + 8.0 * f64::EPSILON * first[0].abs().max(first[1].abs());
            first[axis] + offset - step * points.normal[axis]
        });
        let element = self.locator().nearest(inside).map_or(0, |place| place.element);
        let triangle = self.domain.mesh.triangle(element);
        let references: Vec<Point> = all().map(|point| reference_point(&triangle, point)).collect();
        (element, basis_at(self.orders[element], &references))
    }
}

/// The points and weights on the reference triangle for a projection onto this order.
fn rule(order: usize) -> (Vec<Point>, Vec<f64>) {
    let rule = Gauss::get(order + EXTRA_POINTS);
    let line = || rule.nodes.iter().zip(&rule.weights);
    let grid = line().flat_map(|(b, across)| {
        line().map(move |(a, along)| ([a * (1.0 - b), *b], along * across * (1.0 - b)))
    });
    grid.unzip()
}

fn reference_point(triangle: &Triangle, point: Point) -> Point {
    let offset = [0, 1].map(|axis| point[axis] - triangle.0[0][axis]);
    triangle.reference_gradients().map(|gradient| dot(&gradient, &offset))
}

/// `first + factor second`, element by element.
pub(super) fn sum(first: &[Vec<f64>], factor: f64, second: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut sum = first.to_vec();
    sum.iter_mut().zip(second).for_each(|(sum, second)| axpy(sum, factor, second));
    sum
}

/// One field of an iterate.
struct Field {
    iterate: Arc<Iterate>,
    field: usize,
}

/// The basis at the last batch of points. Every term of an element asks for the same ones.
struct LastBatch {
    /// Tells the space, which the iterates of one iteration share.
    locator: Weak<OnceLock<Locator>>,
    x: Vec<f64>,
    y: Vec<f64>,
    normal: Point,
    element: usize,
    basis: Matrix,
}

thread_local! {
    /// One of many points and one of a few, so that the corners of a cell do not displace the element's grid.
    static LAST_BATCHES: RefCell<[Option<LastBatch>; 2]> = const { RefCell::new([None, None]) };
}

impl Function for Field {
    fn constant_on(&self, _: i32) -> ROption<f64> {
        ROption::RNone
    }

    fn evaluate(&self, points: Points<'_>, mut values: RSliceMut<'_, f64>) -> Outcome<()> {
        if values.is_empty() {
            return Outcome::ROk(());
        }
        let locator = Arc::downgrade(&self.iterate.locator);
        LAST_BATCHES.with_borrow_mut(|batches| {
            let last = &mut batches[usize::from(values.len() < 8)];
            last.take_if(|last| {
                let is_same_place =
                    last.x == points.x[..] && last.y == points.y[..] && last.normal == points.normal;
                !(is_same_place && last.locator.ptr_eq(&locator))
            });
            let LastBatch { element, basis, .. } = last.get_or_insert_with(|| {
                let (element, basis) = self.iterate.basis(points);
                LastBatch {
                    locator,
                    x: points.x.to_vec(),
                    y: points.y.to_vec(),
                    normal: points.normal,
                    element,
                    basis,
                }
            });
            let size = basis.columns();
            values.copy_from_slice(&basis.times(&self.iterate.fields[*element][self.field * size..][..size]));
        });
        Outcome::ROk(())
    }
}
