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
        let (mut edges, mut triangle_edges) = (Vec::new(), vec![[0; 3]; mesh.triangles.len()]);
        edges.reserve_exact(3 * mesh.triangles.len() / 2 + mesh.tagged_edges.len());
        let (mut sides, mut first) = (SidesByVertex::new(mesh), 0);
        for &end in &sides.ends {
            let own = &mut sides.sides[std::mem::replace(&mut first, end)..end];
            own.sort_unstable();
            for shared in own.chunk_by(|a, b| a.0 == b.0) {
                let mut beside =
                    shared.iter().map(|&(_, index)| Side { triangle: index / 3, side: index % 3 });
                beside.clone().for_each(|side| triangle_edges[side.triangle][side.side] = edges.len());
                edges.extend(beside.next().map(|left| Edge {
                    vertices: ends(left),
                    left,
                    right: beside.next(),
                    tag: None,
                }));
            }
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

/// The triangles' sides, counted into one run for each lower vertex.
struct SidesByVertex {
    /// The higher vertex, and `3 triangle + side`.
    sides: Vec<(usize, usize)>,
    /// Where each vertex's run ends.
    ends: Vec<usize>,
}

impl SidesByVertex {
    fn new(mesh: &Mesh) -> Self {
        let keys = || mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(key);
        let mut ends = vec![0; mesh.triangles.as_flattened().iter().max().map_or(0, |last| last + 1)];
        keys().for_each(|(lower, _)| ends[lower] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut sides = vec![(0, 0); total];
        keys().enumerate().for_each(|(index, (lower, higher))| {
            sides[ends[lower]] = (higher, index);
            ends[lower] += 1;
        });
        Self { sides, ends }
    }
}

/// The same value for both directions of an edge.
pub(crate) fn key([a, b]: [usize; 2]) -> (usize, usize) {
    (a.min(b), a.max(b))
}
