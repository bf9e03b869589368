//! From a mesh to the workspace and back.

use hpdpg_mesh::{Mesh, Outline, TaggedEdge, Topology};

use super::background::Background;
use super::trial::Journal;
use super::workspace::{Face, HalfEdge, Link, Shape, Vertex, Workspace};
use crate::frame::Frame;

/// The distortion of an input triangle that is flat up to round-off.
const FLAT: f64 = 1e30;

impl<'a> Workspace<'a> {
    pub fn new(mesh: &Mesh, topology: &Topology, background: Background<'a>) -> Self {
        let Outline { lines, freedoms, edge_lines } = Outline::new(mesh, topology);
        let vertex = |(index, freedom)| {
            let (site, frame, calm) = background.vertex(index);
            Vertex { site, frame, freedom, origin: index as u32, edge: None, calm, settled: false }
        };
        let vertices = freedoms.into_iter().enumerate().map(vertex).collect();
        let count = mesh.triangles.len();
        let faces = Vec::with_capacity(count + count / 8);
        let mut work = Self { background, lines, vertices, faces, count, journal: Journal::default() };
        for (index, triangle) in mesh.triangles.iter().enumerate() {
            let corners = triangle.map(|vertex| vertex as u32);
            let shape = work.shape(corners).unwrap_or_else(|| Shape {
                frame: Frame::mean(corners.map(|corner| &work.vertex(corner).frame)),
                distortion: FLAT,
            });
            work.faces.push(Face::new(corners, shape, mesh.regions[index]));
            (0..3).for_each(|side| work.vertices[triangle[side]].edge = Some(HalfEdge::new(index, side)));
        }
        for (edge, line) in topology.edges.iter().zip(edge_lines) {
            let left = HalfEdge::new(edge.left.triangle, edge.left.side);
            let right = edge.right.map(|right| HalfEdge::new(right.triangle, right.side));
            let length = work.length(work.start(left), work.end(left), work.apex(left));
            work.faces[left.face()].sides[left.side()] = Link { twin: right, line, length };
            if let Some(right) = right {
                work.faces[right.face()].sides[right.side()] = Link { twin: Some(left), line, length };
            }
        }
        work
    }

    /// Drops what has been removed and numbers the rest breadth first, so that neighbours are close
    /// in memory.
    pub fn renumber(&mut self) {
        let mut face_numbers = vec![u32::MAX; self.faces.len()];
        let mut order = Vec::with_capacity(self.count);
        for seed in (0..self.faces.len()).filter(|&seed| self.faces[seed].alive) {
            let mut visited = order.len();
            let mut reached = [Some(seed), None, None];
            loop {
                for face in reached.into_iter().flatten() {
                    if face_numbers[face] == u32::MAX {
                        face_numbers[face] = order.len() as u32;
                        order.push(face);
                    }
                }
                let Some(&face) = order.get(visited) else { break };
                reached = self.faces[face].sides.map(|side| side.twin.map(HalfEdge::face));
                visited += 1;
            }
        }

        let moved = |edge: HalfEdge| HalfEdge::new(face_numbers[edge.face()] as usize, edge.side());
        let mut vertex_numbers = vec![None; self.vertices.len()];
        let mut vertices = Vec::with_capacity(self.vertices.len());
        let renumbered = |index: usize| {
            let mut face = self.faces[index];
            face.sides.iter_mut().for_each(|side| side.twin = side.twin.map(moved));
            face.corners = face.corners.map(|corner| {
                *vertex_numbers[corner as usize].get_or_insert_with(|| {
                    let vertex = self.vertices[corner as usize];
                    vertices.push(Vertex { edge: vertex.edge.map(moved), ..vertex });
                    vertices.len() as u32 - 1
                })
            });
            face
        };
        self.faces = order.into_iter().map(renumbered).collect();
        self.vertices = vertices;
    }

    /// The result, with the groups of the input.
    pub fn into_mesh(mut self, input: &Mesh) -> Mesh {
        self.renumber();
        let tagged = |(edge, side): (HalfEdge, &Link)| {
            let vertices = [self.start(edge), self.end(edge)].map(|vertex| vertex as usize);
            Some(TaggedEdge { vertices, tag: self.lines[side.line? as usize].tag? })
        };
        Mesh {
            vertices: self.vertices.iter().map(|vertex| vertex.site.point).collect(),
            triangles: self.faces.iter().map(|face| face.corners.map(|corner| corner as usize)).collect(),
            regions: self.faces.iter().map(|face| face.region).collect(),
            tagged_edges: self.edges().filter_map(tagged).collect(),
            boundary_groups: input.boundary_groups.clone(),
            region_groups: input.region_groups.clone(),
        }
    }
}
