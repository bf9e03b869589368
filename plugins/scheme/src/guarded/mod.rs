//! The recommended scheme. `docs/strategies.md` names the problems that its defaults were tuned on.

mod control;
mod doubling;
mod focus;
mod plan;
mod refit;
mod relocate;
mod spare;

use hpdpg_sdk::sizing::SizeModel;
use hpdpg_sdk::{Given, Mesh, OptionSpec, Plugin, Result, Scheme, Setup, Solved, Step, View};

use crate::meshing::Meshing;
use control::StepControl;
use doubling::Doubling;
use plan::Plan;
use refit::Refit;
use spare::Spare;

/// How many meshes are tried, while the budget grows, before their failed solves end the run.
const ATTEMPTS: usize = 3;

/// Within this factor of round-off, an estimate rises and falls by chance.
const NOISE_MARGIN: f64 = 100.0;

/// A solve that may have failed for its mesh's sake.
type Trial = Result<Solved>;

pub struct Guarded {
    model: SizeModel,
    meshing: Meshing,
    focus: f64,
    overshoot: f64,
    doubling: Doubling,
    refit: Refit,
    control: StepControl,
}

impl Plugin for Guarded {
    const NAME: &str = "guarded";
    const DESCRIPTION: &str = "The paper's cycle with weighted shapes at the vertices. It fits the orders and \
        vertices of each new mesh to its errors, and at a fixed budget refuses a mesh that is much worse than the best.";

    fn options() -> Vec<OptionSpec> {
        let focus = "How far the size at the vertex nearest to a singular element's error moves from the mean to that \
            element's own.";
        let overshoot = "An element of order 3 or more that is to get thinner goes this many times as far as the \
            anisotropy asks.";
        let own = vec![
            OptionSpec::new("focus", "number from 0 to 2", focus).with_default(1),
            OptionSpec::new("overshoot", "number from 1 to 4", overshoot).with_default(1.6),
        ];
        [
            SizeModel::options(),
            Meshing::options(),
            own,
            Doubling::options(),
            Refit::options(),
            StepControl::options(),
        ]
        .concat()
    }
}

impl Scheme for Guarded {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            model: SizeModel::new(setup)?,
            meshing: Meshing::new(setup)?,
            focus: setup.get::<Given>("focus")?.within(0.0..=2.0)?,
            overshoot: setup.get::<Given>("overshoot")?.within(1.0..=4.0)?,
            doubling: Doubling::new(setup)?,
            refit: Refit::new(setup)?,
            control: StepControl::new(setup)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let plan = Plan::new(step, &present, &self.model, self.overshoot)?;
        let attempt = |length: f64| self.attempt(step, &plan, length);
        if control::applies(step, &present) {
            return self.control.best_step(step, present, attempt);
        }
        drop(present);
        let mut solved = attempt(1.0)?;
        for failures in 1..ATTEMPTS {
            if solved.is_err() {
                solved = attempt(self.control.length(failures))?;
            }
        }
        solved
    }
}

impl Guarded {
    /// The solve on a mesh this share of the way to the targets.
    fn attempt(&self, step: &Step, plan: &Plan, length: f64) -> Result<Trial> {
        let targets = plan.shortened(length);
        let mut metric = self.meshing.vertex_metric(&plan.mesh, &targets);
        focus::sharpen(&mut metric, &plan.mesh, &targets, &plan.foci, self.focus);
        let (mesh, orders) = self.meshing.follow_metric(step, &plan.mesh, &targets, &metric)?;
        let refit = |solved| if step.refit() { self.refit.improve(step, solved) } else { Ok(solved) };
        let mut solved = match trial(step, &mesh, &orders)? {
            Ok(solved) => refit(solved)?,
            failed => return Ok(failed),
        };
        if length == 1.0 {
            // After the refit, since doubled orders would often beat a mesh that has had none.
            let before = merit(&solved);
            solved = self.doubling.improve(step, &self.meshing, plan, solved)?;
            if merit(&solved) < before {
                solved = refit(solved)?;
            }
        }
        Ok(Ok(solved))
    }
}

/// Solves. Only bad input is an error, since no other mesh would cure it.
fn trial(step: &Step, mesh: &Mesh, orders: &[usize]) -> Result<Trial> {
    match step.solve(mesh, orders) {
        Err(error) if error.bad_input => Err(error),
        trial => Ok(trial),
    }
}

/// The solve on another mesh and orders if its merit is below `to_beat`, and else this one.
fn better(step: &Step, to_beat: f64, solved: Solved, mesh: &Mesh, orders: &[usize]) -> Result<Solved> {
    if mesh == solved.mesh() && orders == solved.orders() {
        return Ok(solved);
    }
    let spare = Spare::Kept(solved).set_aside();
    let other = trial(step, mesh, orders)?.ok().filter(|other| merit(other) < to_beat);
    other.map_or_else(|| spare.take_up(step), Ok)
}

/// What solves are compared by: the energy error, or the root of a bound on the goal's. The signed
/// DWR estimate would reward meshes on which errors happen to cancel.
fn merit(view: &View) -> f64 {
    view.indicators().iter().sum::<f64>().sqrt()
}

fn is_above_noise(view: &View) -> bool {
    view.estimate() > NOISE_MARGIN * view.estimate_round_off()
}
