//! A metric from recovered derivatives, scaled for an Lq norm.
//!
//! An element of order `p` with the mean error `e` has the term `area e^q`. If its area is covered by elements
//! `r` times its size, that becomes `area e^q r^s` with `s = q (p + 1) / 2`, at the cost `N / r`. At a price
//! `lambda` per unknown their sum is least where `r^(s + 1) = lambda N / (s area e^q)`. At order 1 this is the
//! usual metric `det(|H|)^(-1 / (2q + 2)) |H|` of the Hessian `H`.
//!
//! The defaults were tuned on the boundary layer, the L-shape, and NIST's polynomial and mild wave front.

mod form;
mod recovery;

use hpdpg_sdk::sizing::{Prediction, Resizing, SizeModel, Target, UNIT_AREA, cost, log_price};
use hpdpg_sdk::{
    FieldRole, Given, OptionSpec, OrderChoice, Plugin, Result, Scheme, Setup, Shape, Solved, Step, View,
};
use nalgebra::Vector2;

use crate::meshing::Meshing;

/// Errors count as this share of the largest at least, below which they are round-off.
const LEAST_SHARE: f64 = 1e-16;

pub struct Hessian {
    norm: f64,
    with_gradient: bool,
    reach: f64,
    max_stretch: f64,
    max_coarsening: f64,
    model: SizeModel,
    meshing: Meshing,
}

/// What the derivatives say about an element at its next order.
struct Estimate {
    order: usize,
    /// The root mean square of the error.
    error: f64,
    /// `p + 1`, or less where the selection finds a singularity.
    refining_rate: f64,
    shape: Shape,
}

impl Plugin for Hessian {
    const NAME: &str = "hessian";
    const DESCRIPTION: &str = "Recovers the solution's derivatives of order `p + 1`, at order 1 its Hessian, and \
        remeshes to the metric that minimises the interpolation error in an Lq norm. Orders come from the selection. \
        Sizes and shapes use no residual, goal or anisotropy plugin.";

    fn options() -> Vec<OptionSpec> {
        let gradient = "Whether the gradient fields count besides the primary ones.";
        let reach = "How far the recovery reaches into each neighbour, in heights of the element.";
        let stretch = "The most by which one cycle multiplies an aspect ratio.";
        let own = vec![
            OptionSpec::new("norm", "number from 1 to 32", "The exponent `q` of the norm.").with_default(2),
            OptionSpec::new("gradient", "boolean", gradient).with_default(true),
            OptionSpec::new("reach", "number from 0.01 to 10", reach).with_default(0.5),
            OptionSpec::new("max_stretch", "number from 1 to 1000", stretch).with_default(5),
            OptionSpec::new("max_coarsening", "number from 1", "Likewise an area.").with_default(4),
        ];
        [own, SizeModel::options(), Meshing::options()].concat()
    }
}

impl Scheme for Hessian {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            norm: setup.get::<Given>("norm")?.within(1.0..=32.0)?,
            with_gradient: setup.get("gradient")?,
            reach: setup.get::<Given>("reach")?.within(0.01..=10.0)?,
            max_stretch: setup.get::<Given>("max_stretch")?.within(1.0..=1000.0)?,
            max_coarsening: setup.get::<Given>("max_coarsening")?.within(1.0..=f64::INFINITY)?,
            model: SizeModel::new(setup)?,
            meshing: Meshing::new(setup)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let choices = step.select(&present)?;
        let predictions = Prediction::of_all(&present, &choices, &vec![Shape::ROUND; choices.len()]);
        let by_price = self.model.targets(present.mesh(), &predictions, step.budget());
        let fields = self.fields(&present);
        let estimate =
            |at: usize| self.estimate(&present, at, &fields, &choices[at], by_price[at].order as usize);
        let estimates: Vec<Estimate> = (0..choices.len()).map(estimate).collect();
        let targets = self.targets(&present, &estimates, step.budget());
        let (mesh, orders) = self.meshing.follow(step, present.mesh(), &targets)?;
        drop(present);
        step.solve(&mesh, &orders)
    }
}

impl Hessian {
    /// The fields whose error counts; all of them in a system that marks none.
    fn fields(&self, view: &View) -> Vec<usize> {
        let fields = &view.system().fields;
        let counts = |role| role == FieldRole::Primary || self.with_gradient && role == FieldRole::Gradient;
        let marked: Vec<usize> = (0..fields.len()).filter(|&field| counts(fields[field].role)).collect();
        if marked.is_empty() { (0..fields.len()).collect() } else { marked }
    }

    /// The error changes with the order as the selection predicts for the energy error.
    fn estimate(
        &self,
        solved: &Solved,
        element: usize,
        fields: &[usize],
        choice: &OrderChoice,
        order: usize,
    ) -> Estimate {
        let recovered = recovery::recover(solved, solved.mesh(), element, fields, self.reach);
        let stretch = recovered.forms.best_stretch(self.max_stretch.ln());
        let energy_at = |order| {
            let offered = choice.offers().find(|offer| offer.0 == order);
            let energy = offered.map_or(solved.errors()[element], |offer| offer.1);
            energy.max(solved.round_off(element)).max(f64::MIN_POSITIVE)
        };
        let change = energy_at(order) / energy_at(solved.orders()[element]);
        // The leading term alone misses a singularity, whose higher terms are as large.
        let squared = recovered.forms.squared_error(Vector2::zeros()) + recovered.misfit;
        let is_singular = choice.rate < choice.order as f64 + 1.0;
        Estimate {
            order,
            error: change * squared.sqrt(),
            refining_rate: if is_singular { choice.rate } else { order as f64 + 1.0 },
            shape: recovered.shape(stretch),
        }
    }

    fn targets(&self, solved: &Solved, estimates: &[Estimate], budget: f64) -> Vec<Target> {
        let elements = 0..estimates.len();
        let areas: Vec<f64> = elements.clone().map(|element| solved.element(element).area).collect();
        let largest = estimates.iter().map(|estimate| estimate.error).fold(f64::MIN_POSITIVE, f64::max);
        let log_term =
            |at: usize| areas[at].ln() + self.norm * (estimates[at].error / largest).max(LEAST_SHARE).ln();
        let log_terms: Vec<f64> = elements.clone().map(log_term).collect();
        let resizing = |(estimate, &log_term): (&Estimate, &f64)| {
            let [smooth, measured] =
                [estimate.order as f64 + 1.0, estimate.refining_rate].map(|rate| 0.5 * self.norm * rate);
            Resizing::new(log_term, cost(estimate.order), smooth).measured(measured)
        };
        let resizings: Vec<Resizing> = estimates.iter().zip(&log_terms).map(resizing).collect();
        let log_ratio =
            |at: usize, log_price| resizings[at].log_ratio(log_price).min(self.max_coarsening.ln());
        let ndof = |log_price| elements.clone().map(|at| resizings[at].cost(log_ratio(at, log_price))).sum();
        let log_price = log_price(ndof, budget);
        let target = |at: usize| {
            let density = (UNIT_AREA / areas[at]).ln() - log_ratio(at, log_price);
            Target::new(estimates[at].order, density, estimates[at].shape, 2.0 / self.norm * log_terms[at])
        };
        elements.clone().map(target).collect()
    }
}
