//! From the triangulation to a tagged mesh whose slits are cut open.

use super::polylines::Polylines;
use super::triangulation::{Triangulation, Vertex, corners};
use super::{Part, PolygonError};
use crate::{Mesh, Side, TaggedEdge, Topology};

pub(super) fn mesh(triangulation: &Triangulation, polylines: &Polylines) -> Result<Mesh, PolygonError> {
    let mut mesh = Mesh::default();
    let mut handles: Vec<[Vertex; 3]> = Vec::new();
    for patch in triangulation.patches() {
        // The largest triangle's centroid is safely away from sides that were snapped.
        let largest = patch.iter().map(|&face| corners(face)).max_by(|a, b| a.area().total_cmp(&b.area()));
        mesh.regions.extend(
            largest.iter().flat_map(|largest| vec![polylines.region_at(largest.centroid()); patch.len()]),
        );
        handles.extend(patch.iter().map(|face| face.vertices().map(|corner| corner.fix())));
    }
    mesh.triangles = handles.iter().map(|corners| corners.map(|corner| corner.index())).collect();
    let ends = |Side { triangle, side }| [side, (side + 1) % 3].map(|corner| handles[triangle][corner]);
    let is_slit = |side| {
        triangulation.piece(ends(side)).is_some_and(|piece| matches!(piece.stroke.part, Part::Slit(_)))
    };

    let fans = fans(&Topology::new(&mesh), is_slit);
    let mut vertex_of_fan = vec![None; fans.len()];
    for ((corner, fan), &handle) in mesh.triangles.iter_mut().flatten().zip(fans).zip(handles.as_flattened())
    {
        *corner = *vertex_of_fan[fan].get_or_insert_with(|| {
            mesh.vertices.push(triangulation.position(handle));
            mesh.vertices.len() - 1
        });
    }
    for edge in Topology::new(&mesh).boundary() {
        let segment = mesh.segment(edge.vertices);
        let stroke =
            triangulation.piece(ends(edge.left)).ok_or(PolygonError::TooFine { at: segment.0[0] })?.stroke;
        let tag = stroke.tags[usize::from(segment.dot(&stroke.segment) < 0.0)];
        mesh.tagged_edges.push(TaggedEdge { vertices: edge.vertices, tag });
    }
    mesh.boundary_groups = polylines.boundary_names.groups(mesh.tagged_edges.iter().map(|edge| edge.tag));
    mesh.region_groups = polylines.region_names.groups(mesh.regions.iter().copied());
    let is_empty =
        |name: &&String| !mesh.region_groups.0.iter().any(|group| group.name.as_ref() == Some(name));
    match polylines.region_names.0.iter().find(is_empty) {
        Some(name) => Err(PolygonError::EmptyRegion { name: name.clone() }),
        None => Ok(mesh),
    }
}

/// For each corner (`3 * triangle + corner`), one representative of the corners that can be reached
/// by turning about its vertex without crossing a slit.
fn fans(topology: &Topology, is_slit: impl Fn(Side) -> bool) -> Vec<usize> {
    let mut parent: Vec<_> = (0..3 * topology.triangle_edges.len()).collect();
    let root = |parent: &[usize], mut corner: usize| {
        while parent[corner] != corner {
            corner = parent[corner];
        }
        corner
    };
    let corner = |Side { triangle, side }, end: usize| 3 * triangle + (side + end) % 3;
    for edge in topology.edges.iter().filter(|edge| !is_slit(edge.left)) {
        let Some(right) = edge.right else { continue };
        for end in 0..2 {
            let [a, b] = [corner(edge.left, end), corner(right, 1 - end)].map(|corner| root(&parent, corner));
            parent[a.max(b)] = a.min(b);
        }
    }
    (0..parent.len()).map(|corner| root(&parent, corner)).collect()
}
