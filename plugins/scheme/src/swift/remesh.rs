//! From the elements' changes to a mesh with orders.

use std::collections::BTreeMap;

use hpdpg_sdk::mesh::{Locator, LogMetric, between, grade};
use hpdpg_sdk::sizing::{BudgetFit, FITTED_DEGREES, ShapeMean, Target, own_metric, vertex_means};
use hpdpg_sdk::{Mesh, OrderChoice, Result, Solved, Step};

use super::model::{Element, Grading, Plan};
use super::walls::Walls;

pub fn remesh(
    step: &Step,
    present: &Solved,
    mean: &ShapeMean,
    elements: &[Element],
    walls: &Walls,
    plan: &Plan,
) -> Result<(Mesh, Vec<usize>)> {
    let (mesh, changes) = (present.mesh(), &plan.changes);
    let choices: Vec<_> = changes
        .iter()
        .zip(present.errors())
        .map(|(own, &error)| OrderChoice::smooth(own.order, error))
        .collect();
    let shapes = step.shapes(present, &choices)?;
    let target = |at: usize| {
        let (own, change) = (own_metric(&mesh.triangle(at)), &changes[at]);
        let target = Target::new(change.order, own.density, shapes[at], elements[at].error.ln());
        // A residual that is round-off tells no shape, and a round one would lose a layer that is resolved.
        let is_exact = present.errors()[at] <= present.round_off(at);
        let keeps_shape = is_exact || change.depth > 0.0 || !change.rings.is_empty();
        let stretch = if keeps_shape { own.stretch } else { target.metric.stretch };
        Target { metric: LogMetric { stretch, ..own }, ..target }
    };
    let mut targets: Vec<Target> = (0..changes.len()).map(target).collect();
    let is_hidden = walls.hide(mesh, changes, &mut targets);
    let mut metric = mean.vertex_metric(mesh, &targets);
    // In a mean of sizes, one element's need for refinement would be lost. So it is the mean of the counts `1 / r`.
    // A narrow peak has no neighbours that ask for the same, and gets all that it asks.
    let count = |at: usize| if is_hidden[at] { 1.0 } else { (-changes[at].log_ratio).exp() };
    for (vertex, mean) in vertex_means(mesh, (0..changes.len()).map(count)).into_iter().enumerate() {
        let blind = present.elements_around(vertex).iter().filter(|&&at| elements[at].is_blind);
        metric[vertex].density += blind.map(|&at| count(at)).fold(mean, f64::max).ln();
    }
    // A remesher lets sizes grow linearly from a thin layer to the next vertices, which is a geometric mesh.
    for (at, change) in
        changes.iter().enumerate().filter(|&(at, change)| change.depth > 0.0 && !is_hidden[at])
    {
        let (Some(Grading::Layer(Some(side))), triangle) = (elements[at].grading, mesh.triangle(at)) else {
            continue;
        };
        let size = 2.0 * triangle.area() / triangle.side_length(side) * (-change.depth).exp();
        for end in [side, (side + 1) % 3].map(|corner| mesh.triangles[at][corner]) {
            metric[end] = metric[end].thinned(triangle.normal(side), size);
        }
    }
    let orders = vertex_means(mesh, targets.iter().map(|target| target.order));
    let fit = BudgetFit { tolerance: 0.05, rescalings: if step.budget_is_free() { 0 } else { 2 } };
    let new = fit.remesh(step, mesh, &metric, &orders)?;
    let (mut orders, mut new, locator) = (new.rounded(step, 0.0), new.mesh, Locator::new(mesh));
    walls.restore(present, changes, &mut new, &mut orders);
    // A strip keeps its thickness, so it needs the order of an element that stays.
    for (at, order) in orders.iter_mut().enumerate() {
        let parent = locator.nearest(new.triangle(at).centroid()).map_or(0, |place| place.element);
        if is_hidden[parent] {
            let stays = if changes[parent].depth > 0.0 {
                0
            } else {
                elements[parent].change_in_place(plan.price).order
            };
            *order = step.clamp_order(changes[parent].order.max(stays));
        }
    }
    Ok((new, orders))
}

/// Cuts the rings that a plan for the old mesh asks for, at the vertices that the new mesh has kept.
pub fn cut_rings(
    step: &Step,
    old: &Mesh,
    elements: &[Element],
    plan: &Plan,
    (mesh, orders): &mut (Mesh, Vec<usize>),
) {
    let mut wanted: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (element, change) in elements.iter().zip(&plan.changes).filter(|own| !own.1.rings.is_empty()) {
        let Some(Grading::Vertex(vertex, _)) = element.grading else { continue };
        let all = wanted.entry(vertex).or_default();
        all.resize(all.len().max(change.rings.len()), 0);
        all.iter_mut().zip(&change.rings).for_each(|(all, own)| *all = (*all).max(*own));
    }
    for (vertex, rings) in wanted {
        // The faces of a slit have their vertices in the same places.
        let distance = |&at: &usize| between(mesh.vertices[at], old.vertices[vertex]).norm();
        let candidates = [vertex.min(mesh.vertices.len() - 1)].into_iter().chain(0..mesh.vertices.len());
        let nearest = candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(vertex);
        grade::cut_rings(mesh, orders, nearest, &rings, step.clamp_order(FITTED_DEGREES));
    }
}
