//! Newest-vertex bisection.
//!
//! A triangle `[a, b, c]` is always cut from its newest vertex `c` to the middle `m` of side 0, into
//! `[c, a, m]` and `[b, c, m]`. So the order of the corners is all the state there is, and the descendants of
//! a triangle have four shapes at most.

use hpdpg_sdk::Mesh;
use hpdpg_sdk::mesh::{TaggedEdge, Topology};

/// The mesh with each triangle's corners turned so that its longest side is cut first.
pub fn longest_side_first(mesh: &Mesh) -> Mesh {
    let mut turned = mesh.clone();
    for (element, corners) in turned.triangles.iter_mut().enumerate() {
        let length = |side: usize| mesh.triangle(element).side_length(side);
        corners.rotate_left(
            (1..3).fold(0, |longest, side| if length(side) > length(longest) { side } else { longest }),
        );
    }
    turned
}

/// The edges to be cut, closed so that the refined mesh conforms.
pub struct Cuts<'a> {
    mesh: &'a Mesh,
    topology: &'a Topology,
    is_cut: Vec<bool>,
}

impl<'a> Cuts<'a> {
    pub fn none(mesh: &'a Mesh, topology: &'a Topology) -> Self {
        Self { mesh, topology, is_cut: vec![false; topology.edges.len()] }
    }

    /// Cuts side 0 of an element, and of every triangle that then has a cut side.
    pub fn bisect(&mut self, element: usize) {
        let mut pending = vec![self.topology.triangle_edges[element][0]];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut self.is_cut[index], true) {
                let edge = &self.topology.edges[index];
                let beside = std::iter::once(edge.left).chain(edge.right);
                pending.extend(beside.map(|side| self.topology.triangle_edges[side.triangle][0]));
            }
        }
    }

    /// The number of triangles that an element becomes.
    pub fn children(&self, element: usize) -> usize {
        1 + self.topology.triangle_edges[element].iter().filter(|&&edge| self.is_cut[edge]).count()
    }

    /// The refined mesh, in which each element's children follow those of the element before.
    pub fn refined(&self) -> Mesh {
        let mut fine = Mesh {
            triangles: Vec::new(),
            regions: Vec::new(),
            tagged_edges: Vec::new(),
            ..self.mesh.clone()
        };
        let mut middles = Vec::new();
        for (edge, &is_cut) in self.topology.edges.iter().zip(&self.is_cut) {
            let middle = is_cut.then_some(fine.vertices.len());
            let [from, to] = self.mesh.ends(edge.vertices);
            fine.vertices.extend(middle.map(|_| [0, 1].map(|axis| from[axis].midpoint(to[axis]))));
            let [first, last] = edge.vertices;
            let pieces = middle.map_or(vec![[first, last]], |middle| vec![[first, middle], [middle, last]]);
            if let Some(tag) = edge.tag {
                fine.tagged_edges.extend(pieces.into_iter().map(|vertices| TaggedEdge { vertices, tag }));
            }
            middles.push(middle);
        }
        for (element, &corners) in self.mesh.triangles.iter().enumerate() {
            let [ab, bc, ca] = self.topology.triangle_edges[element].map(|edge| middles[edge]);
            for (half, middle) in bisected(corners, ab).into_iter().zip([ca, bc]) {
                fine.triangles.extend(bisected(half, middle));
            }
            fine.regions.resize(fine.triangles.len(), self.mesh.regions[element]);
        }
        fine
    }
}

fn bisected([a, b, c]: [usize; 3], middle: Option<usize>) -> Vec<[usize; 3]> {
    middle.map_or(vec![[a, b, c]], |middle| vec![[c, a, middle], [b, c, middle]])
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::mesh::shapes::rectangle;
    use hpdpg_sdk::sizing::own_metric;

    use super::*;

    #[test]
    fn any_cuts_keep_the_mesh_conforming_and_its_shapes_bounded() {
        let mut first = rectangle([0.0, 1.0], [0.0, 0.7], [3, 2]).unwrap();
        first.vertices.iter_mut().for_each(|[x, y]| *y += 0.3 * *x);
        first.regions[4] = 7;
        let worst = |mesh: &Mesh| {
            (0..mesh.triangles.len())
                .map(|at| own_metric(&mesh.triangle(at)).aspect_ratio())
                .fold(0.0, f64::max)
        };
        let mut mesh = longest_side_first(&first);
        for round in 0..30 {
            let topology = Topology::new(&mesh);
            let mut cuts = Cuts::none(&mesh, &topology);
            cuts.bisect(0);
            cuts.bisect(round * 7919 % mesh.triangles.len());
            let expected: usize = (0..mesh.triangles.len()).map(|element| cuts.children(element)).sum();
            let fine = cuts.refined();
            assert_eq!(fine.triangles.len(), expected);
            fine.validate().unwrap();
            fine.check_same_domain(&first).unwrap();
            mesh = fine;
        }
        assert!(mesh.triangle(0).area() < 1e-9 && worst(&mesh) < 3.0 * worst(&first), "{}", worst(&mesh));
    }
}
