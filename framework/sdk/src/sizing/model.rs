//! The continuous mesh model: the orders and sizes that minimise the predicted error at a given cost.
//!
//! Each element follows [`Resizing`]. The price per unknown that spends the budget is found by bisection.

use hpdpg_mesh::{LogMetric, Mesh, Triangle};
use nalgebra::{Matrix2, Vector2};

use super::{Candidate, Prediction, Resizing, cost, log_price};
use crate::{Given, OptionSpec, Result, Setup, Shape};

/// The area of a triangle with unit edges.
pub const UNIT_AREA: f64 = 0.433_012_701_892_219_3;

/// Beyond this, a rotated metric's entries no longer hold its smaller eigenvalue.
const MAX_ASPECT_RATIO: f64 = 1e6;

/// What an element's successors should be.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Their order, which need not be whole.
    pub order: f64,
    /// The metric in which they have unit edges.
    pub metric: LogMetric,
    /// The logarithm of the element's error term at that order, before it is resized.
    pub log_error: f64,
}

impl Target {
    /// The target with this shape, as far as a metric can hold it, and this [`LogMetric::density`].
    pub fn new(order: usize, density: f64, shape: Shape, log_error: f64) -> Self {
        let metric = LogMetric::from_shape(density, shape.aspect_ratio.min(MAX_ASPECT_RATIO), shape.angle);
        Self { order: order as f64, metric, log_error }
    }
}

/// Chooses orders and sizes by one price per unknown.
#[derive(Clone, Copy, Debug)]
pub struct SizeModel {
    /// Orders are compared as if their cost `N` were `N^(1 + order_penalty)`.
    pub order_penalty: f64,
}

/// A candidate at its smooth rate `s = order + 1`.
#[derive(Clone, Copy)]
struct Offer {
    candidate: Candidate,
    resizing: Resizing,
    /// `ln(N (1 + 1/s))`, with the penalty.
    log_total: f64,
}

impl Offer {
    fn new(candidate: Candidate, order_penalty: f64) -> Self {
        let (rate, cost) = (candidate.order as f64 + 1.0, cost(candidate.order));
        let log_total = (1.0 + order_penalty) * cost.ln() + rate.recip().ln_1p();
        Self { candidate, resizing: Resizing::new(candidate.log_error, cost, rate), log_total }
    }
}

impl SizeModel {
    /// The options that [`Self::new`] reads.
    pub fn options() -> Vec<OptionSpec> {
        let penalty = "Where the selection offers several orders, they are compared as if the cost `N` of each were \
            `N^(1 + order_penalty)`. A mesh of few large elements follows its metric less well.";
        vec![OptionSpec::new("order_penalty", "number from -1 to 1", penalty).with_default(0.1)]
    }

    /// Reads the options.
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { order_penalty: setup.get::<Given>("order_penalty")?.within(-1.0..=1.0)? })
    }

    /// The target of each element.
    pub fn targets(&self, mesh: &Mesh, predictions: &[Prediction], budget: f64) -> Vec<Target> {
        let elements = 0..predictions.len();
        let areas: Vec<f64> = elements.clone().map(|element| mesh.triangle(element).area()).collect();
        let chosen = self.cheapest(predictions, budget);
        // No element is larger than the domain.
        let domain = mesh.area();
        let limits: Vec<f64> = areas.iter().map(|area| (domain / area).ln()).collect();
        let log_ratio = |element: usize, log_price| {
            chosen[element]
                .resizing
                .measured(predictions[element].rate)
                .log_ratio(log_price)
                .min(limits[element])
        };
        let cost =
            |log_price| elements.clone().map(|at| chosen[at].resizing.cost(log_ratio(at, log_price))).sum();
        let log_price = log_price(cost, budget);
        let target = |element: usize| {
            let density = (UNIT_AREA / areas[element]).ln() - log_ratio(element, log_price);
            let Candidate { order, log_error } = chosen[element].candidate;
            Target::new(order, density, predictions[element].shape, log_error)
        };
        elements.clone().map(target).collect()
    }

    /// Each element's cheapest candidate at the price that spends the budget.
    ///
    /// Orders are compared at their smooth rates. At a singularity's own rate the highest order would always
    /// win, because the model knows only uniform refinement and not a graded one.
    fn cheapest(&self, predictions: &[Prediction], budget: f64) -> Vec<Offer> {
        let offered = |prediction: &Prediction| {
            prediction.candidates.iter().map(|&candidate| Offer::new(candidate, self.order_penalty)).collect()
        };
        let offers: Vec<Vec<Offer>> = predictions.iter().map(offered).collect();
        let chosen = |log_price: f64| {
            let value = move |offer: &&Offer| offer.log_total - offer.resizing.log_ratio(log_price);
            offers.iter().filter_map(move |offers| offers.iter().min_by(|a, b| value(a).total_cmp(&value(b))))
        };
        let cost = |log_price| {
            chosen(log_price).map(|Offer { resizing, .. }| resizing.cost(resizing.log_ratio(log_price))).sum()
        };
        chosen(log_price(cost, budget)).copied().collect()
    }
}

/// The metric in which a triangle has unit edges. Its inverse is 2/3 of the sum of `side side^T`.
pub fn own_metric(triangle: &Triangle) -> LogMetric {
    let sides = [0, 1, 2].map(|side| Vector2::from(triangle.side(side)));
    let moments: Matrix2<f64> = sides.iter().map(|side| side * side.transpose()).sum();
    let deviator = Vector2::new(0.5 * (moments.m11 - moments.m22), moments.m12);
    let largest = 0.5 * moments.trace() + deviator.x.hypot(deviator.y);
    // The area gives the product of the eigenvalues without the cancellation in the determinant.
    let aspect_ratio = (largest / (triangle.area() * 12f64.sqrt())).max(1.0);
    LogMetric::from_shape(
        (UNIT_AREA / triangle.area()).ln(),
        aspect_ratio,
        0.5 * deviator.y.atan2(deviator.x),
    )
}

#[cfg(test)]
mod tests {
    use hpdpg_mesh::shapes::rectangle;

    use super::*;

    fn targets(candidates: [&[(usize, f64)]; 2], budget: f64) -> Vec<Target> {
        let predictions = candidates.map(|candidates| Prediction {
            rate: candidates[0].0 as f64 + 1.0,
            candidates: candidates.iter().map(|&(order, log_error)| Candidate { order, log_error }).collect(),
            importance: 1.0,
            shape: Shape::ROUND,
        });
        let two_triangles = rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
        SizeModel { order_penalty: 0.1 }.targets(&two_triangles, &predictions, budget)
    }

    #[test]
    fn sizes_spend_the_budget_and_equalise_errors_at_one_order() {
        let found = targets([&[(3, -800.0)], &[(3, -790.0)]], 1000.0);
        let counts = [0, 1].map(|at| 0.5 * found[at].metric.density.exp() / UNIT_AREA);
        assert!((10.0 * (counts[0] + counts[1]) - 1000.0).abs() < 0.1);
        let per_successor = [0, 1].map(|at| found[at].log_error - 5.0 * counts[at].ln());
        assert!((per_successor[0] - per_successor[1]).abs() < 1e-9);
    }

    #[test]
    fn an_order_is_raised_only_where_the_error_falls_with_it() {
        let found = targets([&[(4, 0.0), (3, 4.0), (5, -4.0)], &[(4, 0.0), (3, 0.1), (5, -0.1)]], 30.0);
        assert_eq!([found[0].order, found[1].order], [5.0, 3.0]);
    }

    #[test]
    fn a_triangle_has_unit_edges_in_its_own_metric() {
        let triangle = Triangle([[0.1, 0.2], [3.0, 1.1], [1.0, 0.5]]);
        let metric = own_metric(&triangle).exp();
        for side in 0..3 {
            assert!((metric.squared_length(triangle.side(side)) - 1.0).abs() < 1e-9);
        }
    }
}
