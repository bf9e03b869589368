//! From targets to a vertex metric, a new mesh and its orders.

use hpdpg_abi::RemesherBox;
use hpdpg_mesh::{LogMetric, Mesh, Metric};
use hpdpg_sdk::Kind;
use hpdpg_sdk::convert::{mesh_from_data, mesh_to_data, metric_to_data};

use crate::cycle::ndof;
use crate::density::{Target, bisect};
use crate::transfer::Locator;
use crate::{AdaptError, Method, Result, Scheme, average};

/// The share by which `ndof` may miss the budget before the metric is rescaled.
const BUDGET_TOLERANCE: f64 = 0.05;
const RESCALINGS: usize = 2;

/// How far the guarded scheme may move the threshold of rounding to fit the budget. Below a half, a
/// whole order stays as it is.
const ROUNDING_FREEDOM: f64 = 0.49;

/// Calls a remesher, and checks that its mesh is valid and covers the same domain with the same tags.
pub fn remesh(remesher: &RemesherBox, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
    let outcome = remesher.remesh(&mesh_to_data(mesh), metric_to_data(metric).as_rslice());
    let mut new =
        mesh_from_data(&outcome.into_result().map_err(|error| AdaptError::of(Kind::Remesher, error))?);
    (new.boundary_groups, new.region_groups) = (mesh.boundary_groups.clone(), mesh.region_groups.clone());
    new.validate().map_err(|error| {
        AdaptError::fault(Kind::Remesher, format!("it returned an invalid mesh: {error}"))
    })?;
    new.check_same_domain(mesh)
        .map_err(|error| AdaptError::fault(Kind::Remesher, format!("it changed the domain: {error}")))?;
    Ok(new)
}

/// A new mesh, with the order field at its centroids.
struct Attempt {
    mesh: Mesh,
    orders: Vec<f64>,
    /// The logarithm of `ndof` over the budget.
    excess: f64,
}

impl Method {
    pub(crate) fn remesh_to_budget(
        &self,
        mesh: &Mesh,
        targets: &[Target],
        budget: f64,
    ) -> Result<(Mesh, Vec<usize>)> {
        let metric = match self.settings.scheme {
            Scheme::Paper => average::plain(mesh, targets.iter().map(|target| target.metric)),
            Scheme::Guarded => average::weighted(mesh, targets),
        };
        let (orders, locator) =
            (average::plain(mesh, targets.iter().map(|target| target.order)), Locator::new(mesh));
        let attempt = |log_scale: f64| -> Result<_> {
            let scaled = metric.iter().map(|&at| LogMetric { density: at.density + log_scale, ..at }.exp());
            let new = remesh(&self.remesher, mesh, &scaled.collect::<Vec<_>>())?;
            let centroids = (0..new.triangles.len()).map(|element| new.triangle(element).centroid());
            let orders: Vec<f64> = centroids.map(|centroid| locator.interpolate(&orders, centroid)).collect();
            Ok(Attempt { excess: (ndof(&self.rounded(&orders, 0.0)) / budget).ln(), mesh: new, orders })
        };
        let (mut log_scale, mut best) = (0.0, attempt(0.0)?);
        let mut excess = best.excess;
        for _ in 0..RESCALINGS {
            if excess.exp_m1().abs() <= BUDGET_TOLERANCE {
                break;
            }
            log_scale -= excess;
            let next = attempt(log_scale)?;
            excess = next.excess;
            if excess.abs() < best.excess.abs() {
                best = next;
            }
        }
        let fits = |shift| ndof(&self.rounded(&best.orders, shift)) <= budget;
        let shift = match self.settings.scheme {
            Scheme::Paper => 0.0,
            Scheme::Guarded => bisect([-ROUNDING_FREEDOM, ROUNDING_FREEDOM], 1e-3, fits),
        };
        let orders = self.rounded(&best.orders, shift);
        Ok((best.mesh, orders))
    }

    fn rounded(&self, orders: &[f64], shift: f64) -> Vec<usize> {
        orders.iter().map(|order| self.settings.clamp_order((order + shift).round() as usize)).collect()
    }
}
