//! Files as people have them give the mesh of their clean twin.

use hpdpg_mesh::io::{self, Warning};
use hpdpg_mesh::{Mesh, UNTAGGED};

use crate::round_trips::assert_round_trips;
use crate::samples::{FREEFEM, GMSH2, GMSH4, MEDIT, binary_files, edited};
use crate::support::{area, length, mesh_of};

fn mesh(bytes: impl AsRef<[u8]>) -> Mesh {
    io::parse(bytes.as_ref()).unwrap().mesh
}

#[track_caller]
fn assert_twin(clean: &str, edits: &[(&str, &str)]) -> Vec<Warning> {
    let loaded = io::parse(edited(clean, edits).as_bytes()).unwrap();
    assert_eq!(loaded.mesh, mesh(clean));
    loaded.warnings
}

#[test]
fn every_format_gives_the_same_mesh() {
    let mut expected = mesh(GMSH2);
    assert_eq!(expected.boundary_groups.labels(), ["0", "bord inférieur"]);
    assert_eq!((length(&expected, "5"), length(&expected, "0"), area(&expected, "plate")), (1.5, 4.5, 2.25));
    for file in binary_files().into_iter().chain([GMSH4.into(), MEDIT.into()]) {
        assert_eq!(mesh(file), expected);
    }
    (expected.boundary_groups.0[1].name, expected.region_groups.0[0].name) = (None, None);
    assert_eq!(mesh(FREEFEM), expected);
}

#[test]
fn encodings_line_ends_and_number_styles_do_not_matter() {
    for clean in [GMSH2, GMSH4, MEDIT, FREEFEM] {
        for edit in
            [("\n", "\r\n"), ("\n", "\r"), ("\n", " \t\n\n  "), ("1.5", "+0.15D+01"), ("1.5", "15e-1")]
        {
            assert_twin(clean, &[edit]);
        }
        let marked = format!("\u{FEFF}{clean}");
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let files: [Vec<u8>; 7] = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            marked.into(),
            clean.chars().map(|latin1| latin1 as u8).collect(),
            clean.trim_end().into(),
            format!("# a comment\n{clean}\x1A").into(),
        ];
        files.iter().for_each(|file| assert_eq!(mesh(file), mesh(clean)));
    }
}

#[test]
fn a_name_that_is_not_utf8_gets_a_warning() {
    for clean in [GMSH4, MEDIT] {
        let latin1: Vec<_> = clean.chars().map(|letter| letter as u8).collect();
        assert_eq!(
            io::parse(&latin1).unwrap().warnings,
            [Warning::Latin1Name { name: "bord inférieur".into() }]
        );
    }
}

#[test]
fn clockwise_triangles_are_turned() {
    for clean in [GMSH2, GMSH4, MEDIT, FREEFEM] {
        assert_twin(clean, &[("1 3 4", "1 4 3")]);
    }
}

#[test]
fn unused_nodes_and_gaps_in_the_numbering_are_dropped() {
    assert_twin(GMSH2, &[("4\n1 0 0 0", "6\n90 1e300 nan 4\n1 0 0 0\n0 7 7 7")]);
    assert_twin(GMSH2, &[("4 0 1.5 0", "9000000000 0 1.5 0"), ("1 3 4", "1 3 9000000000")]);
    assert_twin(MEDIT, &[("4\n0 0 0", "5\n0 0 0"), ("0 1.5 0\n", "9 9 0\n0 1.5 0\n"), ("1 3 4", "1 3 5")]);
}

#[test]
fn parametric_coordinates_are_skipped() {
    let nodes = "1 0 0 0 0 1\n2 1.5 0 0 1 1 0.5\n3 1.5 1.5 0 2 1 0.5 0.5\n4 0 1.5 0 3 1";
    assert_twin(
        GMSH2,
        &[("Nodes", "ParametricNodes"), ("1 0 0 0\n2 1.5 0 0\n3 1.5 1.5 0\n4 0 1.5 0", nodes)],
    );
    let nodes = "0 0 0 8 9\n1.5 0 0 8 9\n1.5 1.5 0 8 9\n0 1.5 0 8 9";
    assert_twin(GMSH4, &[("2 1 0 4", "2 1 1 4"), ("0 0 0\n1.5 0 0\n1.5 1.5 0\n0 1.5 0", nodes)]);
}

#[test]
fn unused_sections_keywords_and_comments_are_skipped() {
    for clean in [GMSH2, GMSH4] {
        assert_twin(clean, &[("$Nodes", "$Comments\n$Nodes \" #\n$EndComments\nfree text\n$Nodes")]);
        assert_twin(clean, &[("$MeshFormat", "$Comments\nfirst\n$EndComments\n$MeshFormat")]);
    }
    let extra = "Identifier\n\"Vertices, End\"\nCorners 2 1 2\nNormals 1 1e0 0\nTetrahedra 0\nEDGES # 9";
    assert_twin(MEDIT, &[("Edges", extra), ("End\n", "")]);
    assert_twin(MEDIT, &[("Vertices", "Geometry\n\"\"\nDimension 2\nVertices 1 9 9 0\nEnd\nVertices")]);
}

#[test]
fn a_flat_mesh_may_be_declared_three_dimensional() {
    let flat = "0 0 2 0\n1.5 0 2 0\n1.5 1.5 2.0000000000001 0\n0 1.5 2 0";
    assert_twin(MEDIT, &[("Dimension 2", "Dimension\n3"), ("0 0 0\n1.5 0 0\n1.5 1.5 0\n0 1.5 0", flat)]);
}

#[test]
fn higher_order_triangles_are_straightened_with_a_warning() {
    let edits = [("4\n1 0 0 0", "5\n5 .7 -.1 0\n1 0 0 0"), ("2 2 2 7 1 1 2 3", "2 9 2 7 1 1 2 3 5 5 5")];
    assert_eq!(assert_twin(GMSH2, &edits), [Warning::Straightened { count: 1 }]);
    let edits = [("Triangles\n2\n1 2 3 7\n1 3 4 7", "TrianglesP2\n2\n1 2 3 1 1 1 7\n1 3 4 1 1 1 7")];
    assert_eq!(assert_twin(MEDIT, &edits), [Warning::Straightened { count: 2 }]);
}

#[test]
fn lines_and_names_without_triangles_are_dropped_with_warnings() {
    let edits = [
        ("2\n1 5", "3\n1 6 \"wire\"\n1 5"),
        ("4\n1 0 0 0", "5\n5 9 9 0\n1 0 0 0"),
        ("$Elements\n3", "$Elements\n5\n8 1 2 6 1 4 5\n9 1 2 0 1 1 3"),
    ];
    let expected = [Warning::StrayLines { count: 1 }, Warning::EmptyGroup { name: "wire".into() }];
    assert_eq!(assert_twin(GMSH2, &edits), expected);
}

#[test]
fn elements_may_be_in_several_groups() {
    let repeats = "$Elements\n6\n4 1 2 6 1 2 1\n5 1 2 6 2 2 3\n6 2 2 8 1 1 3 4";
    let overlapping = mesh(edited(GMSH2, &[("$Elements\n3", repeats)]));
    assert_eq!(overlapping.regions, [7, 9]);
    assert_eq!([area(&overlapping, "plate"), area(&overlapping, "8")], [2.25, 1.125]);
    assert_eq!(["5", "6", "0"].map(|label| length(&overlapping, label)), [1.5, 3.0, 3.0]);
    assert_round_trips(&overlapping);

    let by_entity = mesh(edited(GMSH4, &[("1 5 0", "2 -6 5 0")]));
    assert_eq!(by_entity, mesh(edited(GMSH2, &[("$Elements\n3", "$Elements\n4\n4 1 2 6 1 1 2")])));
}

#[test]
fn an_interior_line_keeps_its_tag_and_unlisted_boundary_gets_none() {
    let mesh = mesh(edited(MEDIT, &[("1\n1 2 5", "1\n1 3 5")]));
    let tags: Vec<_> = mesh.tagged_edges.iter().map(|edge| edge.tag).collect();
    assert_eq!(tags, [5, UNTAGGED, UNTAGGED, UNTAGGED, UNTAGGED]);
}

#[test]
fn pieces_may_be_close_and_touching_ones_get_a_warning() {
    for (gap, offset, warnings) in [(1e-4, 0.0, 0), (1e-4, 1e6, 0), (0.0, 0.0, 1)] {
        let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, -gap], [0.0, -1.0], [1.0, -gap]];
        let mut pieces = mesh_of(&points.map(|point| point.map(|x| x + offset)), &[[0, 1, 2], [3, 4, 5]]);
        pieces.tagged_edges.clear();
        let loaded = io::parse(io::medit::to_string(&pieces).as_bytes()).unwrap();
        assert_eq!((loaded.mesh.tagged_edges.len(), loaded.warnings.len()), (6, warnings));
    }
}

#[test]
fn a_version_4_file_may_list_a_triangle_once_for_each_group() {
    let two_groups = edited(GMSH4, &[("0 1 7 1 1", "0 2 7 8 1 1")]);
    let repeats = [("2 3 1 3", "2 5 1 5"), ("2 1 2 2\n", "2 1 2 4\n4 1 2 3\n5 1 3 4\n")];
    assert_eq!(assert_twin(&two_groups, &repeats), []);
}

#[test]
fn periodic_sides_are_not_dropped_in_silence() {
    for (clean, map) in [(GMSH2, ""), (GMSH4, "0\n")] {
        let section = format!("$EndElements\n$Periodic\n1\n1 3 1\n{map}0\n$EndPeriodic");
        assert_eq!(assert_twin(clean, &[("$EndElements", &section)]), [Warning::Periodic]);
    }
}

#[test]
fn rows_of_third_order_are_read_under_the_keywords_of_the_first() {
    let rows = [("1 2 5", "1 2 1 1 5"), ("3 7\n1 3 4 7", "3 1 1 1 1 1 1 1 7\n1 3 4 1 1 1 1 1 1 1 7")];
    assert_eq!(assert_twin(MEDIT, &rows), [Warning::Straightened { count: 2 }]);
}
