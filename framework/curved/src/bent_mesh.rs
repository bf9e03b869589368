//! A straight mesh some of whose edges stand for arcs.

use std::collections::{BTreeMap, BTreeSet};

use hpdpg_mesh::{Mesh, Point, TaggedEdge, Triangle};

use crate::MappedMesh;
use crate::bend::Bend;
use crate::patch::Patch;

/// A patch is good while no part of it shrinks below this share of its area.
pub(crate) const GOOD: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct BentMesh {
    pub mesh: Mesh,
    /// By the ends of an edge, in both directions.
    bends: BTreeMap<[usize; 2], Bend>,
    /// The triangles that span a thin gap.
    pub in_gaps: BTreeSet<usize>,
}

impl BentMesh {
    pub fn new(mesh: Mesh) -> Self {
        Self { mesh, bends: BTreeMap::new(), in_gaps: BTreeSet::new() }
    }

    /// Bends an edge, or makes it straight again.
    pub fn set(&mut self, [from, to]: [usize; 2], bend: Bend) {
        if bend.is_straight() {
            self.bends.remove(&[from, to]);
            self.bends.remove(&[to, from]);
        } else {
            self.bends.insert([to, from], bend.reversed());
            self.bends.insert([from, to], bend);
        }
    }

    pub fn bend(&self, ends: [usize; 2]) -> Option<&Bend> {
        self.bends.get(&ends)
    }

    pub fn sides(&self, triangle: usize) -> [[usize; 2]; 3] {
        let [a, b, c] = self.mesh.triangles[triangle];
        [[a, b], [b, c], [c, a]]
    }

    fn patch(&self, triangle: usize) -> Option<Patch> {
        let sides = self.sides(triangle).into_iter().enumerate();
        let bends: Vec<_> = sides.filter_map(|(side, ends)| Some((side, self.bend(ends)?.clone()))).collect();
        (!bends.is_empty())
            .then(|| Patch::new(self.mesh.triangle(triangle), self.mesh.regions[triangle], bends))
            .map(|patch| if self.in_gaps.contains(&triangle) { patch.in_gap() } else { patch })
    }

    /// Whether a triangle is inverted, or a patch some part of which shrinks below this share of its area.
    pub fn is_poor(&self, triangle: usize, least: f64) -> bool {
        self.mesh.triangle(triangle).area() <= 0.0
            || self.patch(triangle).is_some_and(|patch| !patch.is_better_than(least))
    }

    /// The triangles that [`Self::is_poor`] holds for.
    pub fn poor(&self, least: f64) -> Vec<usize> {
        (0..self.mesh.triangles.len()).filter(|&triangle| self.is_poor(triangle, least)).collect()
    }

    /// Divides each poor triangle that has several curved sides. Two arcs of one curve meet at a straight
    /// angle, where the map of a single triangle is singular.
    pub fn divide_ears(&mut self) {
        for triangle in self.poor(GOOD) {
            let straight: Vec<_> =
                self.sides(triangle).into_iter().filter(|&ends| self.bend(ends).is_none()).collect();
            match straight[..] {
                [ends] if self.is_poor(triangle, GOOD) => {
                    self.split(ends, self.mesh.segment(ends).point(0.5));
                }
                [] => {
                    let (centre, sides) = (self.mesh.vertices.len(), self.sides(triangle));
                    let [first, second, third] = sides.map(|[from, to]| [from, to, centre]);
                    self.mesh.vertices.push(self.mesh.triangle(triangle).centroid());
                    self.mesh.triangles[triangle] = first;
                    self.mesh.triangles.extend([second, third]);
                    self.mesh.regions.extend([self.mesh.regions[triangle]; 2]);
                }
                _ => {}
            }
        }
    }

    /// Whether each half of the triangles beside an edge keeps a fair share of the area, if split at this point.
    pub fn can_split(&self, ends: [usize; 2], at: Point) -> bool {
        let mesh = &self.mesh;
        let mut beside = mesh.triangles.iter().filter(|corners| ends.iter().all(|end| corners.contains(end)));
        beside.all(|corners| {
            let half = |end| corners.map(|corner| if corner == end { at } else { mesh.vertices[corner] });
            let whole = Triangle(corners.map(|corner| mesh.vertices[corner])).area().abs();
            ends.iter().all(|&end| Triangle(half(end)).area() > 0.5 * GOOD * whole)
        })
    }

    /// Splits a straight edge, and the triangles beside it, at a new vertex, which is returned.
    pub fn split(&mut self, ends @ [from, to]: [usize; 2], at: Point) -> usize {
        let mesh = &mut self.mesh;
        let middle = mesh.vertices.len();
        mesh.vertices.push(at);
        for triangle in 0..mesh.triangles.len() {
            let corners = mesh.triangles[triangle];
            if ends.iter().all(|end| corners.contains(end)) {
                let half = |end| corners.map(|corner| if corner == end { middle } else { corner });
                mesh.triangles[triangle] = half(to);
                mesh.triangles.push(half(from));
                mesh.regions.push(mesh.regions[triangle]);
            }
        }
        if let Some(edge) =
            mesh.tagged_edges.iter_mut().find(|edge| [ends, [to, from]].contains(&edge.vertices))
        {
            let second = TaggedEdge { vertices: [middle, edge.vertices[1]], tag: edge.tag };
            edge.vertices[1] = middle;
            mesh.tagged_edges.push(second);
        }
        middle
    }

    pub fn finish(self) -> MappedMesh {
        let triangles = 0..self.mesh.triangles.len();
        let patches = triangles.filter_map(|triangle| Some((triangle, self.patch(triangle)?))).collect();
        MappedMesh::new(self.mesh, patches)
    }
}
