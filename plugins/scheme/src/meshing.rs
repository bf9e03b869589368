//! From the elements' targets to a new mesh, for the schemes that improve on the paper's means.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{BudgetFit, ShapeMean, Target, vertex_means};
use hpdpg_sdk::{Given, Mesh, OptionSpec, Result, Setup, Step};

pub struct Meshing {
    mean: ShapeMean,
    fit: BudgetFit,
    rounding_freedom: f64,
}

impl Meshing {
    pub fn options() -> Vec<OptionSpec> {
        let freedom = "How far the threshold of rounding the orders may move to meet the budget. Below a half, a \
            whole order stays as it is.";
        let rounding =
            OptionSpec::new("rounding_freedom", "number from 0 to 0.5", freedom).with_default(0.49);
        [ShapeMean::options(), BudgetFit::options(), vec![rounding]].concat()
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            mean: ShapeMean::new(setup)?,
            fit: BudgetFit::new(setup)?,
            rounding_freedom: setup.get::<Given>("rounding_freedom")?.within(0.0..=0.5)?,
        })
    }

    /// A mesh and orders that follow the targets of the old mesh's elements, within the step's budget.
    pub fn follow(&self, step: &Step, old: &Mesh, targets: &[Target]) -> Result<(Mesh, Vec<usize>)> {
        self.follow_metric(step, old, targets, &self.vertex_metric(old, targets))
    }

    pub fn vertex_metric(&self, old: &Mesh, targets: &[Target]) -> Vec<LogMetric> {
        self.mean.vertex_metric(old, targets)
    }

    /// The same with a vertex metric of the caller's own.
    pub fn follow_metric(
        &self,
        step: &Step,
        old: &Mesh,
        targets: &[Target],
        metric: &[LogMetric],
    ) -> Result<(Mesh, Vec<usize>)> {
        let orders = vertex_means(old, targets.iter().map(|target| target.order));
        let new = self.fit.remesh(step, old, metric, &orders)?;
        let orders = new.rounded_to_budget(step, self.rounding_freedom);
        Ok((new.mesh, orders))
    }
}
