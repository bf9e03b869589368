//! Fitting orders and vertices to the errors on the mesh that the remesher actually made.
//!
//! An element that came out a third too large has many times its share of the error. Moving orders
//! by one, from the elements with the least to gain to those with the most, evens that out in part.
//! Moving vertices does the rest.

use hpdpg_dpg::dimension;

use crate::cycle::{ndof, timed};
use crate::density::log_price;
use crate::plan::{Candidate, Purpose, Wish};
use crate::relocate::relocated;
use crate::{Cycle, Method, Result, State};

/// How often the vertices move at most,
const RELOCATIONS: usize = 3;
/// while each time lowers the merit to this share.
const WORTHWHILE: f64 = 0.9;

impl Method {
    /// Solves again with other orders and then with moved vertices, and keeps the best solve.
    pub(crate) fn refit(&self, mut cycle: Cycle) -> Result<Cycle> {
        let mut seconds = cycle.seconds;
        let wishes = timed(&mut seconds.select, || self.wishes(&cycle, Purpose::Refit))?;
        let state = State { orders: best_orders(&wishes, cycle.state.memory.budget), ..cycle.state.clone() };
        cycle = self.better(Cycle { seconds, ..cycle }, state)?;
        for _ in 0..RELOCATIONS {
            let (mut summands, State { mesh, orders, .. }) = (self.summands(&cycle), &cycle.state);
            // With a goal the importance stands for the dual error, which the summands have already.
            if self.driving_goal(&cycle).is_none() {
                summands.iter_mut().zip(&wishes).for_each(|(summand, wish)| *summand *= wish.importance);
            }
            let mesh = timed(&mut cycle.seconds.remesh, || relocated(mesh, orders, &summands, &wishes));
            let (state, before) = (State { mesh, ..cycle.state.clone() }, self.merit(&cycle));
            cycle = self.better(cycle, state)?;
            if self.merit(&cycle) >= WORTHWHILE * before {
                break;
            }
        }
        Ok(cycle)
    }

    /// The better of a cycle and the solve on another state, with the time and the count of both.
    fn better(&self, cycle: Cycle, state: State) -> Result<Cycle> {
        if state == cycle.state {
            return Ok(cycle);
        }
        let other = self.solve_timed(state, cycle.seconds)?;
        let (seconds, extra_solves) = (other.seconds, cycle.extra_solves + 1);
        Ok(Cycle {
            seconds,
            extra_solves,
            ..if self.merit(&other) < self.merit(&cycle) { other } else { cycle }
        })
    }
}

/// Each element's cheapest order at the price per unknown that spends the budget.
fn best_orders(wishes: &[Wish], budget: f64) -> Vec<usize> {
    let orders_at = |log_price: f64| -> Vec<usize> {
        let value =
            |offer: &&Candidate| offer.log_error.exp() + log_price.exp() * dimension(offer.order) as f64;
        let cheapest = wishes
            .iter()
            .filter_map(|wish| wish.candidates.iter().min_by(|a, b| value(a).total_cmp(&value(b))));
        cheapest.map(|offer| offer.order).collect()
    };
    orders_at(log_price(|log_price| ndof(&orders_at(log_price)), budget))
}
