//! Order selection and anisotropy, and the view of a solve that both work from.

use abi_stable::sabi_types::RRef;
use abi_stable::std_types::{RBox, ROption, RSlice, RStr, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{Element, MeshData, Outcome, System};

/// The host's read-only view of a finished solve. Elements are numbered from 0.
#[sabi_trait]
pub trait View: Sync {
    /// The problem.
    fn system(&self) -> &System;

    /// The allowed order nearest to this one.
    fn clamp_order(&self, order: usize) -> usize;

    /// The order of each element.
    fn orders(&self) -> RSlice<'_, usize>;

    /// The energy error of each element.
    fn errors(&self) -> RSlice<'_, f64>;

    /// The DPG* indicator of each element; empty without a goal.
    fn dual_indicators(&self) -> RSlice<'_, f64>;

    /// On each element, the test norm of the dual solution one order higher minus this order's; empty
    /// without a goal.
    fn dual_errors(&self) -> RSlice<'_, f64>;

    /// The energy error of the whole domain.
    fn total_error(&self) -> f64;

    /// The root of the sum of the squared dual errors; 0 without a goal.
    fn total_dual_error(&self) -> f64;

    /// An element's geometry.
    fn element(&self, element: usize) -> Element;

    /// The element across a side; side `i` runs from corner `i` to the next.
    fn neighbour(&self, element: usize, side: usize) -> ROption<usize>;

    /// The energy error below which an element's error is round-off.
    fn round_off(&self, element: usize) -> f64;

    /// A field's coefficients in an orthonormal basis sorted by degree: degree `d` has `d + 1` of them.
    fn field_coefficients(&self, element: usize, field: usize) -> RVec<f64>;

    /// The element's energy error after solving on it and its neighbours at this order.
    fn patch_error(&self, element: usize, order: usize) -> Outcome<f64>;

    /// Polynomials whose squares add up to the test norm's integrand for the error representation
    /// function. The variables `(s, t)` are those in which the corners are at `(1, 0)` and
    /// `(-1/2, +-sqrt(3)/2)`; the coefficient of `s^(d-j) t^j` is at `d (d + 1) / 2 + j`.
    #[sabi(last_prefix_field)]
    fn residual(&self, element: usize) -> Outcome<RVec<RVec<f64>>>;

    /// The mesh, whose triangles are the elements.
    fn mesh(&self) -> &MeshData;

    /// The tag of a side on the boundary or on a labelled line.
    fn side_tag(&self, element: usize, side: usize) -> ROption<i32>;

    /// The elements that have this vertex of the mesh as a corner.
    fn elements_around(&self, vertex: usize) -> RSlice<'_, usize>;

    /// A field, differentiated so many times by `x` and by `y`, at points of
    /// the reference triangle, whose corners are (0, 0), (1, 0) and (0, 1).
    fn field_values(
        &self,
        element: usize,
        field: usize,
        by_x: usize,
        by_y: usize,
        points: RSlice<'_, [f64; 2]>,
    ) -> RVec<f64>;

    /// [`View::patch_error`] of every element at its entry of `orders`, computed in parallel.
    fn patch_errors(&self, orders: RSlice<'_, usize>) -> Outcome<RVec<f64>>;

    /// Each element's term in the sum that adaptation should lower: its energy error times itself, or
    /// with a goal times its dual error.
    fn indicators(&self) -> RSlice<'_, f64>;

    /// The energy error that each element's estimate misses, since the test functions cannot see all the data.
    fn data_oscillations(&self) -> Outcome<RVec<f64>>;

    /// The size of the goal's DWR estimate, or without a goal the energy error.
    fn estimate(&self) -> f64;

    /// The size below which that estimate is round-off.
    fn estimate_round_off(&self) -> f64;

    /// The names of the arrays that the selection has remembered on earlier meshes.
    fn memory_names(&self) -> RVec<RString>;

    /// One of those arrays, or an empty one. An element has the entry of the earlier element that held its centroid.
    fn memory(&self, name: RStr<'_>) -> RSlice<'_, f64>;

    /// Sets an element's entry of an array for later meshes; this view's arrays stay as they are. Entries that were
    /// never set are NaN.
    fn remember(&self, name: RStr<'_>, element: usize, value: f64);

    /// For each element, its distances from the reference solution: that of one order more on a mesh with each triangle
    /// split in four. It takes that solve.
    fn reference_errors(&self) -> Outcome<RVec<ReferenceErrors>>;
}

/// The L2 distance, on one element, of a reference solution's gradient fields from the polynomials of each order, from 0 to its
/// own. A system without gradients gives all its fields.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, PartialEq)]
pub struct ReferenceErrors {
    /// From those on the element.
    pub whole: RVec<f64>,
    /// From those on each of its four quarters.
    pub quartered: RVec<f64>,
}

/// An owned [`View`].
pub type ViewBox = View_TO<'static, RBox<()>>;

/// A borrowed [`View`].
pub type ViewRef<'a> = View_TO<'a, RRef<'a, ()>>;

/// The order that an element should have next.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq)]
pub struct OrderChoice {
    /// The order, within the view's limits.
    pub order: usize,
    /// The energy error predicted at that order, on the element as it is.
    pub error: f64,
    /// The rate `s > 0` at which the error of the area now covered falls with the size: `h^s`.
    pub rate: f64,
    /// The error predicted one order lower. If given, the host takes that order where it makes
    /// better use of the budget.
    pub error_below: ROption<f64>,
    /// Likewise one order higher.
    pub error_above: ROption<f64>,
    /// The positive factor on the squared error in the sum that the next mesh minimises. By default it
    /// is 1, and with a goal the DPG* indicator over the error.
    pub importance: ROption<f64>,
}

impl OrderChoice {
    /// A firm choice with the rate of a smooth solution, `order + 1`.
    pub fn smooth(order: usize, error: f64) -> Self {
        let unset = ROption::RNone;
        Self {
            order,
            error,
            rate: order as f64 + 1.0,
            error_below: unset,
            error_above: unset,
            importance: unset,
        }
    }

    /// Each order that it offers with its error, the chosen one first.
    pub fn offers(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        let below = self.order.checked_sub(1).zip(self.error_below.into_option());
        let above = self.order.checked_add(1).zip(self.error_above.into_option());
        [Some((self.order, self.error)), below, above].into_iter().flatten()
    }
}

/// A configured `selection` plugin. The host calls it from many threads.
#[sabi_trait]
pub trait Selection: Send + Sync {
    /// Chooses one element's order.
    #[sabi(last_prefix_field)]
    fn select(&self, view: ViewRef<'_>, element: usize) -> Outcome<OrderChoice>;

    /// Chooses every element's order at once, unless the host should ask for each.
    fn select_all(&self, _view: ViewRef<'_>) -> Outcome<ROption<RVec<OrderChoice>>> {
        Outcome::ROk(ROption::RNone)
    }
}

/// An owned [`Selection`].
pub type SelectionBox = Selection_TO<'static, RBox<()>>;

/// The shape that an element should have next.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The long axis over the short one, at least 1.
    pub aspect_ratio: f64,
    /// The angle of the long axis from the x axis, in radians.
    pub angle: f64,
    /// The positive factor by which the new shape is predicted to multiply the error; 1 predicts nothing.
    pub gain: f64,
}

impl Shape {
    /// The shape of an equilateral triangle.
    pub const ROUND: Self = Self { aspect_ratio: 1.0, angle: 0.0, gain: 1.0 };
}

/// A configured `anisotropy` plugin. The host calls it from many threads.
#[sabi_trait]
pub trait Anisotropy: Send + Sync {
    /// Chooses the shape of one element, whose order has been chosen.
    #[sabi(last_prefix_field)]
    fn shape(&self, view: ViewRef<'_>, element: usize, choice: OrderChoice) -> Outcome<Shape>;

    /// Chooses every element's shape at once, unless the host should ask for each.
    fn shape_all(
        &self,
        _view: ViewRef<'_>,
        _choices: RSlice<'_, OrderChoice>,
    ) -> Outcome<ROption<RVec<Shape>>> {
        Outcome::ROk(ROption::RNone)
    }
}

/// An owned [`Anisotropy`].
pub type AnisotropyBox = Anisotropy_TO<'static, RBox<()>>;
