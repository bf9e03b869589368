//! The lines of a domain: its boundary, its interfaces and its tagged edges.

use hpdpg_mesh::{Edge, Mesh, Topology};

use crate::Map;

impl Map {
    /// The edges of a reference mesh that are on the user's lines.
    pub(crate) fn lines(&self, mesh: &Mesh) -> Vec<Edge> {
        let mut edges = Topology::new(mesh).edges;
        let users = self.straightened(mesh);
        edges.retain(|edge| users.is_feature(edge));
        edges
    }

    /// Whether the map moves the inside of an edge.
    pub(crate) fn moves(&self, mesh: &Mesh, edge: &Edge) -> bool {
        let middle = mesh.segment(edge.vertices).point(0.5);
        self.patch(mesh.regions[edge.left.triangle]).is_some_and(|patch| patch.moves(middle.into()))
    }
}
