//! The tagged triangulation.

use crate::box_tree::bounds;
use crate::{Groups, Point, Segment, Triangle};

/// The label that an edge or a triangle carries.
pub type Tag = i32;

/// The tag of boundary edges and triangles that the user did not label.
pub const UNTAGGED: Tag = 0;

/// An edge on the boundary, or a labelled line inside the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaggedEdge {
    /// The ends, in either order.
    pub vertices: [usize; 2],
    /// The label.
    pub tag: Tag,
}

/// A conforming triangulation with straight edges.
///
/// In a valid mesh every triangle is counter-clockwise, every vertex is used, and every boundary
/// edge is listed once in `tagged_edges`. The two faces of a slit have vertices of their own, which
/// may coincide.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// Coordinates.
    pub vertices: Vec<Point>,
    /// Three vertex indices per triangle.
    pub triangles: Vec<[usize; 3]>,
    /// One tag per triangle.
    pub regions: Vec<Tag>,
    /// The boundary edges and the labelled interior edges.
    pub tagged_edges: Vec<TaggedEdge>,
    /// What users call the edge tags.
    pub boundary_groups: Groups,
    /// What users call the region tags.
    pub region_groups: Groups,
}

impl Mesh {
    /// The corners of a triangle.
    pub fn triangle(&self, index: usize) -> Triangle {
        Triangle(self.triangles[index].map(|vertex| self.vertices[vertex]))
    }

    /// The positions of two vertices.
    pub fn ends(&self, vertices: [usize; 2]) -> [Point; 2] {
        vertices.map(|vertex| self.vertices[vertex])
    }

    /// The segment between two vertices.
    pub fn segment(&self, vertices: [usize; 2]) -> Segment {
        Segment(self.ends(vertices))
    }

    /// The area of the domain.
    pub fn area(&self) -> f64 {
        (0..self.triangles.len()).map(|index| self.triangle(index).area()).sum()
    }

    /// The lower left and upper right corners of the bounding box.
    pub fn bounding_box(&self) -> [Point; 2] {
        bounds(self.vertices.iter().copied())
    }

    /// The longer side of the bounding box.
    pub fn extent(&self) -> f64 {
        let [low, high] = self.bounding_box();
        (high[0] - low[0]).max(high[1] - low[1])
    }

    /// Removes the vertices that no triangle uses, keeping the order of the others.
    pub fn drop_unused_vertices(&mut self) {
        let mut new_index = Vec::with_capacity(self.vertices.len());
        let mut kept = Vec::with_capacity(self.vertices.len());
        for (&vertex, used) in self.vertices.iter().zip(self.used_vertices()) {
            new_index.push(kept.len());
            kept.extend(used.then_some(vertex));
        }
        self.vertices = kept;
        let ends = self.tagged_edges.iter_mut().flat_map(|edge| &mut edge.vertices);
        for vertex in self.triangles.iter_mut().flatten().chain(ends) {
            *vertex = new_index[*vertex];
        }
    }

    /// Whether each vertex is a corner of some triangle.
    pub(crate) fn used_vertices(&self) -> Vec<bool> {
        let mut used = vec![false; self.vertices.len()];
        self.triangles.iter().flatten().for_each(|&vertex| used[vertex] = true);
        used
    }
}
