//! What the strategies wish for each element.

use hpdpg_abi::{OrderChoice, Shape, View};
use hpdpg_dpg::try_map;

use crate::view::SolveView;
use crate::{Cycle, Method, Result, Role};

/// The order and shape chosen for an element, and the error predicted with them at its present size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wish {
    pub order: usize,
    /// The logarithm of the element's summand in the error: `E^2`, or `E eta*` with a goal.
    pub log_error: f64,
    pub rate: f64,
    pub shape: Shape,
}

impl Method {
    pub(crate) fn choose_orders_and_shapes(&self, cycle: &Cycle) -> Result<Vec<Wish>> {
        let view = SolveView::new(cycle, &self.settings);
        try_map(cycle.state.orders.len(), |element| {
            let choice = view.lend(Role::Selection, |view| self.selection.select(view, element))?;
            self.check_choice(element, choice)?;
            let shape = view.lend(Role::Anisotropy, |view| self.anisotropy.shape(view, element, choice))?;
            check_shape(element, shape)?;
            let energy = (choice.error * shape.gain).max(view.round_off(element));
            let weight = cycle.goal.as_ref().map_or(energy, |goal| goal.indicators[element]);
            let log_error = energy.max(f64::MIN_POSITIVE).ln() + weight.max(f64::MIN_POSITIVE).ln();
            Ok(Wish { order: choice.order, log_error, rate: choice.rate, shape })
        })
    }

    fn check_choice(&self, element: usize, OrderChoice { order, error, rate }: OrderChoice) -> Result<()> {
        let allowed = self.settings.min_order..=self.settings.max_order;
        let fault = if !allowed.contains(&order) {
            format!("the order {order}, outside {} to {}", allowed.start(), allowed.end())
        } else if !(0.0..f64::INFINITY).contains(&error) {
            format!("the error {error}")
        } else if !(rate > 0.0 && rate.is_finite()) {
            format!("the rate {rate}")
        } else {
            return Ok(());
        };
        Err(Role::Selection.fault(format!("it gave element {element} {fault}")))
    }
}

fn check_shape(element: usize, Shape { aspect_ratio, angle, gain }: Shape) -> Result<()> {
    let fault = if !(1.0..f64::INFINITY).contains(&aspect_ratio) {
        format!("the aspect ratio {aspect_ratio}, not a finite number from 1")
    } else if !angle.is_finite() {
        format!("the angle {angle}")
    } else if !(gain > 0.0 && gain.is_finite()) {
        format!("the gain {gain}")
    } else {
        return Ok(());
    };
    Err(Role::Anisotropy.fault(format!("it gave element {element} {fault}")))
}
