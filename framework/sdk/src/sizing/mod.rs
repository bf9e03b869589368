//! The parts that metric-based schemes are made of.
//!
//! The strategies give a [`Prediction`] for each element. The [`SizeModel`] turns these into a [`Target`]
//! for each, [`vertex_means`] or a [`ShapeMean`] moves the targets to the vertices, and a [`BudgetFit`]
//! remeshes until the budget is met. A scheme with its own cost or error term takes its sizes from [`Resizing`].

mod average;
mod budget;
mod model;
mod prediction;
mod resizing;
mod spectrum;

pub use average::{ShapeMean, stretch_along, stretch_towards, vertex_means};
pub use budget::{BudgetFit, Remeshed};
pub use model::{SizeModel, Target, UNIT_AREA, own_metric};
pub use prediction::{Candidate, Prediction};
pub use resizing::Resizing;
pub use spectrum::{FITTED_DEGREES, Source, Spectrum};

/// The number of unknowns of one field on an element of this order.
pub fn cost(order: usize) -> f64 {
    ((order + 1) * (order + 2) / 2) as f64
}

/// The `ndof` of a mesh with these orders.
pub fn ndof(orders: &[usize]) -> f64 {
    orders.iter().copied().map(cost).sum()
}

/// The logarithm of the price per unknown at which a cost, which falls with it, meets the budget.
pub fn log_price(cost: impl Fn(f64) -> f64, budget: f64) -> f64 {
    bisect([700.0, -1500.0], 1e-5, |log_price| cost(log_price) <= budget)
}

/// The point nearest to `bad`, coming from `good`, at which a monotone condition holds.
pub fn bisect([mut good, mut bad]: [f64; 2], tolerance: f64, holds: impl Fn(f64) -> bool) -> f64 {
    while (good - bad).abs() > tolerance {
        let middle = good.midpoint(bad);
        if holds(middle) { good = middle } else { bad = middle }
    }
    good
}
