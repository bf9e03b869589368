//! From wishes to a vertex metric, a new mesh and its orders.

use hpdpg_abi::RemesherBox;
use hpdpg_mesh::{LogMetric, Mesh, Metric};
use hpdpg_sdk::convert::{mesh_from_data, mesh_to_data, metric_to_data};

use crate::cycle::ndof;
use crate::density::log_areas;
use crate::plan::Wish;
use crate::transfer::{Locator, average_to_vertices};
use crate::{Method, Result, Role};

/// The share by which `ndof` may miss the budget before the metric is rescaled.
const BUDGET_TOLERANCE: f64 = 0.05;
const RESCALINGS: usize = 2;

/// Beyond this, a rotated metric's entries no longer hold its smaller eigenvalue.
const MAX_ASPECT_RATIO: f64 = 1e6;

/// The area of a triangle with unit edges.
const UNIT_AREA: f64 = 0.433_012_701_892_219_3;

/// Calls a remesher, and checks that its mesh is valid and covers the same domain with the same tags.
pub fn remesh(remesher: &RemesherBox, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
    let outcome = remesher.remesh(&mesh_to_data(mesh), metric_to_data(metric).as_rslice());
    let mut new = mesh_from_data(&outcome.into_result().map_err(|error| Role::Remesher.blame(error))?);
    (new.boundary_groups, new.region_groups) = (mesh.boundary_groups.clone(), mesh.region_groups.clone());
    new.validate().map_err(|error| Role::Remesher.fault(format!("it returned an invalid mesh: {error}")))?;
    new.check_same_domain(mesh)
        .map_err(|error| Role::Remesher.fault(format!("it changed the domain: {error}")))?;
    Ok(new)
}

impl Method {
    pub(crate) fn remesh_to_budget(
        &self,
        mesh: &Mesh,
        wishes: &[Wish],
        budget: f64,
    ) -> Result<(Mesh, Vec<usize>)> {
        let metric = average_to_vertices(mesh, element_metrics(mesh, wishes, budget).into_iter());
        let orders = average_to_vertices(mesh, wishes.iter().map(|wish| wish.order as f64));
        let locator = Locator::new(mesh);
        let attempt = |log_scale: f64| -> Result<_> {
            let scaled = metric.iter().map(|&at| LogMetric { density: at.density + log_scale, ..at }.exp());
            let new = remesh(&self.remesher, mesh, &scaled.collect::<Vec<_>>())?;
            let at_centroids = (0..new.triangles.len())
                .map(|element| locator.interpolate(&orders, new.triangle(element).centroid()));
            let allowed =
                |order: f64| (order.round() as usize).clamp(self.settings.min_order, self.settings.max_order);
            let orders: Vec<usize> = at_centroids.map(allowed).collect();
            Ok((ndof(&orders) / budget, (new, orders)))
        };
        let (mut log_scale, mut best) = (0.0, attempt(0.0)?);
        let mut share = best.0;
        for _ in 0..RESCALINGS {
            if (share - 1.0).abs() <= BUDGET_TOLERANCE {
                break;
            }
            log_scale -= share.ln();
            let next = attempt(log_scale)?;
            share = next.0;
            if share.ln().abs() < best.0.ln().abs() {
                best = next;
            }
        }
        Ok(best.1)
    }
}

/// The metric in which each element's successors have unit edges.
fn element_metrics(mesh: &Mesh, wishes: &[Wish], budget: f64) -> Vec<LogMetric> {
    let areas: Vec<f64> = (0..wishes.len()).map(|element| mesh.triangle(element).area()).collect();
    let metric = |(log_area, wish): (f64, &Wish)| {
        LogMetric::from_shape(
            UNIT_AREA.ln() - log_area,
            wish.shape.aspect_ratio.min(MAX_ASPECT_RATIO),
            wish.shape.angle,
        )
    };
    log_areas(&areas, wishes, mesh.area(), budget).into_iter().zip(wishes).map(metric).collect()
}
