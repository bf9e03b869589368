//! The mesh while it is being changed: half-edges with cached metric lengths and shapes.

use hpdpg_mesh::{Freedom, Line, Tag};

use super::background::{Background, Site};
use super::trial::Journal;
use crate::frame::Frame;

/// Side `index % 4` of face `index / 4`, running from that corner to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HalfEdge(u32);

impl HalfEdge {
    pub fn new(face: usize, side: usize) -> Self {
        Self((4 * face + side) as u32)
    }

    pub fn face(self) -> usize {
        (self.0 / 4) as usize
    }

    pub fn side(self) -> usize {
        (self.0 % 4) as usize
    }

    pub fn next(self) -> Self {
        Self(if self.side() == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    pub fn previous(self) -> Self {
        Self(if self.side() == 0 { self.0 + 2 } else { self.0 - 1 })
    }
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub site: Site,
    pub frame: Frame,
    pub freedom: Freedom,
    /// The index in the input mesh of a corner.
    pub origin: u32,
    /// A half-edge that leaves the vertex, unless the vertex has been removed.
    pub edge: Option<HalfEdge>,
    /// Whether the metrics at vertices describe the field around this one.
    pub calm: bool,
    /// Whether smoothing has nothing to do until something changes nearby.
    pub settled: bool,
}

/// What a face knows of the edge on one of its sides.
#[derive(Clone, Copy, Default)]
pub struct Link {
    /// The same edge as seen from the face across it.
    pub twin: Option<HalfEdge>,
    /// The line of the outline that the edge lies on.
    pub line: Option<u32>,
    /// The metric length.
    pub length: f64,
}

/// How well a triangle fits the metric.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The metric at the centroid.
    pub frame: Frame,
    /// The reciprocal of the quality: 1 for a triangle that is equilateral in `frame`.
    pub distortion: f64,
}

#[derive(Clone, Copy)]
pub struct Face {
    pub corners: [u32; 3],
    pub sides: [Link; 3],
    pub shape: Shape,
    pub region: Tag,
    pub alive: bool,
    /// Whether its sides have been tried for swaps since it last changed.
    pub settled: bool,
}

impl Face {
    /// A face for [`Workspace::replace`]. The caller describes those sides that are new.
    pub fn new(corners: [u32; 3], shape: Shape, region: Tag) -> Self {
        Self { corners, sides: [Link::default(); 3], shape, region, alive: true, settled: false }
    }

    pub fn ends(&self, side: usize) -> [u32; 2] {
        [self.corners[side], self.corners[(side + 1) % 3]]
    }
}

pub struct Workspace<'a> {
    pub background: Background<'a>,
    pub lines: Vec<Line>,
    pub vertices: Vec<Vertex>,
    pub faces: Vec<Face>,
    /// The number of faces that are alive.
    pub count: usize,
    pub journal: Journal,
}

impl Workspace<'_> {
    pub fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    pub fn side(&self, edge: HalfEdge) -> &Link {
        &self.faces[edge.face()].sides[edge.side()]
    }

    pub fn start(&self, edge: HalfEdge) -> u32 {
        self.faces[edge.face()].corners[edge.side()]
    }

    pub fn end(&self, edge: HalfEdge) -> u32 {
        self.start(edge.next())
    }

    /// The corner opposite an edge.
    pub fn apex(&self, edge: HalfEdge) -> u32 {
        self.start(edge.previous())
    }

    /// One half-edge of each edge.
    pub fn edges(&self) -> impl Iterator<Item = (HalfEdge, &Link)> {
        let alive = self.faces.iter().enumerate().filter(|(_, face)| face.alive);
        alive
            .flat_map(|(index, face)| (0..3).map(move |side| (HalfEdge::new(index, side), &face.sides[side])))
            .filter(|(edge, side)| side.twin.is_none_or(|twin| *edge < twin))
    }

    /// The ends and half-edge of the edges whose length passes a test, the shortest first. Within a
    /// quarter of a power of two they stay in the order of memory.
    pub fn edges_by_length(&self, test: impl Fn(f64) -> bool) -> Vec<([u32; 2], HalfEdge)> {
        let chosen = self.edges().filter(|(_, side)| test(side.length));
        let mut edges: Vec<_> =
            chosen.map(|(edge, side)| ((side.length as f32).to_bits() >> 21, edge)).collect();
        edges.sort_unstable();
        edges.into_iter().map(|(_, edge)| ([self.start(edge), self.end(edge)], edge)).collect()
    }

    /// The edge with these ends, if it still exists; `hint` is where it last was.
    pub fn find_edge(&self, ends: [u32; 2], hint: HalfEdge) -> Option<HalfEdge> {
        if self.faces[hint.face()].alive && self.faces[hint.face()].ends(hint.side()) == ends {
            return Some(hint);
        }
        self.star(ends[0]).find(|&edge| self.end(edge) == ends[1])
    }

    /// The half-edges that leave a vertex, one for each face around it, counter-clockwise. Where
    /// several fans touch at a corner, this is one of them.
    pub fn star(&self, vertex: u32) -> impl Iterator<Item = HalfEdge> + '_ {
        let mut first = self.vertex(vertex).edge;
        if let (Some(known), true) = (first, self.vertex(vertex).freedom != Freedom::Free) {
            let clockwise =
                |edge: &HalfEdge| self.side(*edge).twin.map(HalfEdge::next).filter(|&e| e != known);
            first = std::iter::successors(first, clockwise).last();
        }
        std::iter::successors(first, move |edge| {
            self.side(edge.previous()).twin.filter(|&e| Some(e) != first)
        })
    }

    /// Replaces faces by others with the same rim, up to a split or merged edge of the boundary.
    /// Sides on the rim keep their data; a new inner edge needs its data on one of its two sides only.
    pub fn replace(&mut self, old: &[usize], new: &mut [Face]) {
        let appended = self.faces.len();
        let slot = |index: usize| old.get(index).copied().unwrap_or_else(|| appended + index - old.len());
        let side_with = |face: &Face, ends: [u32; 2]| (0..3).find(|&side| face.ends(side) == ends);
        for (index, side) in (0..new.len()).flat_map(|index| (0..3).map(move |side| (index, side))) {
            let [from, to] = new[index].ends(side);
            let inner = (0..new.len()).find_map(|other| Some((other, side_with(&new[other], [to, from])?)));
            if let Some((other, other_side)) = inner {
                if new[index].sides[side].length == 0.0 {
                    new[index].sides[side] = new[other].sides[other_side];
                }
                new[index].sides[side].twin = Some(HalfEdge::new(slot(other), other_side));
            } else if let Some(rim) = old.iter().find_map(|&face| {
                side_with(&self.faces[face], [from, to]).map(|side| self.faces[face].sides[side])
            }) {
                new[index].sides[side] = rim;
            }
        }
        for &face in old.iter().skip(new.len()) {
            self.face_mut(face).alive = false;
        }
        for (index, face) in new.iter().enumerate() {
            if index < old.len() { *self.face_mut(old[index]) = *face } else { self.faces.push(*face) }
        }
        for (index, face) in new.iter().enumerate() {
            for side in 0..3 {
                let edge = Some(HalfEdge::new(slot(index), side));
                if let Some(twin) = face.sides[side].twin {
                    self.face_mut(twin.face()).sides[twin.side()].twin = edge;
                }
                let vertex = self.vertex_mut(face.corners[side]);
                (vertex.edge, vertex.settled) = (edge, false);
            }
        }
        self.count = self.count + new.len() - old.len();
    }
}
