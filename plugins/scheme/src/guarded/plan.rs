//! What the present solve says about the next mesh.

use hpdpg_sdk::mesh::{LogMetric, Triangle};
use hpdpg_sdk::sizing::{Prediction, SizeModel, Target, own_metric, stretch_along};
use hpdpg_sdk::{Mesh, Result, Shape, Solved, Step};

use super::focus::Focus;

/// Below this order, the shapes that a residual asks for go far enough.
const LEAST_OVERSHOT_ORDER: usize = 3;

/// Overshooting stops at this logarithm of an aspect ratio, measured where the element is round.
const FARTHEST_OVERSHOOT: f64 = 2.0;

/// The elements as they are, and as they should be. It outlives the solve, whose matrices can then go.
pub struct Plan {
    pub mesh: Mesh,
    orders: Vec<usize>,
    pub predictions: Vec<Prediction>,
    pub targets: Vec<Target>,
    pub foci: Vec<Focus>,
    /// The share of the domain that holds the error: `(sum e)^2 / (area sum e^2 / a)`, where the elements have
    /// the indicators `e` and the areas `a`.
    pub spread: f64,
    pub present_merit: f64,
}

impl Plan {
    pub fn new(step: &Step, present: &Solved, model: &SizeModel, overshoot: f64) -> Result<Self> {
        let choices = step.select(present)?;
        let mut shapes = step.shapes(present, &choices)?;
        for (element, shape) in shapes.iter_mut().enumerate() {
            if present.orders()[element] >= LEAST_OVERSHOT_ORDER {
                *shape = overshot(&present.mesh().triangle(element), *shape, overshoot);
            }
        }
        let predictions = Prediction::of_all(present, &choices, &shapes);
        let targets = model.targets(present.mesh(), &predictions, step.budget());
        Ok(Self {
            mesh: present.mesh().clone(),
            orders: present.orders().to_vec(),
            foci: Focus::all(present, &predictions, &targets)?,
            spread: spread(present),
            present_merit: super::merit(present),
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
            let stretch = stretch_along(own.stretch, target.metric.stretch, |distance| length * distance);
            let order = (1.0 - length) * self.orders[element] as f64 + length * target.order;
            Target { order, metric: LogMetric { density, stretch }, ..*target }
        };
        self.targets.iter().enumerate().map(blend).collect()
    }
}

/// The shape `factor` times as far from an element's own as the wanted one, if that is the thinner.
///
/// A residual of high degree asks for little more than twice the stretch however much would pay, and the means at
/// the vertices keep a part of that. Short elements in a layer would then outlast the run.
fn overshot(triangle: &Triangle, wanted: Shape, factor: f64) -> Shape {
    let own = own_metric(triangle);
    if wanted.aspect_ratio <= own.aspect_ratio() {
        return wanted;
    }
    let through = LogMetric::from_shape(0.0, wanted.aspect_ratio, wanted.angle).stretch;
    let length = |distance: f64| (factor * distance).min(FARTHEST_OVERSHOOT).max(distance);
    let beyond = LogMetric { stretch: stretch_along(own.stretch, through, length), ..own };
    Shape { aspect_ratio: beyond.aspect_ratio(), angle: beyond.angle(), ..wanted }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_step_to_a_thinner_shape_overshoots() {
        let ten_to_one = Triangle([[0.0, 0.0], [10.0, 0.0], [5.0, 0.75f64.sqrt()]]);
        let farthest = 10.0 * FARTHEST_OVERSHOOT.exp();
        for (wanted, expected) in [(1.0, 1.0), (5.0, 5.0), (20.0, 40.0), (50.0, farthest), (1e3, 1e3)] {
            let shape = overshot(&ten_to_one, Shape { aspect_ratio: wanted, ..Shape::ROUND }, 2.0);
            assert!((shape.aspect_ratio / expected - 1.0).abs() < 1e-9, "{wanted}: {shape:?}");
            assert!(shape.angle.abs() < 1e-9);
        }
    }
}
