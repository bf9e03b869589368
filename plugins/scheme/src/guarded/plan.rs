//! What the present solve says about the next mesh.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{Prediction, SizeModel, Target, cost, mean_stretch, own_metric};
use hpdpg_sdk::{Mesh, Result, Solved, Step};

use super::focus::Focus;

/// Doubling must raise the orders by this much on average, or single steps get there as soon.
const LEAST_RISE: f64 = 1.5;

/// The elements as they are, and as they should be. It outlives the solve, whose matrices can then go.
pub struct Plan {
    pub mesh: Mesh,
    orders: Vec<usize>,
    predictions: Vec<Prediction>,
    targets: Vec<Target>,
    pub foci: Vec<Focus>,
    /// The share of the domain that holds the error: `(sum e)^2 / (area sum e^2 / a)`, where the elements have
    /// the indicators `e` and the areas `a`.
    pub spread: f64,
}

impl Plan {
    pub fn new(step: &Step, present: &Solved, model: &SizeModel) -> Result<Self> {
        let choices = step.select(present)?;
        let shapes = step.shapes(present, &choices)?;
        let predictions = Prediction::of_all(present, &choices, &shapes);
        let targets = model.targets(present.mesh(), &predictions, step.budget());
        Ok(Self {
            mesh: present.mesh().clone(),
            orders: present.orders().to_vec(),
            foci: Focus::all(present, &predictions, &targets)?,
            spread: spread(present),
            predictions,
            targets,
        })
    }

    /// The targets this share of the way.
    pub fn shortened(&self, length: f64) -> Vec<Target> {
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

    /// The targets with `p + 1` doubled wherever the selection leaves the order open, on elements so much
    /// larger that they cost the same; unless that changes little.
    pub fn with_doubled_orders(&self, step: &Step) -> Option<Vec<Target>> {
        let double = |(target, prediction): (&Target, &Prediction)| {
            let order = target.order as usize;
            let doubled =
                if prediction.candidates.len() > 1 { step.clamp_order(2 * order + 1) } else { order };
            let density = target.metric.density - (cost(doubled) / cost(order)).ln();
            Target { order: doubled as f64, metric: LogMetric { density, ..target.metric }, ..*target }
        };
        let doubled: Vec<Target> = self.targets.iter().zip(&self.predictions).map(double).collect();
        let rise: f64 = doubled.iter().zip(&self.targets).map(|(new, old)| new.order - old.order).sum();
        (rise >= LEAST_RISE * doubled.len() as f64).then_some(doubled)
    }
}

/// See [`Plan::spread`]. An error that is round-off has none.
fn spread(solved: &Solved) -> f64 {
    if !super::is_above_noise(solved) {
        return 0.0;
    }
    let total: f64 = solved.indicators().iter().sum();
    let term =
        |(element, indicator): (usize, &f64)| (indicator / total).powi(2) / solved.element(element).area;
    (solved.mesh().area() * solved.indicators().iter().enumerate().map(term).sum::<f64>()).recip()
}
