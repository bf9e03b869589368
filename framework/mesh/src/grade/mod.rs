//! Refinement towards a point or a line, cut out of the triangles that are there.
//!
//! Each triangle has a label, such as its order, which its pieces inherit. Old vertices keep their indices.

mod bisection;
mod periodic;
mod rings;
mod strips;

pub use bisection::{bisect_towards, halve, insert_vertex, shrink_at};
pub use periodic::{Pairing, PairingError, conform, originals};
pub use rings::cut_rings;
pub use strips::cut_strips;

use crate::{Mesh, Point, TaggedEdge};

/// The size of each ring or strip relative to the one around it.
pub const RING_RATIO: f64 = 0.3;

/// No cut near a point makes a triangle thinner than this: 2000 times the round-off of the coordinates.
fn least_height([x, y]: Point) -> f64 {
    2000.0 * f64::EPSILON * x.abs().max(y.abs())
}

/// Divides an edge, and the triangles beside it, at a new vertex.
fn split_edge(mesh: &mut Mesh, labels: &mut Vec<usize>, ends @ [from, to]: [usize; 2], at: Point) -> usize {
    let middle = mesh.vertices.len();
    mesh.vertices.push(at);
    for element in 0..mesh.triangles.len() {
        let corners = mesh.triangles[element];
        if corners.contains(&from) && corners.contains(&to) {
            let halves = ends.map(|end| corners.map(|corner| if corner == end { middle } else { corner }));
            replace(mesh, labels, element, &halves);
        }
    }
    let is_this = |edge: &&mut TaggedEdge| edge.vertices == ends || edge.vertices == [to, from];
    if let Some(edge) = mesh.tagged_edges.iter_mut().find(is_this) {
        let rest = TaggedEdge { vertices: [middle, edge.vertices[1]], tag: edge.tag };
        edge.vertices[1] = middle;
        mesh.tagged_edges.push(rest);
    }
    middle
}

fn replace(mesh: &mut Mesh, labels: &mut Vec<usize>, element: usize, pieces: &[[usize; 3]]) {
    mesh.triangles[element] = pieces[0];
    mesh.triangles.extend(&pieces[1..]);
    mesh.regions.resize(mesh.triangles.len(), mesh.regions[element]);
    labels.resize(mesh.triangles.len(), labels[element]);
}
