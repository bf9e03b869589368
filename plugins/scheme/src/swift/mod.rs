//! The scheme for the least time. It was tuned on the layer, the L-shape, the peak and the front of the benchmark,
//! and on the family of `benches/family` with its first seed.

mod grading;
mod model;
mod spectrum;

use hpdpg_sdk::sizing::{BudgetFit, ShapeMean, Target, bisect, ndof, own_metric, vertex_means};
use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Scheme, Setup, Solved, Step};

use model::{Change, Present, time};
use spectrum::Spectra;

/// An element is asked for the source of its roughness if its exponent is below this,
const SINGULAR_EXPONENT: f64 = 2.0;

/// and has no rate within this factor of round-off.
const NOISE_MARGIN: f64 = 30.0;

/// How far an order may fall and rise in a step, and below what it does not fall: the decay needs four degrees.
const ORDER_STEPS: [usize; 2] = [3, 2];
const LEAST_ORDER: usize = 3;

/// The logarithms of the highest and the lowest price, for error terms that add up to 1.
const PRICES: [f64; 2] = [10.0, -120.0];

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub struct Swift {
    mean: ShapeMean,
    growth: f64,
    margin: f64,
}

impl Plugin for Swift {
    const NAME: &str = "swift";
    const DESCRIPTION: &str = "Aims at the least time to an accuracy. It takes orders and sizes from the decay of the \
        solution's coefficients and asks no selection, grades corners and layers geometrically in one step, and sets \
        a free budget by how far the error must still fall.";

    fn options() -> Vec<OptionSpec> {
        let growth = "The most by which the time of a cycle may grow, or half as much again for the last.";
        let margin = "A new mesh is planned for an error this much below the wanted one.";
        let own = vec![
            OptionSpec::new("time_growth", "number from 1 to 100", growth).with_default(2.5),
            OptionSpec::new("margin", "number from 1 to 1000", margin).with_default(4),
        ];
        [own, ShapeMean::options()].concat()
    }
}

impl Scheme for Swift {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            mean: ShapeMean::new(setup)?,
            growth: setup.get::<Given>("time_growth")?.within(1.0..=100.0)?,
            margin: setup.get::<Given>("margin")?.within(1.0..=1000.0)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let elements = survey(step, &present)?;
        let wanted = wanted_error(step, &present);
        let plan = self.plan(step, &elements, wanted);
        let in_place = Plan::reaching(&elements, wanted / knob("KP", 4.0), Present::change_of_order);
        let is_enough =
            step.budget_is_free() && in_place.error() <= wanted && in_place.ndof() <= step.largest_budget();
        if std::env::var("KV").is_ok() {
            eprintln!(
                "wanted {wanted:.1e} plan err {:.1e} time {:.0} now {:.0}; in place {:.1e} {:.0}; graded {} depth {:.1}",
                plan.error(),
                plan.time(),
                elements.iter().map(|e| time(e.order)).sum::<f64>(),
                in_place.error(),
                in_place.time(),
                plan.0.iter().filter(|c| c.depth > 0.0).count(),
                plan.0.iter().map(|c| c.depth).fold(0.0, f64::max)
            );
        }
        let (mesh, orders) = match is_enough && in_place.time() <= knob("KI", 1.6) * plan.time() {
            true => (present.mesh().clone(), in_place.0.iter().map(|change| change.order).collect()),
            false => self.remesh(step, &present, &elements, &plan)?,
        };
        if step.budget_is_free() {
            step.set_budget(ndof(&orders).min(step.largest_budget()))?;
        }
        drop(present);
        step.solve(&mesh, &orders)
    }
}

impl Swift {
    /// The changes that reach the wanted error or, if that takes too long, go an equal part of the way.
    fn plan(&self, step: &Step, elements: &[Present], wanted: f64) -> Plan {
        if !step.budget_is_free() {
            return Plan::within(elements, |plan| plan.ndof() <= step.budget());
        }
        let present_time: f64 = elements.iter().map(|element| time(element.order)).sum();
        let whole = Plan::reaching(elements, wanted / self.margin.powi(2), Present::change);
        let needed = whole.time() / present_time;
        if needed <= 1.5 * self.growth && whole.error() <= wanted && whole.ndof() <= step.largest_budget() {
            return whole;
        }
        let growth = (needed / self.growth).clamp(self.growth.sqrt(), self.growth);
        Plan::within(elements, |plan| {
            plan.time() <= growth * present_time && plan.ndof() <= step.largest_budget()
        })
    }

    fn remesh(
        &self,
        step: &Step,
        present: &Solved,
        elements: &[Present],
        plan: &Plan,
    ) -> Result<(hpdpg_sdk::Mesh, Vec<usize>)> {
        let mesh = present.mesh();
        let choice = |(change, error): (&Change, &f64)| OrderChoice::smooth(change.order, *error);
        let choices: Vec<_> = plan.0.iter().zip(present.errors()).map(choice).collect();
        let shapes = step.shapes(present, &choices)?;
        let target = |(element, change): (usize, &Change)| {
            let own = own_metric(&mesh.triangle(element));
            let target = Target::new(
                change.order,
                own.density - change.log_ratio,
                shapes[element],
                elements[element].log_error,
            );
            if change.depth > 0.0 { Target { metric: own, ..target } } else { target }
        };
        let targets: Vec<Target> = plan.0.iter().enumerate().map(target).collect();
        let mut metric = self.mean.vertex_metric(mesh, &targets);
        for (element, change) in plan.0.iter().enumerate().filter(|(_, change)| change.depth > 0.0) {
            elements[element]
                .grading
                .inspect(|grading| grading.impose(mesh, element, change.depth, &mut metric));
        }
        let orders = vertex_means(mesh, targets.iter().map(|target| target.order));
        let fit = BudgetFit { tolerance: 0.05, rescalings: if step.budget_is_free() { 0 } else { 2 } };
        let new = fit.remesh(step, mesh, &metric, &orders)?;
        let orders = new.rounded(step, knob("KR", 0.2));
        Ok((new.mesh, orders))
    }
}

/// The sum of error terms that the accuracy asks for, if the present one is 1.
fn wanted_error(step: &Step, present: &Solved) -> f64 {
    let reduction = step.wanted_reduction().unwrap_or(f64::INFINITY);
    // Without a goal the terms are squares of the error.
    reduction.powi(if present.dual_errors().is_some() { -1 } else { -2 })
}

/// The elements as they are, with error terms that add up to 1.
fn survey(step: &Step, present: &Solved) -> Result<Vec<Present>> {
    let (spectra, all) = (Spectra::new(present), 0..present.orders().len());
    let oscillations = present.data_oscillations()?;
    let term = |element: usize| {
        let error = present.errors()[element].hypot(oscillations[element]).max(present.round_off(element));
        (error * present.dual_errors().map_or(error, |dual| dual[element])).max(f64::MIN_POSITIVE)
    };
    let terms: Vec<f64> = all.clone().map(term).collect();
    let total: f64 = terms.iter().sum();
    let decays: Vec<_> = all.clone().map(|element| spectra.decay(element)).collect();
    let source = |element: usize| {
        let is_above_noise = present.errors()[element] > NOISE_MARGIN * present.round_off(element);
        let is_rough = decays[element].exponent < SINGULAR_EXPONENT && is_above_noise;
        is_rough.then(|| spectra.source(element)).flatten()
    };
    let gradings = grading::plan(present.mesh(), &all.clone().map(source).collect::<Vec<_>>(), &decays);
    let element = |element: usize| {
        let order = present.orders()[element];
        let lowest = step.clamp_order(order.saturating_sub(ORDER_STEPS[0]).max(LEAST_ORDER));
        Present {
            order,
            orders: lowest..=step.clamp_order(order + ORDER_STEPS[1]).max(lowest),
            log_error: terms[element].ln() - total.ln(),
            decay: decays[element],
            grading: gradings[element],
        }
    };
    Ok(all.map(element).collect())
}

/// A change for each element, all at one price.
struct Plan(Vec<Change>);

impl Plan {
    /// The quickest plan with at most this error, or else the one with the least.
    fn reaching(elements: &[Present], error: f64, change: fn(&Present, f64) -> Change) -> Self {
        let at = |log_price| Self(elements.iter().map(|element| change(element, log_price)).collect());
        let enough = error.max(1.2 * at(PRICES[1]).error());
        at(bisect([PRICES[1], PRICES[0]], 0.05, |log_price| at(log_price).error() <= enough))
    }

    /// The plan with the least error that is affordable. Time that would gain hardly anything is not spent.
    fn within(elements: &[Present], is_affordable: impl Fn(&Self) -> bool) -> Self {
        let at = |log_price| Self(elements.iter().map(|element| element.change(log_price)).collect());
        let least = 1.2 * at(PRICES[1]).error();
        let is_sensible = |plan: Self| is_affordable(&plan) && plan.error() >= least;
        at(bisect(PRICES, 0.05, |log_price| is_sensible(at(log_price))))
    }

    fn error(&self) -> f64 {
        self.0.iter().map(|change| change.error).sum()
    }

    fn time(&self) -> f64 {
        self.0.iter().map(Change::time).sum()
    }

    fn ndof(&self) -> f64 {
        self.0.iter().map(Change::ndof).sum()
    }
}
