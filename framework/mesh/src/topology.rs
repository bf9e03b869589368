//! Edges and neighbours of a valid mesh.

use crate::{Mesh, Tag};

/// One side of one triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    /// The triangle's index.
    pub triangle: usize,
    /// 0, 1 or 2: the side from that corner to the next.
    pub side: usize,
}

/// An edge and the triangles beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The ends, in the direction in which `left` runs through them.
    pub vertices: [usize; 2],
    /// The triangle on the left.
    pub left: Side,
    /// The triangle on the right, unless the edge is on the boundary.
    pub right: Option<Side>,
    /// The tag, if the mesh lists the edge.
    pub tag: Option<Tag>,
}

/// The edges of a mesh, in order of their lower vertex.
#[derive(Clone, Debug)]
pub struct Topology {
    /// Every edge once.
    pub edges: Vec<Edge>,
    /// The edge on each side of each triangle.
    pub triangle_edges: Vec<[usize; 3]>,
}

impl Topology {
    /// Finds the edges of a valid mesh.
    pub fn new(mesh: &Mesh) -> Self {
        let ends = |Side { triangle, side }| {
            let corners = mesh.triangles[triangle];
            [corners[side], corners[(side + 1) % 3]]
        };
        let mut sides: Vec<_> = (0..mesh.triangles.len())
            .flat_map(|triangle| (0..3).map(move |side| Side { triangle, side }))
            .map(|side| (key(ends(side)), side))
            .collect();
        sides.sort_unstable_by_key(|&(key, side)| (key, side.triangle));

        let mut edges = Vec::with_capacity(sides.len() / 2 + mesh.tagged_edges.len());
        let mut triangle_edges = vec![[0; 3]; mesh.triangles.len()];
        for shared in sides.chunk_by(|a, b| a.0 == b.0) {
            for (_, side) in shared {
                triangle_edges[side.triangle][side.side] = edges.len();
            }
            let (left, right) = (shared[0].1, shared.get(1).map(|&(_, side)| side));
            edges.push(Edge { vertices: ends(left), left, right, tag: None });
        }
        let mut topology = Self { edges, triangle_edges };
        for tagged in &mesh.tagged_edges {
            if let Some(index) = topology.find(tagged.vertices) {
                topology.edges[index].tag = Some(tagged.tag);
            }
        }
        topology
    }

    /// The index of the edge between two vertices, given in either order.
    pub fn find(&self, vertices: [usize; 2]) -> Option<usize> {
        self.edges.binary_search_by_key(&key(vertices), |edge| key(edge.vertices)).ok()
    }

    /// The edges that have only one triangle.
    pub fn boundary(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.right.is_none())
    }

    /// The triangle across each side.
    pub fn neighbours(&self, triangle: usize) -> [Option<usize>; 3] {
        self.triangle_edges[triangle].map(|index| {
            let Edge { left, right, .. } = self.edges[index];
            right.map(|right| if left.triangle == triangle { right.triangle } else { left.triangle })
        })
    }

    /// The triangles of each edge-connected piece of the domain.
    pub fn pieces(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.triangle_edges.len()];
        let mut pieces = Vec::new();
        for seed in 0..seen.len() {
            if std::mem::replace(&mut seen[seed], true) {
                continue;
            }
            let (mut piece, mut visited) = (vec![seed], 0);
            while let Some(&triangle) = piece.get(visited) {
                let across = self.neighbours(triangle).into_iter().flatten();
                piece.extend(across.filter(|&other| !std::mem::replace(&mut seen[other], true)));
                visited += 1;
            }
            pieces.push(piece);
        }
        pieces
    }
}

/// The same value for both directions of an edge.
pub(crate) fn key([a, b]: [usize; 2]) -> (usize, usize) {
    (a.min(b), a.max(b))
}
