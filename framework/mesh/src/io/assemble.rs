//! From what a file lists to a valid mesh.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::listing::{Element, Listing, Membership, Node, membership};
use super::{
    Cause, Loaded, ParseError, Place, Warning, high_order, periodic, quadrilaterals, slits, tagging,
};
use crate::{MAX_COORDINATE, Mesh, MeshError, TaggedEdge, Topology, Triangle, UNTAGGED};

/// The most groups that one element may be in.
pub(super) const MAX_GROUPS: usize = 256;

/// The spread of `z`, relative to the mesh's extent, up to which a mesh is flat.
const FLATNESS: f64 = 1e-7;

/// The area, relative to the squared longest side, above which no triangle is degenerate, even one
/// that adaptation has made as small as its coordinates allow.
const SLIVER: f64 = 1e-7;

/// An element by the indices of its nodes.
struct Cell<const N: usize> {
    corners: [usize; N],
    groups: Membership,
    place: Place,
}

pub(super) fn assemble(listing: Listing) -> Result<Loaded, ParseError> {
    let Listing { mut nodes, mut warnings, .. } = listing;
    nodes.sort_by_key(|node| node.number);
    if let Some([_, again]) = nodes.array_windows().find(|[a, b]| a.number == b.number) {
        return Err(Cause::RepeatedNode(again.number).at(again.place));
    }
    let halves = quadrilaterals::split(&listing.quadrilaterals, &nodes)?;
    let listed_triangles = listing.triangles.len() + halves.triangles.len();
    let curved: Vec<_> =
        listing.triangles.iter().filter(|element| !element.on_sides.is_empty()).cloned().collect();
    let mut curved_quadrilaterals = listing.quadrilaterals;
    curved_quadrilaterals.retain(|element| !element.on_sides.is_empty());
    let mut triangles = resolve(listing.triangles, &nodes)?;
    triangles.extend(resolve(halves.triangles, &nodes)?);
    if listing.repeats_triangles {
        // In format 4.1 each copy is in all the groups of its entity.
        triangles = merge(triangles, |first, again| first.groups != again.groups || again.groups.len() > 1)?;
    }
    let lines = merge(resolve(listing.lines, &nodes)?, |_, _| true)?;
    if triangles.is_empty() {
        return Err(Cause::NoTriangles.into());
    }
    if let count @ 1.. = curved.len() + 2 * curved_quadrilaterals.len() {
        let count = count.saturating_sub(listed_triangles - triangles.len()).max(1);
        warnings.push(Warning::Straightened { count });
    }

    let mut mesh = Mesh {
        vertices: nodes.iter().map(|node| [node.position[0], node.position[1]]).collect(),
        triangles: triangles.iter().map(|cell| cell.corners).collect(),
        ..Mesh::default()
    };
    let kept_nodes = mesh.used_vertices();
    check_plane(nodes.iter().zip(&kept_nodes).filter_map(|(node, &kept)| kept.then_some(node)))?;
    halves.fault.map_or(Ok(()), Err)?;
    let locate = |error: MeshError| {
        let place = error.triangle().map(|triangle| triangles[triangle].place);
        ParseError { place, cause: Box::new(error.into()) }
    };
    orient(&mut mesh).map_err(locate)?;
    let members: Vec<_> = triangles.iter().map(|cell| cell.groups.clone()).collect();
    (mesh.regions, mesh.region_groups) = tagging::assign(&members, listing.regions, &mut warnings);

    let mut topology = Topology::new(&mesh);
    let mut edges = mesh_lines(lines, &mesh, &topology, &kept_nodes, &mut warnings)?;
    let listed = edges.len();
    let mut is_listed = vec![false; topology.edges.len()];
    edges.iter().for_each(|&(edge, ..)| is_listed[edge] = true);
    let unlisted =
        topology.edges.iter().enumerate().filter(|&(i, edge)| edge.right.is_none() && !is_listed[i]);
    edges.extend(unlisted.map(|(index, edge)| (index, edge.vertices, membership([UNTAGGED]))));
    let members: Vec<_> = edges.iter().map(|(.., groups)| groups.clone()).collect();
    let tags;
    (tags, mesh.boundary_groups) = tagging::assign(&members, listing.boundaries, &mut warnings);
    for (position, (&(edge, vertices, _), tag)) in edges.iter().zip(tags).enumerate() {
        mesh.tagged_edges.push(TaggedEdge { vertices, tag });
        topology.edges[edge].tag = (position < listed).then_some(tag);
    }

    let whole = (&mesh, &topology);
    let mut edge_nodes = high_order::on_lines(&curved, listing.basis, &nodes, &kept_nodes, whole)?;
    edge_nodes.extend(high_order::on_lines(
        &curved_quadrilaterals,
        listing.basis,
        &nodes,
        &kept_nodes,
        whole,
    )?);
    let periodic = periodic::links(&listing.periodic, &nodes, &kept_nodes, whole);

    // Unused nodes may be anywhere, and must not widen the tolerance for round-off.
    mesh.vertices.iter_mut().zip(&kept_nodes).filter(|(_, kept)| !**kept).for_each(|(at, _)| *at = [0.0; 2]);
    let slit = slits::check(&mesh, &topology).map_err(locate)?;
    warnings.extend(slit);
    drop((topology, nodes));
    mesh.drop_unused_vertices();
    mesh.validate().map_err(locate)?;
    Ok(Loaded { mesh, warnings, kept_nodes, edge_nodes, periodic })
}

fn resolve<const N: usize>(elements: Vec<Element<N>>, nodes: &[Node]) -> Result<Vec<Cell<N>>, ParseError> {
    let cell = |Element { nodes: numbers, groups, place, .. }: Element<N>| {
        let mut corners = [0; N];
        for (corner, number) in corners.iter_mut().zip(numbers) {
            *corner = index_of(number, nodes, place)?;
        }
        Ok(Cell { corners, groups, place })
    };
    elements.into_iter().map(cell).collect()
}

/// The index of the node that an element at this place refers to.
pub(super) fn index_of(number: u64, nodes: &[Node], place: Place) -> Result<usize, ParseError> {
    // Most files number their nodes without gaps.
    let guess = nodes.first().map_or(0, |first| number.wrapping_sub(first.number) as usize);
    let found = match nodes.get(guess) {
        Some(node) if node.number == number => Ok(guess),
        _ => nodes.binary_search_by_key(&number, |node| node.number),
    };
    found.map_err(|_| Cause::MissingNode(number).at(place))
}

/// Joins cells with the same corners, if `joins` allows, into one that is in the groups of all.
fn merge<const N: usize>(
    cells: Vec<Cell<N>>,
    joins: impl Fn(&Cell<N>, &Cell<N>) -> bool,
) -> Result<Vec<Cell<N>>, ParseError> {
    let mut merged: Vec<Cell<N>> = Vec::with_capacity(cells.len());
    let mut index_of = HashMap::with_capacity(cells.len());
    for cell in cells {
        let mut key = cell.corners;
        key.sort_unstable();
        match index_of.entry(key) {
            Entry::Occupied(entry) if joins(&merged[*entry.get()], &cell) => {
                let first: &mut Cell<N> = &mut merged[*entry.get()];
                first.groups = membership(first.groups.iter().chain(&*cell.groups).copied());
                if first.groups.len() > MAX_GROUPS {
                    return Err(Cause::TooManyGroups(MAX_GROUPS).at(cell.place));
                }
            }
            entry => {
                entry.or_insert(merged.len());
                merged.push(cell);
            }
        }
    }
    Ok(merged)
}

fn check_plane<'a>(nodes: impl Iterator<Item = &'a Node> + Clone) -> Result<(), ParseError> {
    let Some(first) = nodes.clone().next() else { return Ok(()) };
    let ([x0, y0, level], mut extent) = (first.position, 0.0_f64);
    for &Node { position: [x, y, _], place, .. } in nodes.clone() {
        if !(x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE) {
            return Err(Cause::from(MeshError::Coordinate { at: [x, y] }).at(place));
        }
        extent = extent.max((x - x0).abs()).max((y - y0).abs());
    }
    let is_level = |z: f64| (z - level).abs() <= FLATNESS * extent + 16.0 * f64::EPSILON * level.abs();
    match nodes.into_iter().find(|node| !is_level(node.position[2])) {
        Some(node) => Err(Cause::NotFlat { node: node.number, z: node.position[2], level }.at(node.place)),
        None => Ok(()),
    }
}

/// Turns triangles counter-clockwise, and refuses those whose area is only the rounding of decimals.
fn orient(mesh: &mut Mesh) -> Result<(), MeshError> {
    for triangle in 0..mesh.triangles.len() {
        let corners = mesh.triangle(triangle);
        let area = corners.area();
        let longest = corners.diameter();
        if area.abs() <= area_round_off(&corners).min(SLIVER * longest * longest) {
            return Err(MeshError::Degenerate { triangle, corners });
        }
        if area < 0.0 {
            mesh.triangles[triangle].swap(1, 2);
        }
    }
    Ok(())
}

/// The most that the area changes when each coordinate moves by half a unit in the last place.
fn area_round_off(triangle: &Triangle) -> f64 {
    let change = |corner: usize| {
        let ([x, y], [dx, dy]) = (triangle.0[corner], triangle.side((corner + 1) % 3));
        (x * dy).abs() + (y * dx).abs()
    };
    0.25 * f64::EPSILON * (0..3).map(change).sum::<f64>()
}

/// The lines that are on the boundary or carry a tag, each with the index of its edge.
fn mesh_lines(
    lines: Vec<Cell<2>>,
    mesh: &Mesh,
    topology: &Topology,
    kept_nodes: &[bool],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(usize, [usize; 2], Membership)>, ParseError> {
    let (mut kept, mut stray) = (Vec::new(), 0);
    for (index, Cell { corners, groups, place }) in lines.into_iter().enumerate() {
        match topology.find(corners) {
            Some(edge) if groups.is_empty() && topology.edges[edge].right.is_some() => {}
            Some(edge) => kept.push((edge, corners, groups)),
            None if groups.is_empty() => {}
            None if corners.iter().any(|&node| !kept_nodes[node]) => stray += 1,
            None => {
                return Err(
                    Cause::from(MeshError::NotAnEdge { index, edge: mesh.segment(corners) }).at(place)
                );
            }
        }
    }
    warnings.extend((stray > 0).then_some(Warning::StrayLines { count: stray }));
    Ok(kept)
}
