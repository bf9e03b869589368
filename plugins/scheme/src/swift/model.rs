//! What each element's error and time would be after a step, at a price of error per unit of time.
//!
//! A smooth element of order `p` and error term `e` that takes the order `q` and successors of `r` times its
//! area has the term `e ratio^(2 (q - p)) r^(q + 1)` and the time `time(q) / r`. One that is graded to the depth `d`
//! has the term `e exp(-2 exponent d)` and the time `time(p) (1 + RINGS d)`.

use std::ops::RangeInclusive;

use hpdpg_sdk::sizing::cost;

use super::grading::Grading;
use super::spectrum::Decay;

/// The elements that grading adds to each one, per unit of depth.
const RINGS: f64 = 1.5;

/// Grading assumes at least this exponent, so that an element that is far from resolved is still worth it.
const LEAST_EXPONENT: f64 = 0.25;

/// An element whose coefficients fall more slowly than this per degree is not resolved. It is given this ratio,
/// so that waves keep a high order, and is refined at a slow rate.
const SLOWEST_RATIO: f64 = 0.5;

/// No order is trusted to gain more than this.
const FASTEST_RATIO: f64 = 0.08;

/// The rate in `r` of an element that is not resolved, at least.
const LEAST_RATE: f64 = 1.5;

/// The range of `r`; the upper end is for resolved elements and for the others.
const LEAST_AREA_RATIO: f64 = 1.0 / 48.0;
const MOST_AREA_RATIO: [f64; 2] = [6.0, 2.0];

/// The time of an element in a cycle, of which 1 does not depend on the order. Fitted to orders 2 to 12.
pub fn time(order: usize) -> f64 {
    1.0 + (cost(order + 2) / 30.0).powf(2.2)
}

/// An element as it is.
pub struct Present {
    pub order: usize,
    /// The orders that it may take.
    pub orders: RangeInclusive<usize>,
    /// The logarithm of its error term.
    pub log_error: f64,
    pub decay: Decay,
    pub grading: Option<Grading>,
}

/// An element as it should be.
#[derive(Clone, Copy)]
pub struct Change {
    pub order: usize,
    /// `ln r`.
    pub log_ratio: f64,
    /// The depth of its grading.
    pub depth: f64,
    pub error: f64,
    /// How many elements take its place.
    pub count: f64,
}

impl Change {
    pub fn time(&self) -> f64 {
        self.count * time(self.order)
    }

    pub fn ndof(&self) -> f64 {
        self.count * cost(self.order)
    }
}

impl Present {
    /// The change with the least sum of error and priced time.
    pub fn change(&self, log_price: f64) -> Change {
        let graded =
            self.grading.map(|grading| self.graded(grading, log_price)).filter(|change| change.depth > 0.3);
        graded.unwrap_or_else(|| self.cheapest(log_price, |order| self.resized(order, log_price)))
    }

    /// The same if only the order may change, at the ratio that was measured.
    pub fn change_of_order(&self, log_price: f64) -> Change {
        let ratio = self.decay.ratio.clamp(FASTEST_RATIO, 1.0);
        self.cheapest(log_price, |order| {
            let error = self.log_error_at(order, ratio).exp();
            Change { order, log_ratio: 0.0, depth: 0.0, error, count: 1.0 }
        })
    }

    fn cheapest(&self, log_price: f64, at: impl Fn(usize) -> Change) -> Change {
        let total = |change: &Change| change.error + log_price.exp() * change.time();
        let changes = self.orders.clone().map(&at);
        changes.min_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or_else(|| at(self.order))
    }

    fn resized(&self, order: usize, log_price: f64) -> Change {
        let is_rough = self.decay.ratio > SLOWEST_RATIO;
        let log_error = self.log_error_at(order, self.decay.ratio.clamp(FASTEST_RATIO, SLOWEST_RATIO));
        let excess = log_price + time(order).ln() - log_error;
        let smooth_rate = order as f64 + 1.0;
        let slow_rate =
            (self.decay.exponent.max(0.0) + LEAST_RATE + order as f64 - self.order as f64).max(LEAST_RATE);
        // A slow rate does not hold for coarsening: the tail of a peak has one, and its error explodes.
        let rate = if is_rough && excess < 0.0 { slow_rate.min(smooth_rate) } else { smooth_rate };
        let limits = [LEAST_AREA_RATIO, MOST_AREA_RATIO[usize::from(is_rough)]].map(f64::ln);
        let log_ratio = ((excess - rate.ln()) / (rate + 1.0)).clamp(limits[0], limits[1]);
        let error = (log_error + rate * log_ratio).exp();
        Change { order, log_ratio, depth: 0.0, error, count: (-log_ratio).exp() }
    }

    fn graded(&self, grading: Grading, log_price: f64) -> Change {
        let rate = 2.0 * self.decay.exponent.max(LEAST_EXPONENT);
        let excess = self.log_error + rate.ln() - log_price - (RINGS * time(self.order)).ln();
        let depth = (excess / rate).clamp(0.0, grading.depth);
        let error = (self.log_error - rate * depth).exp();
        Change { order: self.order, log_ratio: 0.0, depth, error, count: 1.0 + RINGS * depth }
    }

    /// Lowering the order costs at least as much as it would at a middling ratio.
    fn log_error_at(&self, order: usize, ratio: f64) -> f64 {
        let ratio = if order < self.order { ratio.min(0.3) } else { ratio };
        self.log_error + 2.0 * (order as f64 - self.order as f64) * ratio.ln()
    }
}
