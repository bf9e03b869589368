//! The continuous mesh model: the orders and sizes that minimise the predicted error at a given cost.
//!
//! If the area of an element is covered by elements `r` times its size, its error summand becomes
//! `e r^s` and its cost `N / r`. At a price `lambda` per unknown their sum is least where
//! `r^(s+1) = lambda N / (s e)`, and is then `lambda N (1 + 1/s) / r`. The price that spends the budget
//! is found by bisection. Everything is in logarithms, since powers of small areas underflow.

use hpdpg_dpg::dimension;
use hpdpg_mesh::{LogMetric, Mesh};

use crate::plan::{Candidate, Wish};

/// Beyond this, a rotated metric's entries no longer hold its smaller eigenvalue.
const MAX_ASPECT_RATIO: f64 = 1e6;

/// The area of a triangle with unit edges.
pub(crate) const UNIT_AREA: f64 = 0.433_012_701_892_219_3;

/// What an element's successors should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub order: f64,
    /// The metric in which they have unit edges.
    pub metric: LogMetric,
    /// The logarithm of the element's error summand at that order, before it is resized.
    pub log_error: f64,
}

/// Orders are compared as if their cost grew by this further power. Remeshing is coarser with few large
/// elements, which the model does not know.
const HIGH_ORDER_TOLL: f64 = 0.1;

/// A candidate at its smooth rate `s = order + 1`.
#[derive(Clone, Copy)]
struct Model {
    candidate: Candidate,
    rate: f64,
    log_cost: f64,
    offset: f64,
    /// The logarithm of the cost at `r = 1`, with the error's share.
    log_total: f64,
}

impl Model {
    fn new(&candidate: &Candidate) -> Self {
        let (rate, log_cost) = (candidate.order as f64 + 1.0, (dimension(candidate.order) as f64).ln());
        let log_total = (1.0 + HIGH_ORDER_TOLL) * log_cost + rate.recip().ln_1p();
        Self { candidate, rate, log_cost, offset: log_cost - rate.ln() - candidate.log_error, log_total }
    }

    fn log_ratio(&self, log_price: f64) -> f64 {
        (log_price + self.offset) / (self.rate + 1.0)
    }

    /// The same, with a measured rate for refinement. A slow rate does not hold for coarsening: an
    /// element in the tail of a peak has one, and its error explodes when it grows.
    fn log_ratio_at(&self, log_price: f64, measured: f64) -> f64 {
        let excess = log_price + self.offset;
        excess / (if excess < 0.0 { measured } else { measured.max(self.rate) } + 1.0)
    }
}

/// The target of each element.
pub(crate) fn targets(mesh: &Mesh, wishes: &[Wish], budget: f64) -> Vec<Target> {
    let (areas, total): (Vec<f64>, f64) =
        ((0..wishes.len()).map(|element| mesh.triangle(element).area()).collect(), mesh.area());
    let models = cheapest(wishes, budget);
    // No element is larger than the domain.
    let limits: Vec<f64> = areas.iter().map(|area| (total / area).ln()).collect();
    let log_ratio = |element: usize, log_price| {
        models[element].log_ratio_at(log_price, wishes[element].rate).min(limits[element])
    };
    let cost =
        |log_price| (0..wishes.len()).map(|at| (models[at].log_cost - log_ratio(at, log_price)).exp()).sum();
    let log_price = log_price(cost, budget);
    let target = |(element, Wish { shape, .. }): (usize, &Wish)| {
        let density = (UNIT_AREA / areas[element]).ln() - log_ratio(element, log_price);
        let Candidate { order, log_error } = models[element].candidate;
        let metric = LogMetric::from_shape(density, shape.aspect_ratio.min(MAX_ASPECT_RATIO), shape.angle);
        Target { order: order as f64, metric, log_error }
    };
    wishes.iter().enumerate().map(target).collect()
}

/// Each element's cheapest candidate at the price that spends the budget.
///
/// Orders are compared at their smooth rates. At a singularity's own rate the highest order would always
/// win, because the model knows only uniform refinement and not a graded one.
fn cheapest(wishes: &[Wish], budget: f64) -> Vec<Model> {
    let offers: Vec<Vec<Model>> =
        wishes.iter().map(|wish| wish.candidates.iter().map(Model::new).collect()).collect();
    let chosen = |log_price: f64| {
        let value = move |model: &&Model| model.log_total - model.log_ratio(log_price);
        offers.iter().filter_map(move |models| models.iter().min_by(|a, b| value(a).total_cmp(&value(b))))
    };
    let cost =
        |log_price| chosen(log_price).map(|model| (model.log_cost - model.log_ratio(log_price)).exp()).sum();
    chosen(log_price(cost, budget)).copied().collect()
}

/// The logarithm of the price at which a falling cost meets the budget.
pub(crate) fn log_price(cost: impl Fn(f64) -> f64, budget: f64) -> f64 {
    bisect([700.0, -1500.0], 1e-5, |log_price| cost(log_price) <= budget)
}

/// The point nearest to `bad`, coming from `good`, at which a monotone condition holds.
pub(crate) fn bisect([mut good, mut bad]: [f64; 2], tolerance: f64, holds: impl Fn(f64) -> bool) -> f64 {
    while (good - bad).abs() > tolerance {
        let middle = good.midpoint(bad);
        if holds(middle) { good = middle } else { bad = middle }
    }
    good
}

#[cfg(test)]
mod tests {
    use hpdpg_abi::Shape;
    use hpdpg_mesh::shapes::rectangle;

    use super::*;

    fn wish(candidates: &[(usize, f64)]) -> Wish {
        let candidates: Vec<_> =
            candidates.iter().map(|&(order, log_error)| Candidate { order, log_error }).collect();
        Wish {
            rate: candidates[0].order as f64 + 1.0,
            candidates,
            importance: 1.0,
            shape: Shape { aspect_ratio: 1.0, angle: 0.0, gain: 1.0 },
        }
    }

    fn two_triangles() -> Mesh {
        rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap()
    }

    #[test]
    fn sizes_spend_the_budget_and_equalise_errors_at_one_order() {
        let found = targets(&two_triangles(), &[wish(&[(3, -800.0)]), wish(&[(3, -790.0)])], 1000.0);
        let counts = [0, 1].map(|at| 0.5 * found[at].metric.density.exp() / UNIT_AREA);
        assert!((10.0 * (counts[0] + counts[1]) - 1000.0).abs() < 0.1);
        let per_successor = [0, 1].map(|at| found[at].log_error - 5.0 * counts[at].ln());
        assert!((per_successor[0] - per_successor[1]).abs() < 1e-9);
    }

    #[test]
    fn an_order_is_raised_only_where_the_error_falls_with_it() {
        let wishes = [wish(&[(4, 0.0), (3, 4.0), (5, -4.0)]), wish(&[(4, 0.0), (3, 0.1), (5, -0.1)])];
        let orders: Vec<f64> =
            targets(&two_triangles(), &wishes, 30.0).iter().map(|target| target.order).collect();
        assert_eq!(orders, [5.0, 3.0]);
    }
}
