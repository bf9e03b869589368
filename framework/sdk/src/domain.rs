//! What a problem needs to know about its domain.

use std::collections::BTreeSet;

use hpdpg_mesh::{Mesh, Tag, Topology};

/// An edge-connected piece of the domain. Each needs conditions that make its solution unique.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The tags on its boundary.
    pub boundary_tags: BTreeSet<Tag>,
    /// The indices of its triangles in the starting mesh.
    pub triangles: Vec<usize>,
}

/// The starting mesh and its parts.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The starting mesh.
    pub mesh: Mesh,
    /// Its pieces.
    pub pieces: Vec<Piece>,
    /// The tags of boundary edges; labelled lines inside the domain are not among them.
    pub boundary_tags: BTreeSet<Tag>,
    /// The tags of triangles.
    pub region_tags: BTreeSet<Tag>,
}

impl Domain {
    /// Finds the parts of a valid mesh.
    pub fn new(mesh: Mesh) -> Self {
        let topology = Topology::new(&mesh);
        let piece = |triangles: Vec<usize>| {
            let edges = triangles.iter().flat_map(|&triangle| topology.triangle_edges[triangle]);
            let boundary = edges.map(|edge| topology.edges[edge]).filter(|edge| edge.right.is_none());
            Piece { boundary_tags: boundary.filter_map(|edge| edge.tag).collect(), triangles }
        };
        let pieces: Vec<Piece> = topology.pieces().into_iter().map(piece).collect();
        let boundary_tags = pieces.iter().flat_map(|piece| &piece.boundary_tags).copied().collect();
        Self { region_tags: mesh.regions.iter().copied().collect(), boundary_tags, pieces, mesh }
    }

    /// The unit of length: 1 for an extent from 0.1 to 30, and 1000 for the same part in millimetres.
    pub fn length(&self) -> f64 {
        nearest_unit(self.mesh.extent())
    }
}

/// The power of 1000 in which a positive magnitude measures from 0.1 to 30.
///
/// From 30 to 100 the unit rises to the next power along a power law, so that close magnitudes get close units.
pub fn nearest_unit(magnitude: f64) -> f64 {
    // The small shift keeps 0.1 and 100 on the same side whatever their rounding.
    let unit = 1000f64.powi(((magnitude.log10() + 1.0 + 1e-6) / 3.0).floor() as i32);
    let rise = (magnitude / unit / 30.0).log(100.0 / 30.0).max(0.0);
    unit * 1000f64.powf(rise)
}
