//! Trying a coarser mesh of twice the orders.
//!
//! Where nothing is resolved, one more order gains nothing, so the size model takes low orders. That is right for a
//! layer, which small elements reach, but wrong for a wave, which fills the domain. And a smooth solution would take
//! many cycles to reach its orders one at a time. Between the two, as on fronts, single steps do better.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{Prediction, Target, cost, ndof};
use hpdpg_sdk::{Given, OptionSpec, Result, Setup, Solved, Step};

use super::plan::Plan;
use super::{better, merit};
use crate::meshing::Meshing;

/// Doubling must raise the orders by this much on average, or single steps get there as soon.
const LEAST_RISE: f64 = 1.5;

pub struct Doubling {
    least_spread: f64,
    gain: f64,
    smooth_share: f64,
}

impl Doubling {
    pub fn options() -> Vec<OptionSpec> {
        let spread = "If the error is spread over more than this share of the domain, and a new mesh gains nothing or \
            very much, a coarser one of twice the orders is tried too. 1 never tries it.";
        let gain = "There, either mesh counts as a gain if it lowers the error to this share. Few large elements follow a \
            front badly, so a narrower win is lost in the next cycles.";
        let smooth = "A mesh gains very much, which shows a smooth solution, if it leaves less than this share of the error.";
        vec![
            OptionSpec::new("doubling_spread", "number from 0 to 1", spread).with_default(0.2),
            OptionSpec::new("doubling_gain", "number from 0 to 1", gain).with_default(0.8),
            OptionSpec::new("smooth_share", "number from 0 to 1", smooth).with_default(0.25),
        ]
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        let share = |key| setup.get::<Given>(key)?.within(0.0..=1.0);
        Ok(Self {
            least_spread: share("doubling_spread")?,
            gain: share("doubling_gain")?,
            smooth_share: share("smooth_share")?,
        })
    }

    /// The solve with doubled orders, if that gains on this one, which followed the plan.
    pub fn improve(&self, step: &Step, meshing: &Meshing, plan: &Plan, solved: Solved) -> Result<Solved> {
        let share = merit(&solved) / plan.present_merit;
        let may_pay = share > self.gain || share < self.smooth_share;
        let targets = (may_pay && plan.spread.min(1.0) > self.least_spread).then(|| doubled(step, plan));
        let Some(targets) = targets.flatten() else { return Ok(solved) };
        let (mesh, orders) = meshing.follow(step, &plan.mesh, &targets)?;
        if ndof(&orders) > step.budget().max(ndof(solved.orders())) {
            return Ok(solved);
        }
        better(step, self.gain * merit(&solved), solved, &mesh, &orders)
    }
}

/// The targets with `p + 1` doubled wherever the selection leaves the order open, on elements so much
/// larger that they cost the same; unless that changes little.
fn doubled(step: &Step, plan: &Plan) -> Option<Vec<Target>> {
    let double = |(target, prediction): (&Target, &Prediction)| {
        let order = target.order as usize;
        let doubled = if prediction.candidates.len() > 1 { step.clamp_order(2 * order + 1) } else { order };
        let density = target.metric.density - (cost(doubled) / cost(order)).ln();
        Target { order: doubled as f64, metric: LogMetric { density, ..target.metric }, ..*target }
    };
    let doubled: Vec<Target> = plan.targets.iter().zip(&plan.predictions).map(double).collect();
    let rise: f64 = doubled.iter().zip(&plan.targets).map(|(new, old)| new.order - old.order).sum();
    (rise >= LEAST_RISE * doubled.len() as f64).then_some(doubled)
}
