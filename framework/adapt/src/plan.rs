//! What the strategies wish for each element.

use hpdpg_abi::{OrderChoice, Shape, View};
use hpdpg_dpg::try_map;
use hpdpg_sdk::Kind;

use crate::view::SolveView;
use crate::{AdaptError, Cycle, Method, Result};

/// An order that an element may take, and the error predicted with it at the element's present size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub order: usize,
    /// The logarithm of the element's summand in the error: `E^2`, or `E eta*` with a goal.
    pub log_error: f64,
}

/// What the strategies leave open for an element, and what they have decided.
#[derive(Clone, Debug)]
pub(crate) struct Wish {
    /// The selection's own choice comes first.
    pub candidates: Vec<Candidate>,
    pub rate: f64,
    /// The selection's factor on the squared error.
    pub importance: f64,
    pub shape: Shape,
}

/// What wishes are asked for. Only remeshing gives an element its wished shape, and so the gain from that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Remesh,
    Refit,
}

impl Method {
    pub(crate) fn wishes(&self, cycle: &Cycle, purpose: Purpose) -> Result<Vec<Wish>> {
        let view = SolveView::new(cycle, self);
        try_map(cycle.state.orders.len(), |element| {
            let choice = self.select(&view, element)?;
            let shape = view.lend(Kind::Anisotropy, |view| self.anisotropy.shape(view, element, choice))?;
            check_shape(element, shape)?;
            let gain = if purpose == Purpose::Remesh { shape.gain } else { 1.0 };
            Ok(Wish {
                candidates: self.candidates(&view, element, choice, gain),
                rate: choice.rate,
                importance: choice.importance.unwrap_or(1.0),
                shape,
            })
        })
    }

    fn select(&self, view: &SolveView, element: usize) -> Result<OrderChoice> {
        let choice = view.lend(Kind::Selection, |view| self.selection.select(view, element))?;
        self.check_choice(element, choice).map(|()| choice)
    }

    fn candidates(&self, view: &SolveView, element: usize, choice: OrderChoice, gain: f64) -> Vec<Candidate> {
        let floor = view.round_off(element).max(f64::MIN_POSITIVE);
        let candidate = |(order, error): (usize, f64)| {
            let log_energy = (error * gain).max(floor).ln();
            let log_weight = match (choice.importance.into_option(), view.dual_indicators().get(element)) {
                (Some(importance), _) => log_energy + importance.ln(),
                (None, Some(indicator)) => indicator.max(f64::MIN_POSITIVE).ln(),
                (None, None) => log_energy,
            };
            Candidate { order, log_error: log_energy + log_weight }
        };
        offers(choice)
            .filter(|&(order, _)| self.settings.clamp_order(order) == order)
            .map(candidate)
            .collect()
    }

    fn check_choice(&self, element: usize, choice: OrderChoice) -> Result<()> {
        let (order, allowed) = (choice.order, self.settings.min_order..=self.settings.max_order);
        let is_positive = |value: &f64| *value > 0.0 && value.is_finite();
        let fault = if !allowed.contains(&order) {
            format!("the order {order}, outside {} to {}", allowed.start(), allowed.end())
        } else if let Some((_, error)) =
            offers(choice).find(|(_, error)| !(0.0..f64::INFINITY).contains(error))
        {
            format!("the error {error}")
        } else if !is_positive(&choice.rate) {
            format!("the rate {}", choice.rate)
        } else if let Some(importance) = choice.importance.into_option().filter(|value| !is_positive(value)) {
            format!("the importance {importance}")
        } else {
            return Ok(());
        };
        Err(AdaptError::fault(Kind::Selection, format!("it gave element {element} {fault}")))
    }
}

/// Each order that a choice offers, with its error. The chosen order is at least 1.
fn offers(choice: OrderChoice) -> impl Iterator<Item = (usize, f64)> {
    let others = [(choice.order - 1, choice.error_below), (choice.order + 1, choice.error_above)];
    let others = others.into_iter().filter_map(|(order, error)| Some((order, error.into_option()?)));
    std::iter::once((choice.order, choice.error)).chain(others)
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
    Err(AdaptError::fault(Kind::Anisotropy, format!("it gave element {element} {fault}")))
}
