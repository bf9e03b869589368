//! What each element's error and time would be after a step, at a price of error per unit of time.
//!
//! A smooth element of order `p` and error term `e` that takes the order `q` has the term `e ratio^(2 (q - p))`, and is
//! [resized](Resizing) at the rate `q + 1`. Where it is singular, the part of it that shrinks by `exp(-d)` has the term
//! `e exp(-2 exponent d)`.

use std::ops::RangeInclusive;

use hpdpg_sdk::mesh::grade::RING_RATIO;
use hpdpg_sdk::sizing::{FITTED_DEGREES, Resizing, Spectrum, bisect, cost};

/// The logarithms of the highest and the lowest price, for error terms that add up to 1.
pub const PRICES: [f64; 2] = [10.0, -120.0];

/// No order is trusted to gain more than the first factor, or to lose less than the inverse of the second. Beyond the
/// third an element is not resolved. It is given that ratio, so that waves keep a high order, and shrinks at a slow rate.
pub const RATIOS: [f64; 3] = [0.08, 0.2, 0.5];

/// The range of `r`.
const AREA_RATIOS: [f64; 2] = [1.0 / 48.0, 6.0];

/// Grading assumes at least this exponent, so that an element that is far from resolved is still worth it.
const LEAST_EXPONENT: f64 = 0.2;

/// The most by which a step thins a layer.
pub const THINNING: f64 = 40.0;

/// The error term of a ring of order 0, relative to that of the element it is cut from.
const RING_ERROR: f64 = 10.0;

/// The time of an element in a cycle, of which 1 does not depend on the order.
pub fn time(order: usize) -> f64 {
    1.0 + (cost(order + 2) / 31.0).powf(2.7)
}

/// An element as it is.
pub struct Element {
    pub order: usize,
    /// The orders that it may take, and those that a ring may.
    pub orders: RangeInclusive<usize>,
    pub allowed: RangeInclusive<usize>,
    pub error: f64,
    pub spectrum: Spectrum,
    /// Whether most of its error is data that it does not resolve.
    pub is_blind: bool,
    pub grading: Option<Grading>,
    /// The most by which this step may thin it.
    pub thinning: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Grading {
    /// With the most rings that a step cuts there.
    Vertex(usize, usize),
    /// With the side on the layer's line, unless it touches that with a corner only.
    Layer(Option<usize>),
}

/// An element as it should be.
#[derive(Clone, Default)]
pub struct Change {
    pub order: usize,
    /// `ln r`.
    pub log_ratio: f64,
    /// `d`, across a layer.
    pub depth: f64,
    /// The orders of the rings at its vertex, from the outside in.
    pub rings: Vec<usize>,
    pub error: f64,
    pub time: f64,
    pub ndof: f64,
}

impl Change {
    pub fn new(order: usize, error: f64, count: f64) -> Self {
        Self { order, error, time: count * time(order), ndof: count * cost(order), ..Self::default() }
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            error: self.error + other.error,
            time: self.time + other.time,
            ndof: self.ndof + other.ndof,
            ..self
        }
    }
}

impl Element {
    /// The change with the least sum of error and priced time.
    pub fn change(&self, price: f64) -> Change {
        let resized = || cheapest(self.orders.clone(), price, |order| self.resized(order, price));
        self.thinned(price).or_else(|| self.with_rings(price)).unwrap_or_else(resized)
    }

    /// The same without remeshing.
    pub fn change_in_place(&self, price: f64) -> Change {
        let at = |order| Change::new(order, self.error_at(order, 1.0), 1.0);
        self.with_rings(price).unwrap_or_else(|| cheapest(self.orders.clone(), price, at))
    }

    fn error_at(&self, order: usize, slowest: f64) -> f64 {
        let ratio =
            self.spectrum.ratio.clamp(RATIOS[0], if order < self.order { RATIOS[1] } else { slowest });
        self.error * ratio.powi(2 * (order as i32 - self.order as i32))
    }

    fn resized(&self, order: usize, price: f64) -> Change {
        let smooth = order as f64 + 1.0;
        let slow = 1.5 + (self.spectrum.exponent.max(0.0) + order as f64 - self.order as f64).max(0.0);
        let resizing = Resizing::new(self.error_at(order, RATIOS[2]).ln(), time(order), smooth)
            .measured(if self.spectrum.ratio < RATIOS[2] { smooth } else { slow.min(smooth) });
        let log_ratio = resizing.log_ratio(price.ln()).clamp(AREA_RATIOS[0].ln(), AREA_RATIOS[1].ln());
        Change { log_ratio, ..Change::new(order, resizing.error(log_ratio), (-log_ratio).exp()) }
    }

    /// Each level adds two elements, as a ring does.
    fn thinned(&self, price: f64) -> Option<Change> {
        let Some(Grading::Layer(_)) = self.grading else { return None };
        let (rate, per_depth) = (self.singular_rate(), -2.0 / RING_RATIO.ln());
        let depth = ((rate * self.error / (price * per_depth * time(self.order))).ln() / rate)
            .min(self.thinning.ln());
        let change = Change::new(self.order, self.error * (-rate * depth).exp(), 1.0 + per_depth * depth);
        ((per_depth * depth).round() > 0.0).then_some(Change { depth, ..change })
    }

    /// Adds rings while they pay.
    fn with_rings(&self, price: f64) -> Option<Change> {
        let Some(Grading::Vertex(_, most)) = self.grading else { return None };
        let inner_order = FITTED_DEGREES.clamp(*self.allowed.start(), *self.allowed.end());
        // A singular element's error goes like `(p + 3/2)^(-2 exponent)`.
        let lowered =
            ((self.order as f64 + 1.5) / (inner_order as f64 + 1.5)).powf(2.0 * self.singular_rate());
        let (mut inner, shrink) = (lowered * self.error, RING_RATIO.powf(self.singular_rate()));
        let mut sum = Change { order: self.order, ..Change::new(inner_order, 0.0, 1.0) };
        while sum.rings.len() < most {
            let error = |order: usize| RING_ERROR * inner * RING_RATIO.powi(2 * order as i32);
            let ring = cheapest(self.allowed.clone(), price, |order| Change::new(order, error(order), 2.0));
            if inner * (1.0 - shrink) < ring.error + price * ring.time {
                break;
            }
            inner *= shrink;
            sum.rings.push(ring.order);
            sum = sum.plus(&ring);
        }
        (!sum.rings.is_empty() && inner < self.error).then_some(Change { error: sum.error + inner, ..sum })
    }

    fn singular_rate(&self) -> f64 {
        2.0 * self.spectrum.exponent.max(LEAST_EXPONENT)
    }
}

fn cheapest(orders: RangeInclusive<usize>, price: f64, change: impl Fn(usize) -> Change) -> Change {
    let total = |change: &Change| change.error + price * change.time;
    orders.map(change).min_by(|a, b| total(a).total_cmp(&total(b))).expect("some order is allowed")
}

/// A change for each element, all at one price.
pub struct Plan {
    pub changes: Vec<Change>,
    pub price: f64,
    /// The sums of their errors, times and `ndof`.
    pub sum: Change,
}

impl Plan {
    pub fn new(changes: Vec<Change>, price: f64) -> Self {
        Self { sum: changes.iter().fold(Change::default(), Change::plus), changes, price }
    }

    fn at(elements: &[Element], log_price: f64, change: fn(&Element, f64) -> Change) -> Self {
        Self::new(elements.iter().map(|element| change(element, log_price.exp())).collect(), log_price.exp())
    }

    /// The quickest plan that has this error, or else nearly the least.
    pub fn reaching(
        elements: &[Element],
        error: f64,
        highest: f64,
        change: fn(&Element, f64) -> Change,
    ) -> Self {
        let at = |log_price| Self::at(elements, log_price, change);
        let enough = error.max(1.001 * at(PRICES[1]).sum.error);
        at(bisect([PRICES[1], highest], 0.05, |log_price| at(log_price).sum.error <= enough))
    }

    /// The affordable plan with the least error.
    pub fn within(elements: &[Element], is_affordable: impl Fn(&Self) -> bool) -> Self {
        let at = |log_price| Self::at(elements, log_price, Element::change);
        at(bisect(PRICES, 0.05, |log_price| is_affordable(&at(log_price))))
    }
}
