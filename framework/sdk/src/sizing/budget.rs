//! From a metric and orders at the vertices to a new mesh that meets the budget.

use hpdpg_mesh::{Locator, LogMetric, Mesh};

use super::{bisect, ndof};
use crate::{Given, OptionSpec, Result, Setup, Step};

/// Remeshes, and scales the metric while `ndof` misses the budget.
#[derive(Clone, Copy, Debug)]
pub struct BudgetFit {
    /// The share by which `ndof` may miss the budget.
    pub tolerance: f64,
    /// How often the metric is scaled at most.
    pub rescalings: usize,
}

/// A new mesh.
#[derive(Clone, Debug)]
pub struct Remeshed {
    /// The mesh.
    pub mesh: Mesh,
    /// The old mesh's field of orders at each centroid.
    pub orders: Vec<f64>,
}

impl BudgetFit {
    /// The options that [`Self::new`] reads.
    pub fn options() -> Vec<OptionSpec> {
        let tolerance = "The share by which `ndof` may miss the budget before the metric is scaled.";
        vec![
            OptionSpec::new("budget_tolerance", "number from 0 to 1", tolerance).with_default(0.05),
            OptionSpec::new("rescalings", "integer up to 20", "How often it is scaled at most.")
                .with_default(2),
        ]
    }

    /// Reads the options.
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            tolerance: setup.get::<Given>("budget_tolerance")?.within(0.0..=1.0)?,
            rescalings: setup.get::<Given>("rescalings")?.at_most(20)?,
        })
    }

    /// Of the meshes made for a metric and orders at the vertices of `old`, the nearest to the step's budget.
    pub fn remesh(&self, step: &Step, old: &Mesh, metric: &[LogMetric], orders: &[f64]) -> Result<Remeshed> {
        let locator = Locator::new(old);
        let order_at = |point| locator.nearest(point).map_or(0.0, |at| at.interpolate(old, orders));
        let attempt = |log_scale: f64| -> Result<Remeshed> {
            let scaled = metric.iter().map(|&at| LogMetric { density: at.density + log_scale, ..at }.exp());
            let mesh = step.remesh(old, &scaled.collect::<Vec<_>>())?;
            let orders = (0..mesh.triangles.len()).map(|at| order_at(mesh.triangle(at).centroid())).collect();
            Ok(Remeshed { mesh, orders })
        };
        let log_excess = |new: &Remeshed| (ndof(&new.rounded(step, 0.0)) / step.budget()).ln();
        let mut best = attempt(0.0)?;
        let mut excess = log_excess(&best);
        let mut log_scale = 0.0;
        for _ in 0..self.rescalings {
            if excess.exp_m1().abs() <= self.tolerance {
                break;
            }
            log_scale -= excess;
            let next = attempt(log_scale)?;
            excess = log_excess(&next);
            if excess.abs() < log_excess(&best).abs() {
                best = next;
            }
        }
        Ok(best)
    }
}

impl Remeshed {
    /// The allowed order nearest to each of its own plus a shift.
    pub fn rounded(&self, step: &Step, shift: f64) -> Vec<usize> {
        self.orders.iter().map(|order| step.clamp_order((order + shift).round() as usize)).collect()
    }

    /// The orders with the largest shift, of at most `freedom` either way, that stays within the budget.
    pub fn rounded_to_budget(&self, step: &Step, freedom: f64) -> Vec<usize> {
        let fits = |shift| ndof(&self.rounded(step, shift)) <= step.budget();
        self.rounded(step, bisect([-freedom, freedom], 1e-3, fits))
    }
}
