//! The constrained Delaunay triangulation of an arrangement.

use std::collections::HashMap;

use spade::handles::{FaceHandle, FixedVertexHandle, InnerTag, VertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use super::arrangement::{Arrangement, Piece};
use super::{Part, PolygonError};
use crate::box_tree::bounds;
use crate::topology::key;
use crate::{Point, Segment, Triangle};

/// A triangle of the triangulation.
pub(super) type Face<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), CdtEdge<()>, ()>;

/// A vertex of the triangulation.
pub(super) type Vertex = FixedVertexHandle;

/// A triangulation of a frame around the domain, in which every piece is a chain of edges.
pub(super) struct Triangulation<'a> {
    pub cdt: ConstrainedDelaunayTriangulation<Point2<f64>>,
    pub arrangement: &'a Arrangement,
    /// The piece that each constrained edge is part of, by the indices of its vertices.
    pieces: HashMap<(usize, usize), &'a Piece>,
}

impl<'a> Triangulation<'a> {
    /// Triangulates the pieces, divided evenly into edges no longer than `size`.
    pub fn new(arrangement: &'a Arrangement, size: f64) -> Result<Self, PolygonError> {
        let mut this = Self { cdt: Default::default(), arrangement, pieces: HashMap::new() };
        let diagonal =
            Segment(bounds(arrangement.pieces.iter().flat_map(|piece| arrangement.segment(piece).0)));
        let (centre, reach) = (diagonal.point(0.5), diagonal.length());
        for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
            this.insert([centre[0] + x * reach, centre[1] + y * reach], None)?;
        }
        let mut edges = Vec::new();
        for piece in &arrangement.pieces {
            let segment = arrangement.segment(piece);
            // The faces of a slit with two tips can part only at a vertex between the tips.
            let fewest = if matches!(piece.stroke.part, Part::Slit(_)) { 2 } else { 1 };
            let count = ((segment.length() / size * (1.0 - 1e-12)).ceil() as usize).max(fewest);
            let stops =
                (0..count).map(|stop| segment.point(stop as f64 / count as f64)).chain([segment.0[1]]);
            let stops: Vec<_> = stops.map(|stop| this.insert(stop, None)).collect::<Result<_, _>>()?;
            edges.extend(stops.array_windows().map(|&ends| (ends, piece)));
        }
        edges.into_iter().try_for_each(|(ends, piece)| this.constrain(ends, piece))?;
        Ok(this)
    }

    /// Adds a vertex, whose place is sought from `near` or else from the last one added.
    pub fn insert(&mut self, at: Point, near: Option<Vertex>) -> Result<Vertex, PolygonError> {
        let point = spade::mitigate_underflow(at.into());
        let inserted = match near {
            Some(near) => self.cdt.insert_with_hint(point, near),
            None => self.cdt.insert(point),
        };
        inserted.map_err(|_| PolygonError::TooFine { at })
    }

    pub fn position(&self, vertex: Vertex) -> Point {
        position(self.cdt.vertex(vertex))
    }

    /// The piece that an edge is part of.
    pub fn piece(&self, ends: [Vertex; 2]) -> Option<&'a Piece> {
        self.pieces.get(&key(ends.map(|end| end.index()))).copied()
    }

    fn constrain(&mut self, ends: [Vertex; 2], piece: &'a Piece) -> Result<(), PolygonError> {
        let is_one_edge = ends[0] != ends[1] && self.cdt.try_add_constraint(ends[0], ends[1]).len() == 1;
        if !is_one_edge || self.pieces.insert(key(ends.map(|end| end.index())), piece).is_some() {
            return Err(PolygonError::TooFine { at: self.position(ends[0]) });
        }
        Ok(())
    }

    /// Replaces a constrained edge by two through a point, which round-off may have put beside it.
    pub fn split(&mut self, ends: [Vertex; 2], at: Point) -> Result<(), PolygonError> {
        let edge = self.cdt.get_edge_from_neighbors(ends[0], ends[1]).map(|edge| edge.as_undirected().fix());
        let piece = self.pieces.remove(&key(ends.map(|end| end.index())));
        let (edge, piece) = edge.zip(piece).ok_or(PolygonError::TooFine { at })?;
        self.cdt.remove_constraint_edge(edge);
        let middle = self.insert(at, Some(ends[0]))?;
        ends.into_iter().try_for_each(|end| self.constrain([end, middle], piece))
    }

    /// The triangles of the domain, in patches that pieces separate.
    pub fn patches(&self) -> Vec<Vec<Face<'_>>> {
        let mut seen = vec![false; self.cdt.num_all_faces()];
        let frame = self.cdt.convex_hull().find_map(|edge| edge.rev().face().as_inner());
        let mut seeds: Vec<_> = frame.map(|face| (face, false)).into_iter().collect();
        let mut patches = Vec::new();
        while let Some((seed, inside)) = seeds.pop() {
            let (mut patch, mut open) = (Vec::new(), vec![seed]);
            while let Some(face) = open.pop() {
                if std::mem::replace(&mut seen[face.index()], true) {
                    continue;
                }
                patch.push(face);
                for edge in face.adjacent_edges() {
                    let Some(across) = edge.rev().face().as_inner() else { continue };
                    let ends = edge.vertices().map(|end| end.fix());
                    match edge.is_constraint_edge().then(|| self.piece(ends)).flatten() {
                        Some(piece) => seeds.push((across, inside != piece.stroke.part.is_loop())),
                        None => open.push(across),
                    }
                }
            }
            patches.extend((inside && !patch.is_empty()).then_some(patch));
        }
        patches
    }
}

fn position(vertex: VertexHandle<'_, Point2<f64>, (), CdtEdge<()>, ()>) -> Point {
    vertex.position().into()
}

pub(super) fn corners(face: Face) -> Triangle {
    Triangle(face.vertices().map(position))
}
