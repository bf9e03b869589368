//! The definition of a valid mesh.

use super::{MeshError, contacts};
use crate::box_tree::BoxTree;
use crate::{Edge, Mesh, Topology, Triangle};

/// The largest size of a coordinate; beyond it products of lengths overflow.
pub const MAX_COORDINATE: f64 = 1e60;

impl Mesh {
    /// Checks everything that [`Mesh`] promises, in `O(n log n)` time.
    ///
    /// Orientations are exact, so no triangle is too small or too thin. Boundaries may touch, as the
    /// faces of a slit do, and may cross by the round-off of their coordinates.
    pub fn validate(&self) -> Result<(), MeshError> {
        self.check_vertices()?;
        self.check_orientation()?;
        let topology = Topology::new(self);
        self.check_shared_edges(&topology)?;
        self.check_tagged_edges(&topology)?;
        self.check_overlap(&topology)
    }

    fn check_vertices(&self) -> Result<(), MeshError> {
        let (triangles, regions, vertices) = (self.triangles.len(), self.regions.len(), self.vertices.len());
        if triangles == 0 {
            return Err(MeshError::Empty);
        }
        if regions != triangles {
            return Err(MeshError::RegionCount { triangles, regions });
        }
        let in_range = |owner, index, used: &[usize]| match used.iter().find(|&&vertex| vertex >= vertices) {
            Some(&vertex) => Err(MeshError::VertexIndex { owner, index, vertex, vertices }),
            None => Ok(()),
        };
        for (index, corners) in self.triangles.iter().enumerate() {
            in_range("triangle", index, corners)?;
        }
        for (index, edge) in self.tagged_edges.iter().enumerate() {
            in_range("tagged edge", index, &edge.vertices)?;
        }
        for (&at, used) in self.vertices.iter().zip(self.used_vertices()) {
            if !at.iter().all(|value| value.abs() <= MAX_COORDINATE) {
                return Err(MeshError::Coordinate { at });
            }
            if !used {
                return Err(MeshError::UnusedVertex { at });
            }
        }
        Ok(())
    }

    fn check_orientation(&self) -> Result<(), MeshError> {
        (0..self.triangles.len()).try_for_each(|triangle| {
            let corners = self.triangle(triangle);
            match corners.area() {
                area if area > 0.0 => Ok(()),
                area if area < 0.0 => Err(MeshError::Inverted { triangle, corners }),
                _ => Err(MeshError::Degenerate { triangle, corners }),
            }
        })
    }

    /// An edge has at most two triangles, which run through it in opposite directions.
    fn check_shared_edges(&self, topology: &Topology) -> Result<(), MeshError> {
        for (triangle, edges) in topology.triangle_edges.iter().enumerate() {
            for (side, &index) in edges.iter().enumerate() {
                let Edge { vertices, left, right, .. } = topology.edges[index];
                if left.triangle == triangle {
                    continue;
                }
                if right.is_some_and(|right| right.triangle != triangle) {
                    let count = topology.triangle_edges.iter().filter(|edges| edges.contains(&index)).count();
                    return Err(MeshError::NonManifold { triangle, edge: self.segment(vertices), count });
                }
                if self.triangles[triangle][side] == vertices[0] {
                    return Err(self.overlap(triangle, left.triangle));
                }
            }
        }
        Ok(())
    }

    fn check_tagged_edges(&self, topology: &Topology) -> Result<(), MeshError> {
        let mut listed = vec![false; topology.edges.len()];
        for (index, tagged) in self.tagged_edges.iter().enumerate() {
            let edge = self.segment(tagged.vertices);
            let found = topology.find(tagged.vertices).ok_or(MeshError::NotAnEdge { index, edge })?;
            if std::mem::replace(&mut listed[found], true) {
                return Err(MeshError::RepeatedEdge { index, edge });
            }
        }
        let Some(unlisted) = topology.boundary().find(|edge| edge.tag.is_none()) else { return Ok(()) };
        let hanging = contacts(self, topology)
            .filter(|contact| contact.edge.tag.is_none())
            .find_map(|contact| contact.hanging_node(self));
        Err(hanging.unwrap_or(MeshError::UnlistedBoundary {
            triangle: unlisted.left.triangle,
            edge: self.segment(unlisted.vertices),
        }))
    }

    /// After the other checks, the number of triangles over a point changes only across boundary
    /// edges. So if it exceeds one anywhere, it does just inside a boundary edge.
    fn check_overlap(&self, topology: &Topology) -> Result<(), MeshError> {
        let boundary: Vec<_> = topology.boundary().collect();
        let tree = BoxTree::new(boundary.iter().map(|edge| self.segment(edge.vertices)));
        let slack = self.round_off();
        let enters = |first: &Triangle, second: &Triangle| {
            second.sides().iter().all(|side| first.0.iter().any(|&corner| side.offset(corner) > slack))
        };
        for triangle in 0..self.triangles.len() {
            let corners = self.triangle(triangle);
            for owner in tree.meeting(&corners).into_iter().map(|edge| boundary[edge].left.triangle) {
                let other = self.triangle(owner);
                if owner != triangle && enters(&corners, &other) && enters(&other, &corners) {
                    return Err(self.overlap(triangle.max(owner), triangle.min(owner)));
                }
            }
        }
        Ok(())
    }

    fn overlap(&self, triangle: usize, other: usize) -> MeshError {
        MeshError::Overlap { triangle, corners: self.triangle(triangle), other: self.triangle(other) }
    }
}
