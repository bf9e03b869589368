//! Fitting orders and vertices to the errors on the mesh that the remesher actually made.
//!
//! An element that came out a third too large has many times its share of the error. Moving orders
//! by one, from the elements with the least to gain to those with the most, evens that out in part.
//! Moving vertices does the rest. Each gains more with a solve of its own than both do with one.

use hpdpg_sdk::sizing::{Candidate, Prediction, cost, log_price, ndof};
use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Result, Setup, Shape, Solved, Step, View};

use super::relocate::Relocation;
use super::{better, merit};

pub struct Refit {
    relocation: Relocation,
    relocations: usize,
    relocation_gain: f64,
}

impl Refit {
    pub fn options() -> Vec<OptionSpec> {
        let count = "How often the refit moves the vertices and solves again at most,";
        let gain = "while each time lowers the error to this share.";
        let own = vec![
            OptionSpec::new("relocations", "integer up to 100", count).with_default(3),
            OptionSpec::new("relocation_gain", "number from 0 to 1", gain).with_default(0.9),
        ];
        [own, Relocation::options()].concat()
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            relocation: Relocation::new(setup)?,
            relocations: setup.get::<Given>("relocations")?.at_most(100)?,
            relocation_gain: setup.get::<Given>("relocation_gain")?.within(0.0..=1.0)?,
        })
    }

    /// Solves again with other orders and then with moved vertices, and returns the best solve.
    pub fn improve(&self, step: &Step, solved: Solved) -> Result<Solved> {
        let predictions = predictions_in_place(step, &solved)?;
        let orders = cheapest_orders(&predictions, step.budget());
        let mesh = solved.mesh().clone();
        let mut best = better(step, merit(&solved), solved, &mesh, &orders)?;
        for _ in 0..self.relocations {
            let before = merit(&best);
            let orders = best.orders().to_vec();
            let mesh =
                self.relocation.moved(best.mesh(), &orders, &error_terms(&best, &predictions), &predictions);
            best = better(step, before, best, &mesh, &orders)?;
            if merit(&best) >= self.relocation_gain * before {
                break;
            }
        }
        Ok(best)
    }
}

/// The predictions for elements that keep their shapes, and so gain nothing from new ones. Each may also
/// keep its order, so the budget holds even if the selection insists on higher ones.
fn predictions_in_place(step: &Step, solved: &Solved) -> Result<Vec<Prediction>> {
    let choices = step.select(solved)?;
    let shapes = step.shapes(solved, &choices)?;
    let predict = |(element, (choice, shape)): (usize, (&OrderChoice, Shape))| {
        let mut prediction = Prediction::new(solved, element, choice, Shape { gain: 1.0, ..shape });
        let order = solved.orders()[element];
        if prediction.candidates.iter().all(|candidate| candidate.order != order) {
            prediction.candidates.push(Candidate::new(
                solved,
                element,
                choice,
                order,
                solved.errors()[element],
            ));
        }
        prediction
    };
    Ok(choices.iter().zip(shapes).enumerate().map(predict).collect())
}

/// Each element's order with the least `error + price cost`, at the price that spends the budget.
fn cheapest_orders(predictions: &[Prediction], budget: f64) -> Vec<usize> {
    let orders_at = |log_price: f64| -> Vec<usize> {
        let price = log_price.exp();
        let value = |candidate: &Candidate| candidate.log_error.exp() + price * cost(candidate.order);
        let cheapest = |prediction: &Prediction| {
            prediction.candidates.iter().min_by(|a, b| value(a).total_cmp(&value(b))).map(|best| best.order)
        };
        predictions.iter().filter_map(cheapest).collect()
    };
    orders_at(log_price(|log_price| ndof(&orders_at(log_price)), budget))
}

/// Each element's term in the sum that moving vertices lowers. With a goal the importance stands for the
/// dual error, which the indicators have already.
fn error_terms(view: &View, predictions: &[Prediction]) -> Vec<f64> {
    if view.dual_errors().is_some() {
        return view.indicators().to_vec();
    }
    view.indicators().iter().zip(predictions).map(|(term, prediction)| term * prediction.importance).collect()
}
