//! What the selection and the anisotropy predict for an element.

use crate::{OrderChoice, Shape, View};

/// An order that an element may take, and the error predicted with it at the element's present size.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// The order.
    pub order: usize,
    /// The logarithm of the element's term in the error: `importance E^2`, or `E eta*` with a goal.
    pub log_error: f64,
}

/// What the strategies leave open for an element, and what they have decided.
#[derive(Clone, Debug)]
pub struct Prediction {
    /// The selection's own choice comes first.
    pub candidates: Vec<Candidate>,
    /// The rate `s` in `h^s`.
    pub rate: f64,
    /// The selection's factor on the squared error.
    pub importance: f64,
    /// The shape that the element's successors should have.
    pub shape: Shape,
}

impl Candidate {
    /// The candidate of an order with this energy error, weighted as the choice says.
    pub fn new(view: &View, element: usize, choice: &OrderChoice, order: usize, error: f64) -> Self {
        let log_energy = error.max(view.round_off(element)).max(f64::MIN_POSITIVE).ln();
        let log_weight = match (choice.importance.into_option(), view.dual_indicators()) {
            (Some(importance), _) => log_energy + importance.ln(),
            (None, Some(indicators)) => indicators[element].max(f64::MIN_POSITIVE).ln(),
            (None, None) => log_energy,
        };
        Self { order, log_error: log_energy + log_weight }
    }
}

impl Prediction {
    /// The allowed orders that a choice offers, with their errors lowered by the shape's gain.
    pub fn new(view: &View, element: usize, choice: &OrderChoice, shape: Shape) -> Self {
        let allowed = choice.offers().filter(|&(order, _)| view.clamp_order(order) == order);
        let candidates =
            allowed.map(|(order, error)| Candidate::new(view, element, choice, order, error * shape.gain));
        Self {
            candidates: candidates.collect(),
            rate: choice.rate,
            importance: choice.importance.unwrap_or(1.0),
            shape,
        }
    }

    /// The prediction for each element.
    pub fn of_all(view: &View, choices: &[OrderChoice], shapes: &[Shape]) -> Vec<Self> {
        let pairs = choices.iter().zip(shapes).enumerate();
        pairs.map(|(element, (choice, &shape))| Self::new(view, element, choice, shape)).collect()
    }
}
