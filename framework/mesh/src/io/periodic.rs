//! The curves that a file declares periodic: their edges, and tags that tell them from all others.

use std::collections::{BTreeMap, BTreeSet};

use super::listing::{Node, PeriodicCurve};
use crate::{Mesh, Tag, Topology, UNTAGGED};

/// The two sides of a link, as indices into a mesh's tagged edges.
pub(super) type Link = [Vec<usize>; 2];

/// The boundary edges of each link that has any. The mesh still has a vertex for each node.
pub(super) fn links(
    curves: &[[PeriodicCurve; 2]],
    nodes: &[Node],
    kept: &[bool],
    (mesh, topology): (&Mesh, &Topology),
) -> Vec<Link> {
    if curves.is_empty() {
        return Vec::new();
    }
    let is_boundary = |ends| topology.find(ends).is_some_and(|edge| topology.edges[edge].right.is_none());
    // Both ways round, by the numbers of the ends.
    let mut boundary = BTreeMap::new();
    for (index, edge) in mesh.tagged_edges.iter().enumerate().filter(|(_, edge)| is_boundary(edge.vertices)) {
        let [from, to] = edge.vertices.map(|vertex| nodes[vertex].number);
        boundary.extend([([from, to], index), ([to, from], index)]);
    }
    let is_vertex =
        |number: &u64| nodes.binary_search_by_key(number, |node| node.number).is_ok_and(|node| kept[node]);
    let edges = |curve: &PeriodicCurve| {
        let paired: BTreeSet<u64> = curve.paired.iter().copied().filter(is_vertex).collect();
        let on_lines: BTreeSet<u64> = curve.lines.iter().flatten().copied().collect();
        // A link may leave out a curve's two ends. Gmsh saves no lines for a curve in no physical group, and
        // partitions and converters renumber the curves: then only the link's nodes tell where it is.
        let edges: BTreeSet<usize> = if paired.is_subset(&on_lines) && on_lines.len() <= paired.len() + 2 {
            curve.lines.iter().filter_map(|ends| boundary.get(ends).copied()).collect()
        } else {
            let leaving = paired.iter().flat_map(|&from| boundary.range([from, 0]..=[from, u64::MAX]));
            leaving.filter(|([_, to], _)| paired.contains(to)).map(|(_, &edge)| edge).collect()
        };
        Vec::from_iter(edges)
    };
    let links = curves.iter().map(|sides| sides.each_ref().map(edges));
    links.filter(|link| link.iter().any(|side| !side.is_empty())).collect()
}

/// Retags the edges so that each side of each link is all the edges with certain tags, and gives those tags.
/// A tag that is on one side alone stays, and every group keeps its edges.
pub(super) fn separate(mesh: &mut Mesh, links: &[Link]) -> Vec<[Vec<Tag>; 2]> {
    let mut sides_of = vec![Vec::new(); mesh.tagged_edges.len()];
    for (side, edges) in links.iter().flatten().enumerate() {
        edges.iter().for_each(|&edge| sides_of[edge].push(side));
    }
    let mut parts_of: BTreeMap<Tag, BTreeMap<&[usize], Vec<usize>>> = BTreeMap::new();
    for (index, (edge, sides)) in mesh.tagged_edges.iter().zip(&sides_of).enumerate() {
        parts_of.entry(edge.tag).or_default().entry(sides).or_default().push(index);
    }
    let groups = &mut mesh.boundary_groups.0;
    let taken: BTreeSet<Tag> =
        groups.iter().map(|group| group.number).chain(parts_of.keys().copied()).collect();
    let mut free = super::tagging::free_tags(&taken);
    for (old, parts) in parts_of {
        let is_whole = parts.len() == 1 && old != UNTAGGED;
        let mut tags = Vec::new();
        for (sides, edges) in parts {
            let stays = is_whole || sides.is_empty();
            let tag =
                if stays { old } else { free.next().expect("a mesh has fewer edges than there are tags") };
            edges.into_iter().for_each(|edge| mesh.tagged_edges[edge].tag = tag);
            tags.push(tag);
        }
        for group in groups.iter_mut().filter(|group| group.tags.contains(&old)) {
            group.tags.retain(|&tag| tag != old);
            group.tags.extend(&tags);
            group.tags.sort_unstable();
        }
    }
    let tags = |edges: &Vec<usize>| {
        Vec::from_iter(edges.iter().map(|&edge| mesh.tagged_edges[edge].tag).collect::<BTreeSet<_>>())
    };
    links.iter().map(|link| link.each_ref().map(tags)).collect()
}
