//! From the mesh of a sketch's chords to patches.

use std::collections::BTreeMap;

use hpdpg_mesh::{BoxTree, Edge, Mesh, Point, Segment, Topology};

use super::arcs::{Sketch, key};
use super::gaps::Gap;
use crate::bent_mesh::{BentMesh, GOOD};
use crate::{MappedMesh, Result};

/// The most, in radians, that a wall of a gap turns between two rungs. The map shears the gap by as much.
const GAP_TURN: f64 = 0.8;

impl Sketch<'_> {
    /// Moves the vertices that are on chords onto their arcs, and bends the edges between them. The inner
    /// error lists the chords that are too long for that.
    pub fn fit(&self, straight: Mesh, gaps: &[Gap]) -> Result<std::result::Result<MappedMesh, Vec<Segment>>> {
        let mut bent = BentMesh::new(straight.clone());
        let arcs: Vec<_> =
            self.pieces.iter().filter_map(|piece| Some((piece.chord, self.curve_of(piece)?))).collect();
        let tree = BoxTree::new(arcs.iter().map(|&(chord, _)| chord));
        let tolerance = 10.0 * self.tolerance;
        // The chord of each curved edge, in both directions, and of each vertex that has moved.
        let (mut of_edges, mut of_vertices) = (BTreeMap::new(), BTreeMap::new());
        let mut too_long = Vec::new();
        let edges = Topology::new(&straight).edges;
        for edge in &edges {
            if !straight.is_feature(edge) {
                continue;
            }
            let holds = |chord: &Segment| {
                straight.ends(edge.vertices).iter().all(|&end| chord.distance(end) <= tolerance)
            };
            let near = tree.near(&straight.ends(edge.vertices), tolerance).into_iter();
            let Some(arc) = near.filter(|&arc| holds(&arcs[arc].0)).min() else { continue };
            let (chord, curve) = arcs[arc];
            for vertex in edge.vertices {
                let along = chord.abscissa(straight.vertices[vertex]);
                if (tolerance..chord.length() - tolerance).contains(&along) {
                    bent.mesh.vertices[vertex] = curve.between(chord, along / chord.length())?;
                    of_vertices.insert(vertex, chord);
                }
            }
            match curve.bend(bent.mesh.segment(edge.vertices)) {
                Some(bend) => bent.set(edge.vertices, bend),
                None => too_long.push(chord),
            }
            let [from, to] = edge.vertices;
            of_edges.extend([([from, to], chord), ([to, from], chord)]);
        }
        for (triangle, corners) in straight.triangles.iter().enumerate() {
            if bent.mesh.triangle(triangle).area() < GOOD * straight.triangle(triangle).area() {
                too_long.extend(corners.iter().filter_map(|corner| of_vertices.get(corner)));
            }
        }
        if too_long.is_empty() {
            too_long = self.bend_gaps(&mut bent, &edges, gaps);
        }
        if too_long.is_empty() {
            bent.divide_ears();
            let sides = bent.poor(GOOD).into_iter().flat_map(|triangle| bent.sides(triangle));
            too_long.extend(sides.filter_map(|ends| of_edges.get(&ends)));
        }
        Ok(if too_long.is_empty() { Ok(bent.finish()) } else { Err(too_long) })
    }

    /// Bends the diagonal of each gap as its walls are bent, and lists the walls that are too long for that.
    fn bend_gaps(&self, bent: &mut BentMesh, edges: &[Edge], gaps: &[Gap]) -> Vec<Segment> {
        let mut by_ends: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for edge in edges.iter().filter(|_| !gaps.is_empty()) {
            for ends in [edge.vertices, [edge.vertices[1], edge.vertices[0]]] {
                by_ends.entry(bent.mesh.ends(ends).map(key)).or_default().push((ends, edge));
            }
        }
        // Both faces of a slit have the same ends.
        let between = |ends: [Point; 2]| by_ends.get(&ends.map(key)).into_iter().flatten();
        let (mut diagonals, mut too_long) = (Vec::new(), Vec::new());
        for gap in gaps {
            if self
                .curve_of(&self.pieces[gap.pieces[0]])
                .is_some_and(|curve| curve.turn(gap.walls[0]) > GAP_TURN)
            {
                too_long.push(gap.walls[0]);
                continue;
            }
            let [[a, b], [c, d]] = gap.walls.map(|wall| wall.0);
            let bend = |ends| Some(bent.bend(between(ends).next()?.0).cloned().unwrap_or_default());
            let (Some(first), Some(mut second)) = (bend([a, b]), bend([c, d])) else { continue };
            if let Some(facing) = self.facing_bend(gap, &first) {
                between([c, d]).for_each(|&(ends, _)| bent.set(ends, facing.clone()));
                second = facing;
            }
            for &(ends, edge) in between([a, d]).chain(between([c, b])) {
                if !bent.mesh.is_feature(edge) {
                    bent.set(ends, first.mean(&second));
                    bent.in_gaps.extend(edge.right.into_iter().chain([edge.left]).map(|side| side.triangle));
                    diagonals.push((edge, gap.walls[0]));
                }
            }
        }
        let is_poor = |edge: &Edge| {
            edge.right.into_iter().chain([edge.left]).any(|side| bent.is_poor(side.triangle, GOOD))
        };
        too_long.extend(diagonals.into_iter().filter(|(edge, _)| is_poor(edge)).map(|(_, wall)| wall));
        too_long
    }
}
