//! Chakraborty and May's criterion: the order that reaches the present error at the least cost.

use hpdpg_sdk::{OrderChoice, Result, View};

/// The number of unknowns of one field at this order.
pub fn cost(order: usize) -> f64 {
    ((order + 1) * (order + 2) / 2) as f64
}

/// Among the orders `q` within one of the element's own `p`, the one with the least
/// `(E_q / E_p)^(2 / (q + 2)) cost(q)`. Errors count as round-off at least, so an element on which
/// the solution is a polynomial goes down to that polynomial's degree.
pub fn cheapest_order(
    view: &View,
    element: usize,
    error_at: impl Fn(usize) -> Result<f64>,
) -> Result<OrderChoice> {
    let (present, floor) =
        (view.clamp_order(view.orders()[element]), view.round_off(element).max(f64::MIN_POSITIVE));
    let reference = error_at(present)?.max(floor);
    let mut best = (cost(present), OrderChoice::smooth(present, reference));
    for order in [present - 1, present + 1].into_iter().filter(|&order| view.clamp_order(order) == order) {
        let error = error_at(order)?.max(floor);
        let price = (error / reference).powf(2.0 / (order as f64 + 2.0)) * cost(order);
        if price < best.0 {
            best = (price, OrderChoice::smooth(order, error));
        }
    }
    Ok(best.1)
}

/// The criterion for an error that each further order multiplies by `ratio`.
pub fn cheapest_geometric(view: &View, element: usize, ratio: f64) -> Result<OrderChoice> {
    let (present, error) = (view.orders()[element] as i32, view.errors()[element]);
    cheapest_order(view, element, |order| Ok(error * ratio.powi(order as i32 - present)))
}

/// The classical choice between `p` and `h`: one order more, which multiplies the error by `gain`, or else the same order.
pub fn raised_if(view: &View, element: usize, gain: Option<f64>) -> OrderChoice {
    let (present, error) = (view.orders()[element], view.errors()[element]);
    let order = view.clamp_order(present + usize::from(gain.is_some()));
    OrderChoice::smooth(order, error * gain.filter(|_| order > present).unwrap_or(1.0))
}
