//! Meshes from other projects, with counts and areas computed independently.

use std::collections::HashMap;
use std::path::Path;

use hpdpg_mesh::{Topology, io};

#[test]
#[ignore = "needs ../shared/meshes"]
fn files_from_other_projects_give_their_known_counts_and_areas() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/meshes");
    let table = std::fs::read_to_string(folder.join("SOURCES.tsv")).expect("../shared/meshes is there");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        let row: HashMap<_, _> = rows[0].iter().copied().zip(row.iter().copied()).collect();
        let (file, count) = (row["file"], |column: &str| row[column].parse::<usize>().unwrap());
        let result = io::read(folder.join(file));
        if row["notes"].contains("quadrilaterals") {
            // The table counts only the triangles, beside which there are two quadrilaterals.
            assert_eq!(result.unwrap().mesh.triangles.len(), count("triangles") + 4, "{file}");
            continue;
        }
        let io::Loaded { mesh, kept_nodes, warnings, .. } = result.unwrap();
        let topology = Topology::new(&mesh);
        let curved = warnings.iter().any(|warning| matches!(warning, io::Warning::Straightened { .. }));
        let midpoints = if curved { topology.edges.len() } else { 0 };
        assert_eq!(curved, row["notes"].contains("6-node"), "{file}");
        assert_eq!(kept_nodes.len(), count("nodes"), "{file}");
        assert_eq!(mesh.vertices.len() + midpoints + count("unused_nodes"), count("nodes"), "{file}");
        assert_eq!(mesh.triangles.len(), count("triangles"), "{file}");
        assert_eq!(topology.boundary().count(), count("boundary_edges"), "{file}");
        assert_eq!(topology.edges.len() + 1 - mesh.vertices.len() - mesh.triangles.len(), count("holes"));
        let area: f64 = row["straight_sided_area"].parse().unwrap();
        assert!((mesh.area() / area - 1.0).abs() < 1e-9, "{file}");
        crate::round_trips::assert_round_trips(&mesh);
    }
}
