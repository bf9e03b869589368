//! Selection from known singular points.

use hpdpg_sdk::{Element, OptionSpec, OrderChoice, Plugin, Result, Selection, Setup, View};

use crate::criterion::cheapest_geometric;

pub struct APriori {
    points: Vec<[f64; 2]>,
    extent: f64,
}

impl Plugin for APriori {
    const NAME: &str = "a-priori";
    const DESCRIPTION: &str = "Takes the solution to be analytic except at given points. An element's size over its \
        distance to the nearest one predicts the gain per order: orders fall at the points and rise away from them.";
    const EXAMPLE: &str = "points = [[0, 0]]";

    fn options() -> Vec<OptionSpec> {
        vec![OptionSpec::new(
            "points",
            "list of [x, y]",
            "The singular points; by default the domain's re-entrant corners.",
        )]
    }
}

impl Selection for APriori {
    fn new(setup: &Setup) -> Result<Self> {
        let mesh = &setup.domain().mesh;
        Ok(Self {
            points: setup.optional("points")?.unwrap_or_else(|| reentrant_corners(mesh)),
            extent: mesh.extent(),
        })
    }

    fn select(&self, view: &View, element: usize) -> Result<OrderChoice> {
        let geometry = view.element(element);
        let ratios =
            self.points.iter().map(|&point| gain_per_order(&geometry, distance(geometry.centroid(), point)));
        cheapest_geometric(view, element, ratios.fold(gain_per_order(&geometry, self.extent), f64::max))
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Bernstein's factor for a singularity at this distance from the centre of an interval as wide as the element.
fn gain_per_order(element: &Element, from_centroid: f64) -> f64 {
    let radius =
        element.corners.iter().map(|&corner| distance(corner, element.centroid())).sum::<f64>() / 3.0;
    let z = (from_centroid / radius).max(1.0);
    (z + (z * z - 1.0).sqrt()).recip()
}

/// The boundary vertices with an inner angle above 200 degrees.
fn reentrant_corners(mesh: &hpdpg_sdk::Mesh) -> Vec<[f64; 2]> {
    let mut angles = vec![0.0; mesh.vertices.len()];
    for (element, corners) in mesh.triangles.iter().enumerate() {
        let triangle = mesh.triangle(element);
        for (corner, &vertex) in corners.iter().enumerate() {
            let (out, back) = (triangle.side(corner), triangle.side((corner + 2) % 3));
            angles[vertex] += f64::atan2(2.0 * triangle.area(), -out[0] * back[0] - out[1] * back[1]);
        }
    }
    let topology = hpdpg_sdk::mesh::Topology::new(mesh);
    let on_boundary = topology.edges.iter().filter(|edge| edge.right.is_none()).map(|edge| edge.vertices[0]);
    on_boundary
        .filter(|&vertex| angles[vertex] > 200f64.to_radians())
        .map(|vertex| mesh.vertices[vertex])
        .collect()
}
