//! Bringing the number of triangles to the metric's, and spreading them evenly.
//!
//! Splitting long edges and collapsing short ones stops anywhere between half and twice the right
//! density. The steps here close that gap, so the result follows even a small change of the metric.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::collapse::Limits;
use super::trial::Fit;
use super::workspace::{Face, HalfEdge, Workspace};

/// The relative miss of the target count that is left alone.
const COUNT_TOLERANCE: f64 = 0.004;
/// A vertex moves from one neighbourhood to another if their squared lengths differ by this factor.
const UNEVEN: f64 = 1.35;
/// What a collapse may make before the mesh around it has been relaxed.
const UNRELAXED: Limits = Limits { length: 2.6, distortion: 30.0 };
/// The distortion that a change of density may cause at first.
pub const TOLERATED_DISTORTION: f64 = 1.7;

fn stays_in_shape(before: Fit, after: Fit, distortion: f64) -> bool {
    after.longest <= before.longest.max(SQRT_2)
        && after.worst_distortion <= before.worst_distortion.max(distortion)
}

impl Workspace<'_> {
    /// Adds vertices where the edges are longest and removes them where they are shortest, until
    /// there are `target` faces and no large differences remain. A change may leave triangles as
    /// distorted as `distortion`. Returns the number of changes.
    pub fn balance_pass(&mut self, target: f64, distortion: f64) -> usize {
        let pressures = self.pressures();
        let mut order: Vec<_> =
            (0..self.vertices.len() as u32).filter(|&v| self.vertex(v).edge.is_some()).collect();
        order.sort_unstable_by_key(|&vertex| ((pressures[vertex as usize] as f32).to_bits(), vertex));
        let tolerance = (COUNT_TOLERANCE * target).max(1.0);
        // Changes keep their distance, as each makes the pressures around it out of date.
        let rings = if (target - self.count as f64).abs() < 0.1 * target { 2 } else { 1 };
        let mut stale = vec![false; self.vertices.len()];
        let (mut remaining, mut changes) = (&order[..], 0);
        while let [lowest, .., highest] = *remaining {
            let missing = target - self.count as f64;
            if missing.abs() <= tolerance && pressures[highest as usize] < UNEVEN * pressures[lowest as usize]
            {
                break;
            }
            let (vertex, rest) = if missing > 0.0 {
                (highest, &remaining[..remaining.len() - 1])
            } else {
                (lowest, &remaining[1..])
            };
            remaining = rest;
            if stale[vertex as usize] {
                continue;
            }
            if let Some(centre) = if missing > 0.0 {
                self.add_near(vertex, distortion)
            } else {
                self.remove_near(vertex, distortion)
            } {
                stale.resize(self.vertices.len(), false);
                self.mark_rings(centre, rings, &mut stale);
                changes += 1;
            }
        }
        changes
    }

    /// Tries to split or collapse each edge outside `[1 / sqrt 2, sqrt 2]`. Returns the number of changes.
    pub fn repair_pass(&mut self, max_count: usize) -> usize {
        let mut changes = 0;
        for (ends, hint) in self.edges_by_length(|length| !(FRAC_1_SQRT_2..=SQRT_2).contains(&length)) {
            let Some(edge) = self.find_edge(ends, hint) else { continue };
            let length = self.side(edge).length;
            let changed = if length < FRAC_1_SQRT_2 {
                let gains = |before: Fit, after: Fit| {
                    after.energy < before.energy && stays_in_shape(before, after, TOLERATED_DISTORTION)
                };
                self.attempt(|work| work.collapse(edge, UNRELAXED), gains)
            } else if length > SQRT_2 && self.count < max_count {
                let gains = |before: Fit, after: Fit| {
                    after.energy < before.energy || stays_in_shape(before, after, TOLERATED_DISTORTION)
                };
                self.attempt(|work| work.split(edge), gains)
            } else {
                None
            };
            changes += usize::from(changed.is_some());
        }
        changes
    }

    fn add_near(&mut self, vertex: u32, distortion: f64) -> Option<u32> {
        let edges = self.star(vertex).flat_map(|edge| [edge, edge.next(), edge.previous()]);
        let longest = edges.max_by(|&a, &b| self.compare_lengths(a, b))?;
        self.attempt(|work| work.split(longest), |before, after| stays_in_shape(before, after, distortion))
    }

    fn remove_near(&mut self, vertex: u32, distortion: f64) -> Option<u32> {
        let edges = self.star(vertex).flat_map(|edge| [edge, edge.previous()]);
        let shortest = edges.min_by(|&a, &b| self.compare_lengths(a, b))?;
        self.attempt(
            |work| work.collapse(shortest, UNRELAXED),
            |before, after| stays_in_shape(before, after, distortion),
        )
    }

    fn compare_lengths(&self, a: HalfEdge, b: HalfEdge) -> std::cmp::Ordering {
        self.side(a).length.total_cmp(&self.side(b).length)
    }

    /// The mean squared edge length around each vertex, averaged once more over its faces.
    fn pressures(&self) -> Vec<f64> {
        let average = |value: &dyn Fn(&Face) -> f64| -> Vec<f64> {
            let mut sums = vec![(0.0, 0.0); self.vertices.len()];
            for face in self.faces.iter().filter(|face| face.alive) {
                let value = value(face);
                for corner in face.corners {
                    let (sum, faces) = &mut sums[corner as usize];
                    (*sum, *faces) = (*sum + value, *faces + 3.0);
                }
            }
            sums.into_iter().map(|(sum, faces)| sum / faces).collect()
        };
        let own = average(&|face| face.sides.iter().map(|side| side.length * side.length).sum());
        average(&|face| face.corners.iter().map(|&corner| own[corner as usize]).sum())
    }

    fn mark_rings(&self, vertex: u32, rings: u32, marks: &mut [bool]) {
        marks[vertex as usize] = true;
        if rings > 0 {
            self.neighbours(vertex).for_each(|neighbour| self.mark_rings(neighbour, rings - 1, marks));
        }
    }
}
