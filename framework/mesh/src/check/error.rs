//! The ways in which a mesh can be invalid.

use super::MAX_COORDINATE;
use crate::{Point, Segment, Triangle};

/// Why a mesh is not valid.
///
/// Messages give places by coordinates, which mean the same under any numbering.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum MeshError {
    #[error("the mesh has no triangles")]
    Empty,
    #[error("the mesh has {triangles} triangles but {regions} region tags")]
    RegionCount { triangles: usize, regions: usize },
    #[error("{owner} {index} refers to vertex {vertex}, but there are only {vertices} (counted from 0)")]
    VertexIndex { owner: &'static str, index: usize, vertex: usize, vertices: usize },
    #[error("a vertex is at {at:?}; coordinates must be finite and at most {MAX_COORDINATE:e} in size")]
    Coordinate { at: Point },
    #[error("the vertex at {at:?} belongs to no triangle")]
    UnusedVertex { at: Point },
    #[error("the triangle with corners {corners} is degenerate: it has no area")]
    Degenerate { triangle: usize, corners: Triangle },
    #[error("the triangle with corners {corners} is inverted: it runs clockwise")]
    Inverted { triangle: usize, corners: Triangle },
    #[error("the triangle with corners {corners} overlaps the one with corners {other}")]
    Overlap { triangle: usize, corners: Triangle, other: Triangle },
    #[error("the edge {edge} is non-manifold: {count} triangles share it, so some of them overlap")]
    NonManifold { triangle: usize, edge: Segment, count: usize },
    #[error(
        "the mesh is non-conforming: the vertex at {at:?} is a hanging node on the edge {edge}; \
         if a slit is meant, tag the edges of both its faces"
    )]
    HangingNode { triangle: usize, at: Point, edge: Segment },
    #[error("the tagged edge {edge} is not a side of any triangle")]
    NotAnEdge { index: usize, edge: Segment },
    #[error("the edge {edge} is tagged twice")]
    RepeatedEdge { index: usize, edge: Segment },
    #[error("the boundary edge {edge} is not among the tagged edges")]
    UnlistedBoundary { triangle: usize, edge: Segment },
}

impl MeshError {
    /// The index of the triangle at fault, if there is one.
    pub fn triangle(&self) -> Option<usize> {
        match *self {
            Self::Degenerate { triangle, .. }
            | Self::Inverted { triangle, .. }
            | Self::Overlap { triangle, .. }
            | Self::NonManifold { triangle, .. }
            | Self::HangingNode { triangle, .. }
            | Self::UnlistedBoundary { triangle, .. } => Some(triangle),
            _ => None,
        }
    }
}
