//! Meshes as arrays.

use hpdpg_abi::Element;
use hpdpg_mesh::{Group, Groups, Locator, Mesh, Point, Tag, TaggedEdge, io};
use pyo3::prelude::*;

use crate::array::Array;

/// A group's number, name and tags.
type GroupTuple = (Tag, Option<String>, Vec<Tag>);

/// An `hpdpg.Mesh`, which has checked its indices, as a dictionary.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct MeshArrays {
    vertices: Array<Point>,
    triangles: Array<[usize; 3]>,
    regions: Array<Tag>,
    edges: Array<[usize; 2]>,
    edge_tags: Array<Tag>,
    boundary_groups: Vec<GroupTuple>,
    region_groups: Vec<GroupTuple>,
}

impl From<Mesh> for MeshArrays {
    fn from(mesh: Mesh) -> Self {
        let tuples = |groups: Groups| {
            groups.0.into_iter().map(|Group { number, name, tags }| (number, name, tags)).collect()
        };
        Self {
            vertices: Array(mesh.vertices),
            triangles: Array(mesh.triangles),
            regions: Array(mesh.regions),
            edges: mesh.tagged_edges.iter().map(|edge| edge.vertices).collect(),
            edge_tags: mesh.tagged_edges.iter().map(|edge| edge.tag).collect(),
            boundary_groups: tuples(mesh.boundary_groups),
            region_groups: tuples(mesh.region_groups),
        }
    }
}

impl From<MeshArrays> for Mesh {
    fn from(arrays: MeshArrays) -> Self {
        let groups = |tuples: Vec<GroupTuple>| {
            Groups(tuples.into_iter().map(|(number, name, tags)| Group { number, name, tags }).collect())
        };
        let edges = arrays.edges.0.into_iter().zip(arrays.edge_tags.0);
        Self {
            vertices: arrays.vertices.0,
            triangles: arrays.triangles.0,
            regions: arrays.regions.0,
            tagged_edges: edges.map(|(vertices, tag)| TaggedEdge { vertices, tag }).collect(),
            boundary_groups: groups(arrays.boundary_groups),
            region_groups: groups(arrays.region_groups),
        }
    }
}

/// The geometry of elements.
#[derive(IntoPyObject)]
pub struct ElementArrays {
    /// Three rows for each element.
    corners: Array<Point>,
    areas: Array<f64>,
    regions: Array<Tag>,
}

impl ElementArrays {
    pub fn new(elements: &[Element]) -> Self {
        Self {
            corners: elements.iter().flat_map(|element| element.corners).collect(),
            areas: elements.iter().map(|element| element.area).collect(),
            regions: elements.iter().map(|element| element.region).collect(),
        }
    }
}

/// A mesh as the text of a Gmsh file.
#[pyfunction]
pub fn gmsh_text(mesh: MeshArrays) -> String {
    io::gmsh::to_string(&mesh.into())
}

/// The triangle that holds each point, or else the nearest one; -1 for a point that is not finite.
#[pyfunction]
pub fn nearest_triangles(py: Python<'_>, mesh: MeshArrays, points: Array<Point>) -> Array<usize> {
    py.detach(|| {
        let locator = Locator::new(&mesh.into());
        points.0.iter().map(|&point| locator.nearest(point).map_or(usize::MAX, |at| at.element)).collect()
    })
}
