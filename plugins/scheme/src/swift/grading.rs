//! Which elements are graded geometrically in one step: towards a singular vertex, or across a layer along a line.

use hpdpg_sdk::mesh::{Freedom, LogMetric, Outline, Topology};
use hpdpg_sdk::{Mesh, Metric};

use super::spectrum::{Decay, Source};

/// The most rings that a step cuts at a corner of the domain or of a region,
const AT_CORNER: usize = 14;
/// and at any other vertex, where the singularity may only be near.
const AT_VERTEX: usize = 2;

/// The most by which a step thins a layer that the coefficients begin to follow,
const ACROSS_LAYER: f64 = 8.0;
/// and one that they do not, which is when its exponent is below `FLAT`.
const ACROSS_UNSEEN_LAYER: f64 = 40.0;
pub const FLAT: f64 = 0.2;

/// Beyond this, a rotated metric's entries no longer hold its smaller eigenvalue.
const MAX_ASPECT_RATIO: f64 = 1e7;

/// What an element is graded towards.
#[derive(Clone, Copy, Debug)]
pub enum Grading {
    Vertex {
        vertex: usize,
        most_rings: usize,
    },
    Layer {
        /// There is none if the element touches the layer's line with a corner only.
        side: Option<usize>,
        /// The logarithm of the most by which its height may shrink.
        depth: f64,
    },
}

/// The grading of each element whose roughness has a source that grading can follow. An element that has no source
/// but `is_rough` joins the others at a singular vertex.
pub fn plan(
    mesh: &Mesh,
    sources: &[Option<Source>],
    decays: &[Decay],
    is_rough: &[bool],
) -> Vec<Option<Grading>> {
    let topology = Topology::new(mesh);
    let outline = Outline::new(mesh, &topology);
    let is_on_line =
        |element: usize, side: usize| outline.edge_lines[topology.triangle_edges[element][side]].is_some();
    let mut in_layer = vec![false; mesh.vertices.len()];
    // For each vertex, the elements that point at it, and all of its elements.
    let mut votes = vec![[0; 2]; mesh.vertices.len()];
    for (element, (source, corners)) in sources.iter().zip(&mesh.triangles).enumerate() {
        corners.iter().for_each(|&vertex| votes[vertex][1] += 1);
        match *source {
            Some(Source::Side(side)) if is_on_line(element, side) => {
                [side, (side + 1) % 3].iter().for_each(|&end| in_layer[corners[end]] = true);
            }
            Some(Source::Corner(corner)) => votes[corners[corner]][0] += 1,
            _ => {}
        }
    }
    let at_vertex = |vertex: usize, exponent: f64| {
        let ([pointing, all], is_corner) = (votes[vertex], outline.freedoms[vertex] == Freedom::Corner);
        let is_singular = !in_layer[vertex] && if is_corner { pointing > 0 } else { 3 * pointing >= 2 * all };
        // So slow a decay may be that of a layer, whose width is unknown.
        let most_rings = if is_corner && exponent > 0.0 { AT_CORNER } else { AT_VERTEX };
        is_singular.then_some(Grading::Vertex { vertex, most_rings })
    };
    let grading = |element: usize| {
        let (corners, exponent) = (mesh.triangles[element], decays[element].exponent);
        let depth = if exponent < FLAT { ACROSS_UNSEEN_LAYER } else { ACROSS_LAYER }.ln();
        match sources[element] {
            Some(Source::Side(side)) => {
                is_on_line(element, side).then_some(Grading::Layer { side: Some(side), depth })
            }
            Some(Source::Corner(corner)) if in_layer[corners[corner]] => {
                Some(Grading::Layer { side: None, depth })
            }
            Some(Source::Corner(corner)) => at_vertex(corners[corner], exponent),
            None if is_rough[element] => corners.iter().find_map(|&vertex| at_vertex(vertex, exponent)),
            None => None,
        }
    };
    (0..sources.len()).map(grading).collect()
}

/// Makes the metric along an element's side ask for its height over `exp(depth)`. A remesher lets sizes grow
/// linearly from there to the next vertices, which is a geometric mesh.
pub fn thin(mesh: &Mesh, element: usize, side: usize, depth: f64, metric: &mut [LogMetric]) {
    let triangle = mesh.triangle(element);
    let size = 2.0 * triangle.area() / triangle.side_length(side) * (-depth).exp();
    for end in [side, (side + 1) % 3].map(|corner| mesh.triangles[element][corner]) {
        metric[end] = thinned(metric[end], triangle.normal(side), size);
    }
}

/// The metric with at most this size along a unit normal.
fn thinned(metric: LogMetric, [nx, ny]: [f64; 2], size: f64) -> LogMetric {
    let given = metric.exp();
    let extra = (size.powi(-2) - given.squared_length([nx, ny])).max(0.0);
    // The size along the line gives way rather than the one across it.
    let along = (extra / MAX_ASPECT_RATIO.powi(2) - given.squared_length([-ny, nx])).max(0.0);
    let sum = Metric {
        xx: given.xx + extra * nx * nx + along * ny * ny,
        xy: given.xy + (extra - along) * nx * ny,
        yy: given.yy + extra * ny * ny + along * nx * nx,
    };
    if sum.is_valid() { sum.log() } else { metric }
}
