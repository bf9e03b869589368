//! Uniform refinement.

use crate::{Mesh, TaggedEdge, Topology};

impl Mesh {
    /// Splits each triangle of a valid mesh into four similar ones, keeping every tag.
    ///
    /// The old vertices keep their indices, and triangle `i` becomes triangles `4 i` to `4 i + 3`.
    pub fn refined(&self) -> Mesh {
        let topology = Topology::new(self);
        let mut fine = Mesh {
            vertices: self.vertices.clone(),
            regions: self.regions.iter().flat_map(|&region| [region; 4]).collect(),
            boundary_groups: self.boundary_groups.clone(),
            region_groups: self.region_groups.clone(),
            ..Mesh::default()
        };
        for edge in &topology.edges {
            let ([from, to], middle) = (self.ends(edge.vertices), fine.vertices.len());
            fine.vertices.push([0, 1].map(|axis| from[axis].midpoint(to[axis])));
            if let Some(tag) = edge.tag {
                let halves = [[edge.vertices[0], middle], [middle, edge.vertices[1]]];
                fine.tagged_edges.extend(halves.map(|vertices| TaggedEdge { vertices, tag }));
            }
        }
        for (&[a, b, c], edges) in self.triangles.iter().zip(&topology.triangle_edges) {
            let [ab, bc, ca] = edges.map(|edge| self.vertices.len() + edge);
            fine.triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]);
        }
        fine
    }
}
