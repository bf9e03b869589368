//! A finished solve, as strategies see it.

use hpdpg_abi::ViewRef;

use crate::{Element, Result, System};

/// A read-only view of the solve. Elements are numbered from 0.
pub struct View<'a>(pub(crate) ViewRef<'a>);

impl View<'_> {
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
}
