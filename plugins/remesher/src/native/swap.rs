//! Swapping the diagonal of two triangles.

use super::measure::{length_energy, shape_energy};
use super::workspace::{Face, HalfEdge, Workspace};

/// A swap must lower the energy to this share, so that round-off cannot make swaps go in circles.
const REQUIRED_GAIN: f64 = 0.999;
/// Bounds the sweeps of one pass, and the swaps around one vertex.
const MAX_REPEATS: usize = 30;

impl Workspace<'_> {
    /// Swaps edges until none gains. Lengths count only if `weigh_lengths`: while they are far from 1,
    /// they would outweigh the shapes.
    pub fn swap_pass(&mut self, weigh_lengths: bool) {
        for _ in 0..MAX_REPEATS {
            let mut swapped = false;
            for index in 0..self.faces.len() {
                if !self.faces[index].alive || self.faces[index].settled {
                    continue;
                }
                self.faces[index].settled = true;
                for edge in [0, 1, 2].map(|side| HalfEdge::new(index, side)) {
                    // A neighbour that is still to come tries the shared edge itself.
                    let due = self.side(edge).twin.is_some_and(|twin| self.faces[twin.face()].settled);
                    if due && self.swap(edge, weigh_lengths) {
                        swapped = true;
                        break;
                    }
                }
            }
            if !swapped {
                break;
            }
        }
    }

    /// Swaps the edges that leave or face a vertex until none gains.
    pub fn swap_around(&mut self, vertex: u32, weigh_lengths: bool) {
        for _ in 0..MAX_REPEATS {
            let mut edges = self.star(vertex).flat_map(|edge| [edge.next(), edge]);
            let found = edges.find_map(|edge| self.plan_swap(edge, weigh_lengths));
            drop(edges);
            let Some((old, mut new)) = found else { return };
            self.replace(&old, &mut new);
        }
    }

    fn swap(&mut self, edge: HalfEdge, weigh_lengths: bool) -> bool {
        self.plan_swap(edge, weigh_lengths).map(|(old, mut new)| self.replace(&old, &mut new)).is_some()
    }

    /// The old and new faces of a swap that lowers the energy.
    fn plan_swap(&self, edge: HalfEdge, weigh_lengths: bool) -> Option<([usize; 2], [Face; 2])> {
        let side = self.side(edge);
        let twin = side.twin.filter(|_| side.line.is_none())?;
        let (near, far) = (&self.faces[edge.face()], &self.faces[twin.face()]);
        // The best that a swap can do to two triangles this good is to make two worse ones.
        if near.shape.distortion + far.shape.distortion < 2.2 && side.length < 1.3 {
            return None;
        }
        let weighed = |length| if weigh_lengths { length_energy(length) } else { 0.0 };
        let mut allowance = REQUIRED_GAIN
            * (shape_energy(near.shape.distortion)
                + shape_energy(far.shape.distortion)
                + weighed(side.length));
        let (left, right) = (self.apex(edge), self.apex(twin));
        let mut face = |corners| {
            let shape = self.shape(corners)?;
            allowance -= shape_energy(shape.distortion);
            (allowance > 0.0).then(|| Face::new(corners, shape, near.region))
        };
        let mut new = [face([left, right, self.end(edge)])?, face([right, left, self.start(edge)])?];
        let length = self.length(left, right, self.end(edge));
        new[0].sides[0].length = length;
        (weighed(length) < allowance).then_some(([edge.face(), twin.face()], new))
    }
}
