//! Geometric grading towards singular vertices and layers along lines, in one step.
//!
//! A remesher that meets a tiny size at one vertex and an ordinary one at the next lets sizes grow linearly in
//! between. That is a geometric mesh, whose cost goes only with the logarithm of its depth.

use hpdpg_sdk::mesh::{Freedom, LogMetric, Outline, Topology};
use hpdpg_sdk::sizing::own_metric;
use hpdpg_sdk::{Mesh, Metric};

use super::spectrum::{Decay, Source};

/// The most by which a step shrinks the elements at a corner of the domain or of a region,
const AT_CORNER: f64 = 1e4;
/// at any other vertex, where the singularity may only be near,
const AT_VERTEX: f64 = 6.0;
/// across a layer that the coefficients begin to follow,
const ACROSS_LAYER: f64 = 8.0;
/// and across one that they do not, which is when its exponent is below `FLAT`.
const ACROSS_UNSEEN_LAYER: f64 = 40.0;
const FLAT: f64 = 0.2;

/// A slower exponent is that of a layer, whose width is unknown, and not of a corner's singularity.
const LEAST_CORNER_EXPONENT: f64 = 0.05;

/// Beyond this, a rotated metric's entries no longer hold its smaller eigenvalue.
const MAX_ASPECT_RATIO: f64 = 1e7;

/// What an element is graded towards.
#[derive(Clone, Copy, Debug)]
pub struct Grading {
    source: Source,
    /// Whether that is a side on a line, or a vertex of such a side.
    is_layer: bool,
    /// The logarithm of the most by which its size may shrink.
    pub depth: f64,
}

/// The grading of each element whose roughness has a source that grading can follow.
pub fn plan(mesh: &Mesh, sources: &[Option<Source>], decays: &[Decay]) -> Vec<Option<Grading>> {
    let topology = Topology::new(mesh);
    let outline = Outline::new(mesh, &topology);
    let is_on_line =
        |element: usize, side: usize| outline.edge_lines[topology.triangle_edges[element][side]].is_some();
    let mut in_layer = vec![false; mesh.vertices.len()];
    for (element, source) in sources.iter().enumerate() {
        if let Some(Source::Side(side)) = *source
            && is_on_line(element, side)
        {
            [side, (side + 1) % 3].iter().for_each(|&end| in_layer[mesh.triangles[element][end]] = true);
        }
    }
    let grading = |(element, source): (usize, &Option<Source>)| {
        let (source, exponent) = ((*source)?, decays[element].exponent);
        let across = if exponent < FLAT { ACROSS_UNSEEN_LAYER } else { ACROSS_LAYER };
        let (is_layer, most) = match source {
            Source::Side(side) => is_on_line(element, side).then_some((true, across))?,
            Source::Corner(corner) => match mesh.triangles[element][corner] {
                vertex if in_layer[vertex] => (true, across),
                vertex if outline.freedoms[vertex] != Freedom::Corner => (false, AT_VERTEX),
                _ => (false, if exponent > LEAST_CORNER_EXPONENT { AT_CORNER } else { across }),
            },
        };
        Some(Grading { source, is_layer, depth: most.ln() })
    };
    sources.iter().enumerate().map(grading).collect()
}

impl Grading {
    /// Makes the metric at the source ask for the element's size over `exp(depth)`.
    pub fn impose(&self, mesh: &Mesh, element: usize, depth: f64, metric: &mut [LogMetric]) {
        let (triangle, vertices) = (mesh.triangle(element), mesh.triangles[element]);
        match self.source {
            Source::Side(side) => {
                let size = 2.0 * triangle.area() / triangle.side_length(side) * (-depth).exp();
                for end in [side, (side + 1) % 3] {
                    metric[vertices[end]] = thinned(metric[vertices[end]], triangle.normal(side), size);
                }
            }
            // The layer's own elements see to it.
            Source::Corner(_) if self.is_layer => {}
            Source::Corner(corner) => {
                let density = &mut metric[vertices[corner]].density;
                *density = density.max(own_metric(&triangle).density + 2.0 * depth);
            }
        }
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
