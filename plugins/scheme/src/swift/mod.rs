//! The scheme for the least time. Its constants were tuned on the seeds 3 to 5 of `benches/family`.

mod model;
mod remesh;
mod survey;
mod walls;

use hpdpg_sdk::mesh::grade::RING_RATIO;
use hpdpg_sdk::sizing::{ShapeMean, ndof};
use hpdpg_sdk::{Given, OptionSpec, Plugin, Result, Scheme, Setup, Solved, Step};

use model::{Element, PRICES, Plan, RATIOS, time};

/// The model can err in the same way again and again, so the price falls by this factor with every step that has the time.
const PRICE_FALL: f64 = 4.0;

/// The time may grow as if a cycle took at least this.
const LEAST_TIME: f64 = 40.0;

/// The model counts no gain from shapes. A new mesh is taken to gain as many times its digits as the last did, up to this.
const OPTIMISM: f64 = 2.0;

/// Remeshing adds noise, so a step in place may take this multiple of a new mesh's time.
const IN_PLACE_TIME: f64 = 2.0;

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
        let margin = "A step is planned for an error this much below the wanted one.";
        let own = vec![
            OptionSpec::new("time_growth", "number from 1 to 100", growth).with_default(3),
            OptionSpec::new("margin", "number from 1 to 1000", margin).with_default(2),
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
        let (mut elements, log_total) = survey::survey(step, &present)?;
        // A later mesh that no step remembers is the host's, which cuts strips for the layers that it finds.
        let first = [f64::INFINITY, 0.0, 0.0, 0.0, f64::from(step.cycle() > 1), 1.0];
        let [last_price, last_total, promised, stayed, strips, searched] = step.recall().unwrap_or(first);
        let walls = walls::Walls::find(&present, &elements, strips > 0.0);
        // The share of the digits that the last step promised which it has gained. A search promises none.
        let gained = log_total - last_total;
        let kept = if searched > 0.0 { OPTIMISM.midpoint(1.0) } else { gained / promised.min(-0.5) };
        let smooth: f64 = elements.iter().filter(|own| own.grading.is_none()).map(|own| own.error).sum();
        let optimism = 1.0 + smooth * (kept.clamp(1.0, OPTIMISM) - 1.0);
        // Without a goal the terms are squares of the error.
        let power = if present.dual_errors().is_some() { -1 } else { -2 };
        let wanted = step.wanted_reduction().unwrap_or(f64::INFINITY).powi(power);

        let search = walls.search(&elements).filter(|_| step.budget_is_free());
        let is_search = search.is_some();
        let may_stay = step.budget_is_free() && !is_search && (stayed == 0.0 || kept > 0.5);
        let highest = (last_price - log_total - PRICE_FALL.ln()).clamp(PRICES[1], PRICES[0]);
        // A step that gained little is still looking for a layer, which takes many steps rather than large ones.
        let growth = self.growth.powf(kept.clamp(0.25, 1.0));
        // Higher orders gain nothing until an element is about as small as that layer.
        for own in elements.iter_mut().filter(|own| kept < 0.25 && own.spectrum.ratio > RATIOS[1]) {
            own.orders = *own.orders.start()..=own.order.clamp(*own.orders.start(), *own.orders.end());
        }
        let remeshed =
            search.unwrap_or_else(|| self.plan(step, &elements, [wanted, optimism, growth, highest]));
        let (expected, log_price) = (remeshed.sum.error.powf(optimism), remeshed.price.ln());
        let in_place = Plan::reaching(&elements, expected, PRICES[0], Element::change_in_place);
        let rivals = in_place.sum.error <= (self.margin.powi(2) * expected).min(expected.sqrt()).max(wanted);
        // Remeshing loses some of what strips resolve, so with them any clear gain will do, in twice the time.
        let saves_strips = walls.are_worth_keeping(&present) && in_place.sum.error < RING_RATIO.max(wanted);
        let stays = may_stay
            && (rivals || saves_strips)
            && in_place.sum.time <= IN_PLACE_TIME * (1.0 + f64::from(saves_strips)) * remeshed.sum.time
            && in_place.sum.ndof <= step.largest_budget();
        let plan = if stays { in_place } else { remeshed };
        let (price, promised) = (log_price + log_total, plan.sum.error.ln());
        step.remember(&[price, log_total, promised, stays.into(), strips, is_search.into()]);

        let mut next = match stays {
            true => (present.mesh().clone(), plan.changes.iter().map(|change| change.order).collect()),
            false => remesh::remesh(step, &present, &self.mean, &elements, &walls, &plan)?,
        };
        remesh::cut_rings(step, present.mesh(), &elements, &plan, &mut next);
        if step.budget_is_free() {
            step.set_budget(ndof(&next.1).min(step.largest_budget()))?;
        }
        drop(present);
        step.solve(&next.0, &next.1)
    }
}

impl Swift {
    /// The changes that reach the wanted error. If their time grows by too much, they go an equal part of the way.
    fn plan(&self, step: &Step, elements: &[Element], [wanted, optimism, growth, highest]: [f64; 4]) -> Plan {
        if !step.budget_is_free() {
            return Plan::within(elements, |plan| plan.sum.ndof <= step.budget());
        }
        let now = elements.iter().map(|element| time(element.order)).sum::<f64>().max(LEAST_TIME);
        let aim = (wanted / self.margin.powi(2)).powf(optimism.recip());
        let whole = Plan::reaching(elements, aim, highest, Element::change);
        let allowed = match whole.sum.error.powf(optimism) <= wanted {
            true if whole.sum.time <= 1.5 * growth * now => whole.sum.time,
            true => (whole.sum.time / growth).min(growth * now),
            false => growth * now,
        };
        let is_affordable = |plan: &Plan| plan.sum.time <= allowed && plan.sum.ndof <= step.largest_budget();
        if is_affordable(&whole) { whole } else { Plan::within(elements, is_affordable) }
    }
}
