//! Meshes and metrics to and from the form in which they cross the boundary.

use hpdpg_abi::abi_stable::std_types::RVec;
use hpdpg_abi::{EdgeData, GroupData, MeshData};
use hpdpg_expr::{Interpolation, Table, TableError};
use hpdpg_mesh::{Group, Groups, Mesh, Metric, TaggedEdge};

/// A mesh as it crosses the boundary.
pub fn mesh_to_data(mesh: &Mesh) -> MeshData {
    let groups = |groups: &Groups| {
        let data = groups.0.iter().cloned().map(|Group { number, name, tags }| GroupData {
            number,
            name: name.map(Into::into).into(),
            tags: tags.into(),
        });
        data.collect()
    };
    MeshData {
        vertices: mesh.vertices.clone().into(),
        triangles: mesh.triangles.clone().into(),
        regions: mesh.regions.clone().into(),
        tagged_edges: mesh
            .tagged_edges
            .iter()
            .map(|&TaggedEdge { vertices, tag }| EdgeData { vertices, tag })
            .collect(),
        boundary_groups: groups(&mesh.boundary_groups),
        region_groups: groups(&mesh.region_groups),
    }
}

/// A mesh that crossed the boundary, unchecked.
pub fn mesh_from_data(data: &MeshData) -> Mesh {
    let groups = |data: &[GroupData]| {
        let groups = data.iter().map(|group| Group {
            number: group.number,
            name: group.name.as_ref().map(ToString::to_string).into(),
            tags: group.tags.to_vec(),
        });
        Groups(groups.collect())
    };
    Mesh {
        vertices: data.vertices.to_vec(),
        triangles: data.triangles.to_vec(),
        regions: data.regions.to_vec(),
        tagged_edges: data
            .tagged_edges
            .iter()
            .map(|&EdgeData { vertices, tag }| TaggedEdge { vertices, tag })
            .collect(),
        boundary_groups: groups(&data.boundary_groups),
        region_groups: groups(&data.region_groups),
    }
}

/// A vertex metric as it crosses the boundary.
pub fn metric_to_data(metric: &[Metric]) -> RVec<[f64; 3]> {
    metric.iter().map(|&Metric { xx, xy, yy }| [xx, xy, yy]).collect()
}

/// A vertex metric that crossed the boundary.
pub fn metric_from_data(data: &[[f64; 3]]) -> Vec<Metric> {
    data.iter().map(|&[xx, xy, yy]| Metric { xx, xy, yy }).collect()
}

/// The function that interpolates a table.
pub fn table_from_data(data: &hpdpg_abi::TableData) -> Result<Table, TableError> {
    let hpdpg_abi::TableData { name, x, y, values, triangles, is_cubic } = data;
    let interpolation = if *is_cubic { Interpolation::Cubic } else { Interpolation::Linear };
    if triangles.is_empty() {
        return Table::grid(
            name,
            &[&x[..], &y[..]][..if y.is_empty() { 1 } else { 2 }],
            values,
            interpolation,
        );
    }
    let points: Vec<_> = x.iter().zip(y).map(|(&x, &y)| [x, y]).collect();
    Table::scattered(name, &points, triangles, values, interpolation)
}
