//! Boundary edges that lie against each other: the faces of a slit, or a gap at a hanging node.

use super::MeshError;
use crate::box_tree::BoxTree;
use crate::{Edge, Mesh, Point, Topology};

/// A gap below this fraction of an edge's length is closed; many files have only 7 digits.
const CLOSED_GAP: f64 = 1e-6;

/// A boundary edge, and another that faces it across a gap of no width.
pub(crate) struct Contact {
    /// The edge that is touched.
    pub edge: Edge,
    /// The edge that touches it.
    pub facing: Edge,
    /// An end of `facing` that lies within `edge`; without one the two coincide.
    pub inner_end: Option<Point>,
}

impl Contact {
    /// The error to give if this contact is not a slit.
    pub fn hanging_node(&self, mesh: &Mesh) -> Option<MeshError> {
        let (triangle, edge) = (self.edge.left.triangle, mesh.segment(self.edge.vertices));
        self.inner_end.map(|at| MeshError::HangingNode { triangle, at, edge })
    }
}

/// Every contact between boundary edges.
pub(crate) fn contacts(mesh: &Mesh, topology: &Topology) -> impl Iterator<Item = Contact> {
    let boundary: Vec<Edge> = topology.boundary().copied().collect();
    let tree = BoxTree::new(boundary.iter().map(|edge| mesh.segment(edge.vertices)));
    let slack = mesh.round_off();
    (0..boundary.len()).flat_map(move |index| {
        let edge = boundary[index];
        let segment = mesh.segment(edge.vertices);
        let length = segment.length();
        let gap = CLOSED_GAP * length + slack;
        let contact = |facing: Edge| {
            let ends = mesh.ends(facing.vertices);
            let [start, end] = ends.map(|point| segment.abscissa(point));
            let touches = ends.map(|point| (-gap..=slack).contains(&segment.offset(point)));
            if start <= end || touches != [true; 2] || start <= gap || end >= length - gap {
                return None;
            }
            let inner_end = [(end > gap, ends[1]), (start < length - gap, ends[0])]
                .into_iter()
                .find_map(|(within, point)| within.then_some(point));
            Some(Contact { edge, facing, inner_end })
        };
        tree.near(&segment.0, gap).into_iter().filter_map(|near| contact(boundary[near])).collect::<Vec<_>>()
    })
}
