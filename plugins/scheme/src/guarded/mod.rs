//! The recommended scheme. Its defaults were tuned on the paper's problems.

mod control;
mod refit;
mod relocate;

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{Prediction, SizeModel, Target, mean_stretch, own_metric};
use hpdpg_sdk::{Mesh, OptionSpec, Plugin, Result, Scheme, Setup, Solved, Step, View};

use crate::meshing::Meshing;
use control::StepControl;
use refit::Refit;

/// How many meshes are tried, while the budget grows, before their failed solves end the run.
const ATTEMPTS: usize = 3;

pub struct Guarded {
    model: SizeModel,
    meshing: Meshing,
    refit: Refit,
    control: StepControl,
}

impl Plugin for Guarded {
    const NAME: &str = "guarded";
    const DESCRIPTION: &str = "The paper's cycle with weighted shapes at the vertices. It fits the orders and \
        vertices of each new mesh to its errors, and at a fixed budget refuses a mesh that is much worse than the best.";

    fn options() -> Vec<OptionSpec> {
        [SizeModel::options(), Meshing::options(), Refit::options(), StepControl::options()].concat()
    }
}

impl Scheme for Guarded {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            model: SizeModel::new(setup)?,
            meshing: Meshing::new(setup)?,
            refit: Refit::new(setup)?,
            control: StepControl::new(setup)?,
        })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let choices = step.select(&present)?;
        let shapes = step.shapes(&present, &choices)?;
        let predictions = Prediction::of_all(&present, &choices, &shapes);
        let targets = self.model.targets(present.mesh(), &predictions, step.budget());
        let plan = Plan { mesh: present.mesh().clone(), orders: present.orders().to_vec(), targets };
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
        let (mesh, orders) = self.meshing.follow(step, &plan.mesh, &plan.shortened(length))?;
        match trial(step, &mesh, &orders)? {
            Ok(solved) if step.refit() => self.refit.improve(step, solved).map(Ok),
            trial => Ok(trial),
        }
    }
}

/// A solve that may have failed for its mesh's sake.
type Trial = Result<Solved>;

/// Solves. Only bad input is an error, since no other mesh would cure it.
fn trial(step: &Step, mesh: &Mesh, orders: &[usize]) -> Result<Trial> {
    match step.solve(mesh, orders) {
        Err(error) if error.bad_input => Err(error),
        trial => Ok(trial),
    }
}

/// What solves are compared by: the energy error, or the root of a bound on the goal's. The signed
/// DWR estimate would reward meshes on which errors happen to cancel.
fn merit(view: &View) -> f64 {
    view.indicators().iter().sum::<f64>().sqrt()
}

/// The elements as they are, and as they should be.
struct Plan {
    mesh: Mesh,
    orders: Vec<usize>,
    targets: Vec<Target>,
}

impl Plan {
    /// The targets this share of the way.
    fn shortened(&self, length: f64) -> Vec<Target> {
        if length == 1.0 {
            return self.targets.clone();
        }
        let blend = |(element, target): (usize, &Target)| {
            let own = own_metric(&self.mesh.triangle(element));
            let density = own.density + length * (target.metric.density - own.density);
            let stretch = mean_stretch(&[(own.stretch, 1.0 - length), (target.metric.stretch, length)]);
            let order = (1.0 - length) * self.orders[element] as f64 + length * target.order;
            Target { order, metric: LogMetric { density, stretch }, ..*target }
        };
        self.targets.iter().enumerate().map(blend).collect()
    }
}
