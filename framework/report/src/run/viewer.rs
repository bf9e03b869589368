//! The markup and data of the mesh viewer.

use std::collections::BTreeMap;

use hpdpg_curved::SideFormula;
use hpdpg_mesh::{Point, Tag};
use serde::Serialize;

use crate::figure::{CYCLIC_RAMP, OrderColours, RAMP};
use crate::{CycleMesh, Field, html};

const SCRIPT: &str = concat!(
    include_str!("../../assets/geometry.js"),
    include_str!("../../assets/curves.js"),
    include_str!("../../assets/draw.js"),
    include_str!("../../assets/viewer.js")
);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    meshes: Vec<MeshData<'a>>,
    r#box: [Point; 2],
    focus: Option<[Point; 2]>,
    patches: BTreeMap<Tag, PatchData>,
    colours: &'a [(usize, [u8; 3])],
    ramp: &'a [[u8; 3]],
    cyclic_ramp: &'a [[u8; 3]],
    subdivisions: usize,
    fields: Vec<FieldData<'a>>,
}

#[derive(Serialize)]
struct PatchData {
    corners: [Point; 3],
    bends: Vec<SideFormula>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MeshData<'a> {
    cycle: usize,
    vertices: &'a [Point],
    triangles: &'a [[usize; 3]],
    orders: &'a [usize],
    /// The region tags, unless no element is curved.
    patch_tags: &'a [Tag],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FieldData<'a> {
    name: &'a str,
    is_phase: bool,
    /// Single precision is enough for colours; what is not finite becomes `null`.
    values: Vec<f32>,
}

/// The fields belong to the last mesh.
pub(super) fn markup(
    meshes: &[&CycleMesh],
    colours: &OrderColours,
    fields: &[&Field],
    subdivisions: usize,
    focus: Option<[Point; 2]>,
) -> String {
    let last = meshes[meshes.len() - 1];
    let patches =
        last.map.formulas().map(|(tag, triangle, bends)| (tag, PatchData { corners: triangle.0, bends }));
    let meshes = meshes.iter().map(|CycleMesh { cycle, mesh, orders, map }| MeshData {
        cycle: *cycle,
        vertices: &mesh.vertices,
        triangles: &mesh.triangles,
        orders,
        patch_tags: if map.is_identity() { &[] } else { &mesh.regions },
    });
    let fields = fields.iter().map(|Field { name, values, is_phase, .. }| FieldData {
        name,
        is_phase: *is_phase,
        values: values.iter().map(|&value| value as f32).collect(),
    });
    let data = Data {
        meshes: meshes.collect(),
        r#box: last.map.bounding_box(&last.mesh),
        patches: patches.collect(),
        colours: &colours.0,
        focus,
        ramp: &RAMP,
        cyclic_ramp: &CYCLIC_RAMP,
        subdivisions,
        fields: fields.collect(),
    };
    // Without a `<`, no name can end the script element or open a comment in it.
    let json = serde_json::to_string(&data).expect("the keys are text or integers").replace('<', "\\u003c");
    html::fill(include_str!("../../assets/viewer.html"), &[("data", &json), ("script", SCRIPT)])
}
