//! The tagged triangulation.

use crate::{Groups, Triangle};

/// A point or vector of the plane.
pub type Point = [f64; 2];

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

    /// The area of the domain.
    pub fn area(&self) -> f64 {
        (0..self.triangles.len()).map(|index| self.triangle(index).area()).sum()
    }

    /// The lower left and upper right corners of the bounding box.
    pub fn bounding_box(&self) -> [Point; 2] {
        let empty = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
        self.vertices.iter().fold(empty, |[low, high], &[x, y]| {
            [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
        })
    }

    /// The longer side of the bounding box.
    pub fn extent(&self) -> f64 {
        let [low, high] = self.bounding_box();
        (high[0] - low[0]).max(high[1] - low[1])
    }
}
