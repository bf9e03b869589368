//! The part of a triangle where a field sampled on its lattice reaches a level.

use hpdpg_mesh::Point;

use crate::{Field, Solution};

/// A corner of an outline: the crossing between a sample that reaches the level and one that does
/// not, or, with both the same, a sample on the triangle's boundary.
type Node = [usize; 2];

pub(super) struct Lattice {
    pub points: Vec<Point>,
    /// The small triangles and the boundary's edges, all anticlockwise.
    pub cells: Vec<[usize; 3]>,
    boundary: Vec<[usize; 2]>,
    corners: [usize; 3],
}

impl Lattice {
    pub fn new(n: usize) -> Self {
        let index = |i: usize, j: usize| j * (2 * n + 3 - j) / 2 + i;
        let mut cells = Vec::new();
        for (i, j) in (0..n).flat_map(|j| (0..n - j).map(move |i| (i, j))) {
            cells.push([index(i, j), index(i + 1, j), index(i, j + 1)]);
            if i + j + 1 < n {
                cells.push([index(i + 1, j), index(i + 1, j + 1), index(i, j + 1)]);
            }
        }
        let sides = |k| {
            [
                [index(k, 0), index(k + 1, 0)],
                [index(n - k, k), index(n - k - 1, k + 1)],
                [index(0, k + 1), index(0, k)],
            ]
        };
        let boundary = (0..n).flat_map(sides).collect();
        Self { points: Solution::lattice(n), cells, boundary, corners: [0, n, index(0, n)] }
    }

    /// A field's values at the points of one element.
    pub fn samples<'a>(&self, field: &'a Field, element: usize) -> &'a [f64] {
        &field.values[element * self.points.len()..][..self.points.len()]
    }

    /// Gives each closed outline in reference coordinates. Holes run clockwise.
    pub fn outlines(&self, values: &[f64], level: f64, mut outline: impl FnMut(&[Point])) {
        let mut links = self.links(|sample| values[sample] >= level);
        links.sort_unstable();
        let mut used = vec![false; links.len()];
        let mut points = Vec::new();
        for start in 0..links.len() {
            let mut link = start;
            while !std::mem::replace(&mut used[link], true) {
                let ([high, low], next) = links[link];
                let (from, to) = (self.points[high], self.points[low]);
                if high != low {
                    let t = (values[high] - level) / (values[high] - values[low]);
                    points.push([0, 1].map(|k| from[k] + t * (to[k] - from[k])));
                } else if self.corners.contains(&high) {
                    points.push(from);
                }
                link = links.partition_point(|(node, _)| *node < next);
            }
            if !points.is_empty() {
                outline(&points);
                points.clear();
            }
        }
    }

    /// The outlines' edges, with the region on their left. Each node starts one and ends one.
    fn links(&self, reaches: impl Fn(usize) -> bool) -> Vec<(Node, Node)> {
        let mut links = Vec::with_capacity(2 * self.boundary.len());
        for &[a, b, c] in &self.cells {
            match (reaches(a), reaches(b), reaches(c)) {
                (true, false, false) => links.push(([a, b], [a, c])),
                (false, true, false) => links.push(([b, c], [b, a])),
                (false, false, true) => links.push(([c, a], [c, b])),
                (false, true, true) => links.push(([c, a], [b, a])),
                (true, false, true) => links.push(([a, b], [c, b])),
                (true, true, false) => links.push(([b, c], [a, c])),
                _ => {}
            }
        }
        links.extend(self.boundary.iter().filter_map(|&[a, b]| match (reaches(a), reaches(b)) {
            (true, true) => Some(([a, a], [b, b])),
            (true, false) => Some(([a, a], [a, b])),
            (false, true) => Some(([b, a], [b, b])),
            (false, false) => None,
        }));
        links
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area_reaching(n: usize, level: f64, field: impl Fn(Point) -> f64) -> f64 {
        let values: Vec<_> = Solution::lattice(n).into_iter().map(field).collect();
        let mut area = 0.0;
        Lattice::new(n).outlines(&values, level, |points| {
            let edges = points.iter().zip(points.iter().cycle().skip(1));
            area += edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0;
        });
        area
    }

    #[test]
    fn a_linear_field_gives_the_exact_region() {
        for n in 1..9 {
            assert!((area_reaching(n, 0.25, |[s, _]| s) - 0.75 * 0.75 / 2.0).abs() < 1e-14);
            assert!((area_reaching(n, 0.4, |[s, t]| s + t) - (0.5 - 0.08)).abs() < 1e-14);
        }
    }

    #[test]
    fn a_hollow_leaves_a_hole() {
        let area = area_reaching(60, 0.2, |[s, t]| (s - 0.3).hypot(t - 0.3));
        assert!((area - (0.5 - std::f64::consts::PI * 0.04)).abs() < 1e-3, "{area}");
    }
}
