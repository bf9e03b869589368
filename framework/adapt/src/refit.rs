//! Fitting the orders to the mesh that the remesher actually made.
//!
//! An element that came out a third too large has many times its share of the error. Moving orders
//! by one, from the elements with the least to gain to those with the most, evens that out.

use hpdpg_dpg::dimension;

use crate::cycle::{ndof, timed};
use crate::density::log_price;
use crate::plan::Candidate;
use crate::{Cycle, Method, Result, State};

impl Method {
    /// Solves again with the selection's best offers within the budget, and keeps the better solve.
    pub(crate) fn refit(&self, mut cycle: Cycle) -> Result<Cycle> {
        let mut seconds = cycle.seconds;
        let offers = timed(&mut seconds.select, || self.offer_orders(&cycle))?;
        let orders_at = |log_price: f64| -> Vec<usize> {
            let value =
                |offer: &&Candidate| offer.log_error.exp() + log_price.exp() * dimension(offer.order) as f64;
            let cheapest =
                offers.iter().filter_map(|offers| offers.iter().min_by(|a, b| value(a).total_cmp(&value(b))));
            cheapest.map(|offer| offer.order).collect()
        };
        let orders = orders_at(log_price(|log_price| ndof(&orders_at(log_price)), cycle.state.memory.budget));
        if orders == cycle.state.orders {
            return Ok(Cycle { seconds, ..cycle });
        }
        let refitted = self.solve_timed(State { orders, ..cycle.state.clone() }, seconds)?;
        let seconds = refitted.seconds;
        if self.merit(&refitted) < self.merit(&cycle) {
            cycle = refitted;
        }
        Ok(Cycle { seconds, extra_solves: 1, ..cycle })
    }
}
