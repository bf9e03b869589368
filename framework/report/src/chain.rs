//! Edges put end to end.

use std::collections::BTreeMap;

use hpdpg_mesh::{Edge, Mesh, Side};

/// Joins edges into chains, which end where the edges do or where they branch. Each edge is given as the side of
/// the triangle on the chain's left, so the boundary is followed with the domain on the left. A closed chain starts
/// at its vertex of greatest `x`.
pub fn chains<'a>(mesh: &Mesh, edges: impl IntoIterator<Item = &'a Edge>) -> Vec<Vec<Side>> {
    let edges: Vec<_> = edges.into_iter().collect();
    let mut meeting = BTreeMap::<usize, Vec<usize>>::new();
    for (index, edge) in edges.iter().enumerate() {
        edge.vertices.iter().for_each(|&vertex| meeting.entry(vertex).or_default().push(index));
    }
    let mut is_used = vec![false; edges.len()];
    // Where there is a choice, the upper way makes a closed line inside the domain run anticlockwise.
    let mut leave = |vertex: usize| {
        let ways = meeting[&vertex].iter().filter(|&&index| !is_used[index]).filter_map(|&index| {
            let &Edge { vertices: [from, to], left, right, .. } = edges[index];
            if from == vertex { Some((index, left, to)) } else { right.map(|right| (index, right, from)) }
        });
        let rise = |to: usize| mesh.segment([vertex, to]).direction().y;
        let (index, side, to) = ways.max_by(|a, b| rise(a.2).total_cmp(&rise(b.2)))?;
        is_used[index] = true;
        Some((side, to))
    };
    let is_passed = |vertex: &usize| meeting[vertex].len() == 2;
    let (mut inner, mut ends): (Vec<usize>, Vec<usize>) = meeting.keys().copied().partition(is_passed);
    let by_place = |a: usize, b: usize| {
        let [a, b] = mesh.ends([a, b]);
        a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
    };
    ends.sort_by(|&a, &b| by_place(a, b));
    inner.sort_by(|&a, &b| by_place(b, a));
    let mut chains = Vec::new();
    for start in ends.into_iter().chain(inner) {
        while let Some((side, mut vertex)) = leave(start) {
            let mut chain = vec![side];
            while is_passed(&vertex)
                && let Some((side, to)) = leave(vertex)
            {
                chain.push(side);
                vertex = to;
            }
            chains.push(chain);
        }
    }
    chains
}
