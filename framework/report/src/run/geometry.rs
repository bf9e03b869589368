//! The meshes and the solution on a run's page: what fits, and a remark on what does not.

use hpdpg_mesh::Point;

use super::{focus, viewer};
use crate::curves::range;
use crate::figure::{OrderColours, View, field_map, flow_map, order_map, phase_map};
use crate::page::{Page, Plot};
use crate::{CycleMesh, Field, RunReport, Solution, number};

/// The most samples that a page holds over all fields.
const MAX_TOTAL_VALUES: usize = 4 * Solution::MAX_VALUES;

pub(super) struct Geometry<'a> {
    meshes: Vec<&'a CycleMesh>,
    colours: OrderColours,
    /// The run's last mesh, if it is among those, and the fields on it.
    last: Option<&'a CycleMesh>,
    fields: Vec<&'a Field>,
    subdivisions: usize,
    /// The corners of where things happen, unless that is the whole domain.
    focus: Option<[Point; 2]>,
    close_up: Option<View<'a>>,
    whole: Option<View<'a>>,
    remarks: Vec<String>,
}

impl<'a> Geometry<'a> {
    pub fn of(run: &'a RunReport) -> Self {
        let (meshes, mut remarks) = (meshes_that_fit(&run.meshes), Vec::new());
        let solves = run.history.len().max(run.meshes.len());
        if meshes.len() < solves {
            let (shown, most) = (meshes.len(), CycleMesh::MAX_TRIANGLES);
            remarks.push(format!(
                "The meshes of {shown} of {solves} cycles are shown. The others are left out: they were not \
                 available, or exceed the {most} triangles that a page holds in all."
            ));
        }
        let last = run.meshes.last().filter(|last| meshes.iter().any(|mesh| std::ptr::eq(*mesh, *last)));
        let solved = run.solution.as_ref().zip(last);
        if solved.is_none() && !meshes.is_empty() {
            remarks.push(
                "The solution is left out: it was not available, or its mesh is too large for a page.".into(),
            );
        }
        let subdivisions = solved.map_or(1, |(solution, _)| solution.subdivisions);
        let fields =
            solved.map_or(Vec::new(), |(solution, last)| fields_that_fit(&mut remarks, solution, last));
        let focus = last.and_then(|last| focus::find(last, &fields, subdivisions));
        Self {
            close_up: last.zip(focus).and_then(|(last, corners)| View::new(last, corners)),
            whole: last.and_then(|last| View::new(last, last.map.bounding_box(&last.mesh))),
            colours: OrderColours::new(&run.meshes),
            meshes,
            last,
            fields,
            subdivisions,
            focus,
            remarks,
        }
    }

    /// The flow or else the first field, and after a close-up that field on the whole domain.
    pub fn opening(&self) -> Vec<Plot> {
        let Some(view) = self.view().filter(|_| !self.fields.is_empty()) else { return Vec::new() };
        let first = match self.velocity() {
            Some(velocity) => Plot {
                name: "streamlines".into(),
                caption: "Streamlines, over the speed.".into(),
                svg: flow_map(view, velocity, self.subdivisions),
            },
            None => self.field_plot(view, 0),
        };
        std::iter::once(first).chain(self.zoomed_out(|view| self.field_plot(view, 0))).collect()
    }

    /// The viewer, and the pictures that are not in the opening.
    pub fn add_to(&self, page: &mut Page) {
        page.section("Mesh and solution");
        self.remarks.iter().for_each(|remark| page.remark(remark));
        if self.meshes.is_empty() {
            return;
        }
        page.markup(&viewer::markup(
            &self.meshes,
            &self.colours,
            &self.fields,
            self.subdivisions,
            self.focus,
        ));
        let Some((last, view)) = self.last.zip(self.view()) else { return };
        let mesh = |view: &View| {
            let caption = format!("The mesh of cycle {}, coloured by order.", last.cycle);
            Plot { name: "mesh".into(), caption, svg: order_map(view, &self.colours) }
        };
        let mut plots = vec![mesh(view)];
        plots.extend(self.zoomed_out(mesh));
        let others = usize::from(self.velocity().is_none())..self.fields.len();
        plots.extend(others.map(|index| self.field_plot(view, index)));
        remark_on_missing(page, &plots);
        page.plots(plots);
    }

    fn view(&self) -> Option<&View<'a>> {
        self.close_up.as_ref().or(self.whole.as_ref())
    }

    /// A picture of the whole domain, if the others are close-ups.
    fn zoomed_out(&self, picture: impl Fn(&View) -> Plot) -> Option<Plot> {
        let Plot { name, caption, svg } = picture(self.close_up.as_ref().and(self.whole.as_ref())?);
        Some(Plot { name: format!("whole-{name}"), caption: format!("The whole domain. {caption}"), svg })
    }

    fn velocity(&self) -> Option<[&Field; 2]> {
        let parts: Vec<_> = self.fields.iter().copied().filter(|field| field.whole == "velocity").collect();
        parts.try_into().ok().filter(|[_, second]: &[&Field; 2]| !second.is_phase)
    }

    fn field_plot(&self, view: &View, index: usize) -> Plot {
        let field = self.fields[index];
        let svg = match self.fields[..index].last().filter(|_| field.is_phase) {
            Some(modulus) => phase_map(view, field, modulus, self.subdivisions),
            None => field_map(view, field, self.subdivisions),
        };
        Plot { name: format!("solution-{}", field.name), caption: field_caption(field), svg }
    }
}

pub(super) fn remark_on_missing(page: &mut Page, plots: &[Plot]) {
    for plot in plots.iter().filter(|plot| plot.svg.is_none()) {
        page.remark(&format!("The figure \"{}\" is left out: it is too large for SVG, or empty.", plot.name));
    }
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

fn fields_that_fit<'a>(
    remarks: &mut Vec<String>,
    solution: &'a Solution,
    mesh: &CycleMesh,
) -> Vec<&'a Field> {
    let count = Solution::lattice_size(solution.subdivisions) * mesh.orders.len();
    let mut fields = Vec::new();
    for field in &solution.fields {
        if solution.subdivisions == 0 || field.values.len() != count {
            remarks.push(format!("The field {} is left out: its samples do not match the mesh.", field.name));
        } else if count > Solution::MAX_VALUES || (fields.len() + 1) * count > MAX_TOTAL_VALUES {
            remarks.push(format!("The field {} is left out: the page has no room for it.", field.name));
        } else {
            fields.push(field);
        }
    }
    fields
}

fn field_caption(field: &Field) -> String {
    let ends = range(field.values.iter().copied()).unwrap_or_default();
    let [low, high] = ends.map(|value| number::scientific(value, 3));
    format!("The field {}, with samples from {low} to {high} in the domain.", field.name)
}
