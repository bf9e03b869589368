//! The cycle of Chakraborty and May.

use hpdpg_sdk::sizing::{BudgetFit, Prediction, SizeModel, vertex_means};
use hpdpg_sdk::{OptionSpec, Plugin, Result, Scheme, Setup, Solved, Step};

pub struct Paper {
    model: SizeModel,
    fit: BudgetFit,
}

impl Plugin for Paper {
    const NAME: &str = "paper";
    const DESCRIPTION: &str = "Chakraborty and May's cycle: sizes from the continuous mesh model, plain means of \
        the metric and the orders at the vertices, and one solve.";

    fn options() -> Vec<OptionSpec> {
        [SizeModel::options(), BudgetFit::options()].concat()
    }
}

impl Scheme for Paper {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { model: SizeModel::new(setup)?, fit: BudgetFit::new(setup)? })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let choices = step.select(&present)?;
        let shapes = step.shapes(&present, &choices)?;
        let predictions = Prediction::of_all(&present, &choices, &shapes);
        let targets = self.model.targets(present.mesh(), &predictions, step.budget());
        let metric = vertex_means(present.mesh(), targets.iter().map(|target| target.metric));
        let orders = vertex_means(present.mesh(), targets.iter().map(|target| target.order));
        let new = self.fit.remesh(step, present.mesh(), &metric, &orders)?;
        drop(present);
        step.solve(&new.mesh, &new.rounded(step, 0.0))
    }
}
