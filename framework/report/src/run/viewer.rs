//! The markup and data of the mesh viewer.

use hpdpg_mesh::Point;
use serde::Serialize;

use crate::figure::{OrderColours, RAMP};
use crate::{CycleMesh, Field, html};

const SCRIPT: &str = concat!(
    include_str!("../../assets/geometry.js"),
    include_str!("../../assets/draw.js"),
    include_str!("../../assets/viewer.js")
);

#[derive(Serialize)]
struct Data<'a> {
    meshes: Vec<MeshData<'a>>,
    colours: &'a [(usize, [u8; 3])],
    ramp: &'a [[u8; 3]],
    subdivisions: usize,
    fields: Vec<FieldData<'a>>,
}

#[derive(Serialize)]
struct MeshData<'a> {
    cycle: usize,
    vertices: &'a [Point],
    triangles: &'a [[usize; 3]],
    orders: &'a [usize],
}

#[derive(Serialize)]
struct FieldData<'a> {
    name: &'a str,
    /// Single precision is enough for colours; what is not finite becomes `null`.
    values: Vec<f32>,
}

/// The fields belong to the last mesh.
pub(super) fn markup(
    meshes: &[&CycleMesh],
    colours: &OrderColours,
    fields: &[&Field],
    subdivisions: usize,
) -> String {
    let meshes = meshes.iter().map(|CycleMesh { cycle, mesh, orders }| MeshData {
        cycle: *cycle,
        vertices: &mesh.vertices,
        triangles: &mesh.triangles,
        orders,
    });
    let fields = fields.iter().map(|Field { name, values }| FieldData {
        name,
        values: values.iter().map(|&value| value as f32).collect(),
    });
    let data = Data {
        meshes: meshes.collect(),
        colours: &colours.0,
        ramp: &RAMP,
        subdivisions,
        fields: fields.collect(),
    };
    // Without a `<`, no name can end the script element or open a comment in it.
    let json = serde_json::to_string(&data).expect("the data has no maps").replace('<', "\\u003c");
    html::fill(include_str!("../../assets/viewer.html"), &[("data", &json), ("script", SCRIPT)])
}
