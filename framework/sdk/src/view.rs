//! A finished solve, as strategies see it.

use std::ops::Deref;

use hpdpg_abi::{ViewBox, ViewRef};
use hpdpg_mesh::{Point, Tag};

use crate::convert::mesh_from_data;
use crate::{Element, FieldRole, Mesh, ReferenceErrors, Result, System};

/// A read-only view of the solve. Elements are numbered from 0.
pub struct View<'a>(Host<'a>);

enum Host<'a> {
    Lent(ViewRef<'a>),
    Owned(ViewBox),
}

impl<'a> Deref for Host<'a> {
    type Target = dyn hpdpg_abi::View + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Lent(view) => view,
            Self::Owned(view) => view,
        }
    }
}

impl<'a> View<'a> {
    pub(crate) fn lent(view: ViewRef<'a>) -> Self {
        Self(Host::Lent(view))
    }

    pub(crate) fn owned(view: ViewBox) -> Self {
        Self(Host::Owned(view))
    }

    /// The problem.
    pub fn system(&self) -> &System {
        self.0.system()
    }

    /// The allowed order nearest to this one.
    pub fn clamp_order(&self, order: usize) -> usize {
        self.0.clamp_order(order)
    }

    /// The order of each element.
    pub fn orders(&self) -> &[usize] {
        self.0.orders().into()
    }

    /// The energy error of each element.
    pub fn errors(&self) -> &[f64] {
        self.0.errors().into()
    }

    /// The DPG* indicator of each element, if there is a goal.
    pub fn dual_indicators(&self) -> Option<&[f64]> {
        Some(self.0.dual_indicators().as_slice()).filter(|indicators| !indicators.is_empty())
    }

    /// On each element, the test norm of the dual solution one order higher minus this order's, if
    /// there is a goal.
    pub fn dual_errors(&self) -> Option<&[f64]> {
        Some(self.0.dual_errors().as_slice()).filter(|errors| !errors.is_empty())
    }

    /// The energy error of the whole domain.
    pub fn total_error(&self) -> f64 {
        self.0.total_error()
    }

    /// The root of the sum of the squared dual errors; 0 without a goal.
    pub fn total_dual_error(&self) -> f64 {
        self.0.total_dual_error()
    }

    /// An element's geometry.
    pub fn element(&self, element: usize) -> Element {
        self.0.element(element)
    }

    /// The element across each side; side `i` runs from corner `i` to the next.
    pub fn neighbours(&self, element: usize) -> [Option<usize>; 3] {
        [0, 1, 2].map(|side| self.0.neighbour(element, side).into())
    }

    /// The energy error below which an element's error is round-off.
    pub fn round_off(&self, element: usize) -> f64 {
        self.0.round_off(element)
    }

    /// A field's coefficients in an orthonormal basis sorted by degree: degree `d` has `d + 1` of them.
    pub fn field_coefficients(&self, element: usize, field: usize) -> Vec<f64> {
        self.0.field_coefficients(element, field).into()
    }

    /// The element's energy error after solving on it and its neighbours at this order, with the
    /// global solution's traces on the rim. Element matrices are shared between patches.
    pub fn patch_error(&self, element: usize, order: usize) -> Result<f64> {
        self.0.patch_error(element, order).into()
    }

    /// Polynomials whose squares add up to the test norm's integrand for the error representation
    /// function. The variables `(s, t)` are those in which the corners are at `(1, 0)` and
    /// `(-1/2, +-sqrt(3)/2)`; the coefficient of `s^(d-j) t^j` is at `d (d + 1) / 2 + j`.
    pub fn residual(&self, element: usize) -> Result<Vec<Vec<f64>>> {
        Ok(self.0.residual(element).into_result()?.into_iter().map(Into::into).collect())
    }

    /// [`Self::patch_error`] of every element at its entry of `orders`, computed in parallel.
    pub fn patch_errors(&self, orders: &[usize]) -> Result<Vec<f64>> {
        Ok(self.0.patch_errors(orders.into()).into_result()?.into())
    }

    /// The highest allowed order.
    pub fn max_order(&self) -> usize {
        self.clamp_order(usize::MAX)
    }

    /// The lowest allowed order.
    pub fn min_order(&self) -> usize {
        self.clamp_order(0)
    }

    /// A copy of the mesh, whose triangles are the elements. The next methods read parts of it in place.
    pub fn to_mesh(&self) -> Mesh {
        mesh_from_data(self.0.mesh())
    }

    /// A mesh of the domain with the user's regions. The patches of a curved domain add lines at which nothing happens.
    pub fn with_users_regions(&self, mesh: &Mesh) -> Mesh {
        let mut mesh = mesh.clone();
        if let Some(own) = self.system().parameter("map_region") {
            mesh.regions
                .iter_mut()
                .for_each(|tag| *tag = own.constant_on(*tag).map_or(*tag, |own| own as Tag));
        }
        mesh
    }

    /// The position of each vertex.
    pub fn vertices(&self) -> &[Point] {
        &self.0.mesh().vertices
    }

    /// The vertices of each element, counter-clockwise.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.0.mesh().triangles
    }

    /// The tag of each side that is on the boundary or on a labelled line.
    pub fn side_tags(&self, element: usize) -> [Option<Tag>; 3] {
        [0, 1, 2].map(|side| self.0.side_tag(element, side).into())
    }

    /// The elements that have this vertex as a corner.
    pub fn elements_around(&self, vertex: usize) -> &[usize] {
        self.0.elements_around(vertex).into()
    }

    /// A field at points of the element's reference triangle, whose corners are (0, 0), (1, 0) and (0, 1).
    pub fn field_values(&self, element: usize, field: usize, points: &[Point]) -> Vec<f64> {
        self.field_derivatives(element, field, [0, 0], points)
    }

    /// The same, differentiated `times[0]` times by `x` and `times[1]` times by `y`.
    pub fn field_derivatives(
        &self,
        element: usize,
        field: usize,
        times: [usize; 2],
        points: &[Point],
    ) -> Vec<f64> {
        self.0.field_values(element, field, times[0], times[1], points.into()).into()
    }

    /// The index and unit of each field that shows how smooth the solution is: the gradients, whose constant part,
    /// unlike the solution's own, says something about it. A system without any gives all its fields, and one with
    /// [rough ones](Self::has_rough_gradients) its primary ones.
    pub fn smoothness_fields(&self) -> Vec<(usize, f64)> {
        let all = &self.system().fields;
        let role = if self.has_rough_gradients() { FieldRole::Primary } else { FieldRole::Gradient };
        let has_any = all.iter().any(|field| field.role == role);
        let fields = all.iter().enumerate().filter(|(_, field)| !has_any || field.role == role);
        fields.map(|(index, field)| (index, field.scale)).collect()
    }

    /// Whether it is a viscous [gas](System::IMPORTANCE), whose convection leaves the gradients rough.
    pub fn has_rough_gradients(&self) -> bool {
        let has_gradient = self.system().fields.iter().any(|field| field.role == FieldRole::Gradient);
        has_gradient && self.system().parameter(System::IMPORTANCE).is_some()
    }

    /// Each element's term in the sum that adaptation should lower: its energy error times itself, or
    /// with a goal times its dual error.
    pub fn indicators(&self) -> &[f64] {
        self.0.indicators().into()
    }

    /// The energy error that each element's estimate misses, since the test functions cannot see all the data.
    pub fn data_oscillations(&self) -> Result<Vec<f64>> {
        Ok(self.0.data_oscillations().into_result()?.into())
    }

    /// The size of the goal's DWR estimate, or without a goal the energy error.
    pub fn estimate(&self) -> f64 {
        self.0.estimate()
    }

    /// The size below which that estimate is round-off.
    pub fn estimate_round_off(&self) -> f64 {
        self.0.estimate_round_off()
    }

    /// The names of the arrays that the selection has remembered on earlier meshes.
    pub fn memory_names(&self) -> Vec<String> {
        self.0.memory_names().into_iter().map(Into::into).collect()
    }

    /// One of those arrays. An element has the entry of the earlier element that held its centroid, or NaN if that had none.
    pub fn memory(&self, name: &str) -> Option<&[f64]> {
        Some(self.0.memory(name.into()).as_slice()).filter(|array| !array.is_empty())
    }

    /// Sets an element's entry of an array for later meshes, under any scheme. It is in the checkpoint. This view's arrays
    /// stay as they are.
    pub fn remember(&self, name: &str, element: usize, value: f64) {
        self.0.remember(name.into(), element, value);
    }

    /// For each element, its distances from the reference solution: that of one order more on a mesh with each triangle
    /// split in four. It takes that solve, so ask once, in [`Selection::select_all`](crate::Selection::select_all).
    pub fn reference_errors(&self) -> Result<Vec<ReferenceErrors>> {
        Ok(self.0.reference_errors().into_result()?.into())
    }
}
