//! The nodes that higher-order elements have on the lines of a domain.

use std::collections::BTreeMap;

use super::assemble::index_of;
use super::listing::{Basis, Element, Node};
use super::{Cause, ParseError};
use crate::{MAX_COORDINATE, Mesh, MeshError, Point, Segment, Topology};

/// The points inside edges, by the edge's ends, at equal steps of a polynomial's parameter.
pub type EdgeNodes = BTreeMap<[usize; 2], Vec<Point>>;

/// The nodes inside each edge that is tagged, on the boundary or between regions. The mesh still has a
/// vertex for each node; the result is for the mesh that has only those which are kept.
pub(super) fn on_lines<const N: usize>(
    elements: &[Element<N>],
    basis: Basis,
    nodes: &[Node],
    kept: &[bool],
    (mesh, topology): (&Mesh, &Topology),
) -> Result<EdgeNodes, ParseError> {
    let mut edge_nodes = EdgeNodes::new();
    let vertices: Vec<usize> = (0..kept.len()).filter(|&node| !elements.is_empty() && kept[node]).collect();
    for Element { nodes: corners, on_sides, place, .. } in elements {
        let position = |&number: &u64| {
            let Node { position: [x, y, _], place, .. } = nodes[index_of(number, nodes, *place)?];
            let is_finite = x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE;
            if is_finite {
                Ok([x, y])
            } else {
                Err(Cause::from(MeshError::Coordinate { at: [x, y] }).at(place))
            }
        };
        for (side, inner) in on_sides.chunks(on_sides.len() / N).enumerate() {
            let [from, to] = [side, (side + 1) % N].map(|corner| index_of(corners[corner], nodes, *place));
            let ends = [from?, to?];
            let edge = topology.find(ends).map(|edge| &topology.edges[edge]);
            if edge.is_some_and(|edge| mesh.is_feature(edge)) {
                let listed: Vec<Point> = inner.iter().map(position).collect::<Result<_, _>>()?;
                let points = match basis {
                    Basis::Lagrange => listed,
                    Basis::Bezier => on_bezier_curve(mesh.ends(ends), &listed),
                };
                edge_nodes.insert(ends.map(|end| vertices.partition_point(|&node| node < end)), points);
            }
        }
    }
    Ok(edge_nodes)
}

/// The inner points, at equal steps, of the curve with these ends and inner control points, by de Casteljau's rule.
fn on_bezier_curve([from, to]: [Point; 2], inner: &[Point]) -> Vec<Point> {
    let order = inner.len() + 1;
    let point = |step: usize| {
        let mut points = [&[from], inner, &[to]].concat();
        while points.len() > 1 {
            points =
                points.array_windows().map(|&ends| Segment(ends).point(step as f64 / order as f64)).collect();
        }
        points[0]
    };
    (1..order).map(point).collect()
}
