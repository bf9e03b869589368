//! The meshes and the solution on a run's page: what fits, and a remark on what does not.

use super::viewer;
use crate::curves::range;
use crate::figure::{OrderColours, field_map, order_map};
use crate::page::{Page, Plot};
use crate::{CycleMesh, Field, RunReport, Solution, number};

/// The most samples that a page holds over all fields.
const MAX_TOTAL_VALUES: usize = 4 * Solution::MAX_VALUES;

pub(super) fn add(page: &mut Page, run: &RunReport) {
    page.section("Mesh and solution");
    let meshes = meshes_that_fit(&run.meshes);
    let solves = run.history.len().max(run.meshes.len());
    if meshes.len() < solves {
        let (shown, most) = (meshes.len(), CycleMesh::MAX_TRIANGLES);
        page.remark(&format!(
            "The meshes of {shown} of {solves} cycles are shown. The others are left out: they were not \
             available, or exceed the {most} triangles that a page holds in all."
        ));
    }
    let Some(&last) = meshes.last() else { return };
    let has_final_mesh = run.meshes.last().is_some_and(|mesh| std::ptr::eq(mesh, last));
    let solution = run.solution.as_ref().filter(|_| has_final_mesh);
    let subdivisions = solution.map_or(1, |solution| solution.subdivisions);
    let fields = solution.map_or(Vec::new(), |solution| fields_that_fit(page, solution, last));
    if solution.is_none() {
        page.remark("The solution is left out: it was not available, or its mesh is too large for a page.");
    }
    let colours = OrderColours::new(&run.meshes);
    page.markup(&viewer::markup(&meshes, &colours, &fields, subdivisions));
    if !has_final_mesh {
        return;
    }
    let caption = format!("The mesh of cycle {}, coloured by order.", last.cycle);
    let mut plots = vec![Plot { name: "mesh".into(), caption, svg: order_map(last, &colours) }];
    plots.extend(fields.iter().map(|field| Plot {
        name: format!("solution-{}", field.name),
        caption: field_caption(field),
        svg: field_map(last, field, subdivisions),
    }));
    for plot in plots.iter().filter(|plot| plot.svg.is_none()) {
        page.remark(&format!("The figure \"{}\" is left out: it is too large for SVG, or empty.", plot.name));
    }
    page.plots(plots);
}

/// Prefers the last mesh, then the first, then later ones to earlier ones.
fn meshes_that_fit(meshes: &[CycleMesh]) -> Vec<&CycleMesh> {
    let mut preferred: Vec<_> = meshes.iter().enumerate().rev().collect();
    if preferred.len() > 2 {
        preferred[1..].rotate_right(1);
    }
    let mut room = CycleMesh::MAX_TRIANGLES;
    preferred.retain(|(_, mesh)| {
        let fits = mesh.orders.len() <= room && is_drawable(mesh);
        room -= if fits { mesh.orders.len() } else { 0 };
        fits
    });
    preferred.sort_by_key(|&(index, _)| index);
    preferred.into_iter().map(|(_, mesh)| mesh).collect()
}

fn is_drawable(CycleMesh { mesh, orders, .. }: &CycleMesh) -> bool {
    !orders.is_empty()
        && orders.len() == mesh.triangles.len()
        && mesh.triangles.iter().flatten().all(|&vertex| vertex < mesh.vertices.len())
        && mesh.vertices.iter().flatten().all(|coordinate| coordinate.is_finite())
}

fn fields_that_fit<'a>(page: &mut Page, solution: &'a Solution, mesh: &CycleMesh) -> Vec<&'a Field> {
    let count = Solution::lattice_size(solution.subdivisions) * mesh.orders.len();
    let mut fields = Vec::new();
    for field in &solution.fields {
        if solution.subdivisions == 0 || field.values.len() != count {
            page.remark(&format!("The field {} is left out: its samples do not match the mesh.", field.name));
        } else if count > Solution::MAX_VALUES || (fields.len() + 1) * count > MAX_TOTAL_VALUES {
            page.remark(&format!("The field {} is left out: the page has no room for it.", field.name));
        } else {
            fields.push(field);
        }
    }
    fields
}

fn field_caption(field: &Field) -> String {
    let ends = range(field.values.iter().copied()).unwrap_or_default();
    let [low, high] = ends.map(|value| number::scientific(value, 3));
    format!("The field {}, with samples from {low} to {high}.", field.name)
}
