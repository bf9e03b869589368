//! Shrinks the elements with more than their share of the error, and grows the others.
//!
//! A scheme gets a solve and returns the next. On the way it may ask the manifest's selection, anisotropy and
//! remesher, or make a mesh by itself, and solve on as many meshes as it likes.

use hpdpg_sdk::mesh::LogMetric;
use hpdpg_sdk::sizing::{BudgetFit, cost, own_metric, vertex_means};
use hpdpg_sdk::{Given, OptionSpec, OrderChoice, Plugin, Result, Scheme, Setup, Solved, Step};

hpdpg_sdk::export_plugins! { scheme: Equidistribution }

struct Equidistribution {
    damping: f64,
}

impl Plugin for Equidistribution {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "Evens out the elements' errors, in shorter steps after one that failed.";

    fn options() -> Vec<OptionSpec> {
        let damping = "The factor on the length of the steps each time the error rises.";
        vec![OptionSpec::new("damping", "number", damping).with_default(0.7)]
    }
}

impl Scheme for Equidistribution {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { damping: setup.get::<Given>("damping")?.within(0.0..=1.0)? })
    }

    fn adapt(&self, step: &Step, present: Solved) -> Result<Solved> {
        let [length] = step.recall().unwrap_or([1.0]);
        let mesh = present.mesh();
        let choices = step.select(&present)?;
        let shapes = step.shapes(&present, &choices)?;
        let errors = present.indicators();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let metric = |element: usize| {
            let density = own_metric(&mesh.triangle(element)).density;
            let change = log_refinement(errors[element], mean, choices[element].order);
            LogMetric::from_shape(
                density + length * change,
                shapes[element].aspect_ratio,
                shapes[element].angle,
            )
        };
        let metric = vertex_means(mesh, (0..errors.len()).map(metric));
        let orders = vertex_means(mesh, choices.iter().map(|choice| cheapest_order(choice) as f64));
        let new = BudgetFit { tolerance: 0.05, rescalings: 2 }.remesh(step, mesh, &metric, &orders)?;
        let next = step.solve(&new.mesh, &new.rounded(step, 0.0))?;
        // What is remembered goes into the checkpoint. A field of `self` would be lost on `--resume`.
        let has_risen = next.estimate() > present.estimate();
        step.remember(&[if has_risen { self.damping * length } else { length }]);
        Ok(next)
    }
}

/// A selection may offer several orders. This takes the one that reaches a given error with the fewest unknowns.
fn cheapest_order(choice: &OrderChoice) -> usize {
    let price = |(order, error): (usize, f64)| {
        let ratio = if choice.error > 0.0 { error / choice.error } else { 1.0 };
        cost(order) * ratio.powf(2.0 / (order + 2) as f64)
    };
    choice.offers().min_by(|&a, &b| price(a).total_cmp(&price(b))).map_or(choice.order, |offer| offer.0)
}

/// The logarithm of the number of parts that each have the mean error, which goes with `area^(order + 2)`.
fn log_refinement(error: f64, mean: f64, order: usize) -> f64 {
    let share = if mean > 0.0 { error / mean } else { 1.0 };
    share.max(1e-6).ln() / (order + 2) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_error_above_the_mean_refines() {
        assert!((log_refinement(16.0, 1.0, 2).exp() - 2.0).abs() < 1e-12);
        assert!(log_refinement(0.0, 1.0, 2) < 0.0);
        assert_eq!(log_refinement(0.0, 0.0, 2), 0.0);
    }
}
