//! Strips of elements along a line, cut out of the elements that touch it. Each triangle has a label, which
//! its pieces inherit.

use std::collections::BTreeMap;

use hpdpg_sdk::Mesh;
use hpdpg_sdk::mesh::{TaggedEdge, Topology, advance, between};

use super::rings::{LEAST_LENGTH, RING_RATIO};

/// Cuts this many strips at each vertex of a wall. `users` is the same mesh with the user's regions, whose
/// lines alone can be walls.
pub fn cut(mesh: &mut Mesh, users: &Mesh, labels: &mut Vec<usize>, mut wall: BTreeMap<usize, usize>) {
    let mut chords = Topology::new(mesh).edges;
    chords.retain(|edge| !users.is_feature(edge) && edge.vertices.iter().all(|end| wall.contains_key(end)));
    chords.into_iter().for_each(|chord| halve(mesh, labels, chord.vertices));
    for (element, corners) in mesh.triangles.iter().enumerate() {
        for corner in corners {
            wall.entry(*corner).and_modify(|count| *count = most(mesh, element).min(*count));
        }
    }
    // For each edge that leaves the wall, its vertices from the outside in.
    let mut spokes: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for element in 0..mesh.triangles.len() {
        let corners = mesh.triangles[element];
        let turns = [0, 1, 2].map(|first| [0, 1, 2].map(|step| corners[(first + step) % 3]));
        let Some([a, b, c]) =
            turns.into_iter().find(|[a, _, c]| wall.contains_key(a) && !wall.contains_key(c))
        else {
            continue;
        };
        let [left, right] =
            [[a, c], if wall.contains_key(&b) { [b, c] } else { [a, b] }].map(|ends @ [from, to]| {
                let spoke = spokes.entry(ends).or_insert_with(|| {
                    let (first, along) =
                        (mesh.vertices.len(), between(mesh.vertices[from], mesh.vertices[to]));
                    for strip in 1..=wall[&from] {
                        mesh.vertices
                            .push(advance(mesh.vertices[from], RING_RATIO.powi(strip as i32) * along));
                    }
                    [to].into_iter().chain(first..mesh.vertices.len()).chain([from]).collect()
                });
                spoke.clone()
            });
        replace(mesh, labels, element, &ladder(&left, &right));
    }
    let divided = |&TaggedEdge { vertices: [from, to], tag }: &TaggedEdge| {
        let chain = spokes.get(&[from, to]).or(spokes.get(&[to, from])).cloned().unwrap_or(vec![from, to]);
        chain.array_windows().map(|&vertices| TaggedEdge { vertices, tag }).collect::<Vec<_>>()
    };
    mesh.tagged_edges = mesh.tagged_edges.iter().flat_map(divided).collect();
}

/// The triangles between two spokes. The shorter one repeats its vertex on the wall.
fn ladder(left: &[usize], right: &[usize]) -> Vec<[usize; 3]> {
    let rung = |at: usize| [left, right].map(|spoke| spoke[at.min(spoke.len() - 1)]);
    let halves = (1..left.len().max(right.len())).flat_map(|at| {
        let ([inner_left, inner_right], [outer_left, outer_right]) = (rung(at), rung(at - 1));
        [[inner_left, inner_right, outer_right], [inner_left, outer_right, outer_left]]
    });
    halves.filter(|[a, b, c]| a != b && b != c && c != a).collect()
}

/// Halves an edge that has no tag, and the triangles beside it.
fn halve(mesh: &mut Mesh, labels: &mut Vec<usize>, ends @ [from, to]: [usize; 2]) {
    let middle = mesh.vertices.len();
    mesh.vertices.push(mesh.segment(ends).point(0.5));
    for element in 0..mesh.triangles.len() {
        let corners = mesh.triangles[element];
        if corners.contains(&from) && corners.contains(&to) {
            let halves = ends.map(|end| corners.map(|corner| if corner == end { middle } else { corner }));
            replace(mesh, labels, element, &halves);
        }
    }
}

/// How many strips the round-off of an element's coordinates allows.
fn most(mesh: &Mesh, element: usize) -> usize {
    let triangle = mesh.triangle(element);
    let reach = triangle.0.as_flattened().iter().fold(0.0, |reach: f64, value| reach.max(value.abs()));
    (LEAST_LENGTH * reach / triangle.least_height()).log(RING_RATIO) as usize
}

fn replace(mesh: &mut Mesh, labels: &mut Vec<usize>, element: usize, pieces: &[[usize; 3]]) {
    mesh.triangles[element] = pieces[0];
    mesh.triangles.extend(&pieces[1..]);
    mesh.regions.resize(mesh.triangles.len(), mesh.regions[element]);
    labels.resize(mesh.triangles.len(), labels[element]);
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    #[test]
    fn strips_along_any_sides_keep_the_mesh_valid_and_its_domain() {
        let old = rectangle([0.0, 2.0], [1.0, 2.0], [3, 1]).unwrap();
        for chosen in 1..1 << old.tagged_edges.len() {
            let edges = old.tagged_edges.iter().enumerate().filter(|(index, _)| chosen >> index & 1 == 1);
            let wall =
                edges.flat_map(|(index, edge)| edge.vertices.map(|end| (end, 1 + index % 3))).collect();
            let (mut mesh, mut labels) = (old.clone(), vec![9; old.triangles.len()]);
            cut(&mut mesh, &old, &mut labels, wall);
            mesh.validate().unwrap();
            mesh.check_same_domain(&old).unwrap();
            assert!(labels.len() == mesh.triangles.len() && labels.len() > old.triangles.len());
        }
    }
}
