//! Writing MSH 2.2, the version that most programs read.

use std::collections::BTreeMap;
use std::fmt;

use crate::io::text;
use crate::{Groups, Mesh, Tag};

/// A valid mesh as ASCII Gmsh 2.2, with coordinates that read back exactly.
///
/// As in Gmsh's own files, an element is listed once for each physical group that it is in.
pub fn to_string(mesh: &Mesh) -> String {
    fmt::from_fn(|f| write(f, mesh)).to_string()
}

fn write(f: &mut fmt::Formatter, mesh: &Mesh) -> fmt::Result {
    writeln!(f, "$MeshFormat\n2.2 0 8\n$EndMeshFormat")?;
    let mut names = Vec::new();
    for (dimension, groups) in [(1, &mesh.boundary_groups), (2, &mesh.region_groups)] {
        for group in &groups.0 {
            names.extend(
                group.name.iter().map(|name| format!("{dimension} {} {}", group.number, text::quote(name))),
            );
        }
    }
    if !names.is_empty() {
        writeln!(f, "$PhysicalNames\n{}\n{}\n$EndPhysicalNames", names.len(), names.join("\n"))?;
    }
    writeln!(f, "$Nodes\n{}", mesh.vertices.len())?;
    for (number, [x, y]) in (1..).zip(&mesh.vertices) {
        writeln!(f, "{number} {x:?} {y:?} 0")?;
    }
    let lines = mesh.tagged_edges.iter().map(|edge| (&edge.vertices[..], edge.tag));
    let triangles = mesh.triangles.iter().zip(&mesh.regions).map(|(corners, &tag)| (&corners[..], tag));
    let rows =
        [element_rows(lines, &mesh.boundary_groups), element_rows(triangles, &mesh.region_groups)].concat();
    writeln!(f, "$EndNodes\n$Elements\n{}", rows.len())?;
    for (number, (corners, physical, entity)) in (1..).zip(rows) {
        // Lines are type 1 and triangles type 2.
        write!(f, "{number} {} 2 {physical} {entity}", corners.len() - 1)?;
        corners.iter().try_for_each(|corner| write!(f, " {}", corner + 1))?;
        writeln!(f)?;
    }
    writeln!(f, "$EndElements")
}

/// The corners, physical group and entity of each row. Each tag becomes an entity.
fn element_rows<'a>(
    elements: impl Iterator<Item = (&'a [usize], Tag)>,
    groups: &Groups,
) -> Vec<(&'a [usize], Tag, usize)> {
    let mut groups_of: BTreeMap<Tag, Vec<Tag>> = BTreeMap::new();
    for group in &groups.0 {
        group.tags.iter().for_each(|&tag| groups_of.entry(tag).or_default().push(group.number));
    }
    let (mut entities, mut rows) = (BTreeMap::new(), Vec::new());
    for (corners, tag) in elements {
        let next = entities.len() + 1;
        let entity = *entities.entry(tag).or_insert(next);
        let physicals = groups_of.entry(tag).or_insert_with(|| vec![tag]);
        rows.extend(physicals.iter().map(|&physical| (corners, physical, entity)));
    }
    rows
}
