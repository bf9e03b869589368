//! Splitting an edge at its metric midpoint.

use hpdpg_mesh::Freedom;

use super::workspace::{Face, HalfEdge, Link, Workspace};

impl Workspace<'_> {
    /// Splits the edges longer than `threshold`, the longest first, while there are fewer than
    /// `max_count` faces. Returns how many it split.
    pub fn split_pass(&mut self, threshold: f64, max_count: usize) -> usize {
        let mut splits = 0;
        for (ends, hint) in self.edges_by_length(|length| length > threshold).into_iter().rev() {
            if self.count >= max_count {
                break;
            }
            if let Some(vertex) = self.find_edge(ends, hint).and_then(|edge| self.split(edge)) {
                self.swap_around(vertex, false);
                splits += 1;
            }
        }
        splits
    }

    /// Splits an edge and returns the new vertex, unless round-off leaves no room for one.
    pub fn split(&mut self, edge: HalfEdge) -> Option<u32> {
        let line = self.side(edge).line;
        let (site, point) = self.midpoint(self.start(edge), self.end(edge), self.apex(edge));
        let middle = self.vertices.len() as u32;
        self.vertices.push(self.vertex_at(site, point, line.map_or(Freedom::Free, Freedom::Line)));

        let halves = [Some(edge), self.side(edge).twin].into_iter().flatten();
        let new: Option<Vec<_>> = halves.clone().map(|half| self.halve_face(half, middle)).collect();
        let Some(mut new) = new else {
            self.vertices.pop();
            return None;
        };
        let half = Link { twin: None, line, length: 0.5 * self.side(edge).length };
        (new[0][0].sides[0], new[0][1].sides[0]) = (half, half);
        self.replace(&halves.map(HalfEdge::face).collect::<Vec<_>>(), new.as_flattened_mut());
        Some(middle)
    }

    /// The two faces into which a new vertex on one side cuts a face.
    fn halve_face(&self, edge: HalfEdge, middle: u32) -> Option<[Face; 2]> {
        let (start, end, apex) = (self.start(edge), self.end(edge), self.apex(edge));
        let face = |corners| Some(Face::new(corners, self.shape(corners)?, self.faces[edge.face()].region));
        let mut faces = [face([start, middle, apex])?, face([middle, end, apex])?];
        faces[0].sides[1].length = self.length(middle, apex, start);
        Some(faces)
    }
}
