//! Removing a vertex by merging it into a neighbour.

use hpdpg_mesh::Freedom;

use super::workspace::{Face, HalfEdge, Link, Workspace};

/// A sharp wedge is distorted at any size, and coarsens one side at a time. It may get this much worse.
const WEDGE_SLACK: f64 = 4.0;

/// What a collapse may make. It may exceed a limit only as far as the mesh already did there.
#[derive(Clone, Copy)]
pub struct Limits {
    pub length: f64,
    pub distortion: f64,
}

/// A collapse that is possible.
struct Collapse {
    removed: u32,
    kept: u32,
    old: Vec<usize>,
    new: Vec<Face>,
    longest: f64,
}

impl Workspace<'_> {
    /// Collapses the edges shorter than `threshold`, the shortest first. Returns how many it collapsed.
    pub fn collapse_pass(&mut self, threshold: f64, limits: Limits) -> usize {
        let mut collapses = 0;
        // One collapse at each vertex in a pass coarsens evenly and keeps the stars small.
        let mut used = vec![false; self.vertices.len()];
        for (ends, hint) in self.edges_by_length(|length| length < threshold) {
            if ends.iter().any(|&end| used[end as usize]) {
                continue;
            }
            if let Some(kept) = self.find_edge(ends, hint).and_then(|edge| self.collapse(edge, limits)) {
                used[kept as usize] = true;
                self.swap_around(kept, false);
                collapses += 1;
            }
        }
        collapses
    }

    /// Collapses an edge into the better of its ends, and returns that end.
    pub fn collapse(&mut self, edge: HalfEdge, limits: Limits) -> Option<u32> {
        let (start, end, line) = (self.start(edge), self.end(edge), self.side(edge).line);
        let plans = [(start, end), (end, start)].into_iter().filter_map(|(removed, kept)| {
            let freedom = self.vertex(removed).freedom;
            let movable = freedom == Freedom::Free || Some(freedom) == line.map(Freedom::Line);
            if movable { self.plan_collapse(removed, kept, limits) } else { None }
        });
        let mut plan = plans.min_by(|a, b| a.longest.total_cmp(&b.longest))?;
        self.replace(&plan.old, &mut plan.new);
        self.vertex_mut(plan.removed).edge = None;
        Some(plan.kept)
    }

    /// Whether a face spans the angle between two lines at `tip` and ends short of their other corners.
    fn fills_wedge(&self, face: usize, tip: u32) -> bool {
        let Face { corners, sides, .. } = &self.faces[face];
        let on_line = |side: usize| sides[side % 3].line.is_some();
        let movable = |corner: usize| self.vertex(corners[corner % 3]).freedom != Freedom::Corner;
        (0..3).any(|k| corners[k] == tip && on_line(k) && on_line(k + 2) && movable(k + 1) && movable(k + 2))
    }

    /// In the plane a collapse is valid if it inverts no triangle.
    fn plan_collapse(&self, removed: u32, kept: u32, limits: Limits) -> Option<Collapse> {
        let old: Vec<_> = self.star(removed).map(HalfEdge::face).collect();
        let allowed = |face: usize| {
            self.faces[face].shape.distortion * if self.fills_wedge(face, kept) { WEDGE_SLACK } else { 1.0 }
        };
        let worst = old.iter().copied().map(allowed).fold(limits.distortion, f64::max);
        let (mut new, mut stretched) = (Vec::with_capacity(old.len()), Vec::with_capacity(old.len()));
        for edge in self.star(removed) {
            let corners = [kept, self.end(edge), self.apex(edge)];
            if !corners[1..].contains(&kept) {
                let shape = self.shape(corners).filter(|shape| shape.distortion <= worst)?;
                new.push(Face::new(corners, shape, self.faces[edge.face()].region));
                stretched.push(edge);
            } else if [edge, edge.previous()].iter().all(|&spoke| self.side(spoke).line.is_some()) {
                // A flat input triangle on the line, which must be swapped away first.
                return None;
            }
        }

        let mut longest = 0.0_f64;
        for (face, &edge) in new.iter_mut().zip(&stretched) {
            let on_boundary = self.side(edge.previous()).twin.is_none();
            for (side, spoke) in
                [(0, edge), (2, edge.previous())].into_iter().take(1 + usize::from(on_boundary))
            {
                let ([from, to], before) = (face.ends(side), self.side(spoke));
                if before.twin.is_some_and(|twin| self.apex(twin) == kept) {
                    continue;
                }
                let length = self.length(from, to, face.corners[(side + 2) % 3]);
                if length > limits.length.max(before.length) {
                    return None;
                }
                face.sides[side] = Link { twin: None, line: before.line, length };
                longest = longest.max(length);
            }
        }
        Some(Collapse { removed, kept, old, new, longest })
    }
}
