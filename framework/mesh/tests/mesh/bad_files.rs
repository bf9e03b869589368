//! Bad files get an error with the place and the cause.

use hpdpg_mesh::io;

use crate::samples::{FREEFEM, GMSH2, GMSH4, MEDIT, binary_files, edited};
use crate::support::{assert_refused, hanging_node, mesh_of, moved, turned, unmatched_slit};

#[track_caller]
fn assert_edit_refused(clean: &str, from: &str, to: &str, message: &str) {
    assert_refused(io::parse(edited(clean, &[(from, to)]).as_bytes()), message);
}

#[test]
fn errors_name_the_file_and_the_line_or_byte() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my part.msh");
    assert_refused(io::read(&path), &format!("cannot read {}", path.display()));
    std::fs::write(&path, edited(GMSH2, &[("2 1.5 0 0", "2 1,5 0 0"), ("\n", "\r\n")])).unwrap();
    assert_refused(io::read(&path), "my part.msh: line 12: expected a coordinate, found `1,5`");
    assert_refused(io::parse(&binary_files()[0][..165]), "byte 158: the file is truncated");
}

#[test]
fn other_formats_are_named() {
    assert_refused(io::parse(b" \n"), "empty");
    assert_refused(io::parse(b"<?xml version"), "not a Gmsh, Medit, BAMG or FreeFEM mesh");
    assert_refused(io::parse(b"\x01\0\0\0\x02\0\0\0"), "binary Medit");
    assert_refused(io::parse(b"$NOD\n4\n"), "Gmsh format 1 ");
    assert_edit_refused(GMSH4, "4.1 0", "4 0", "Gmsh format 4.0 ");
}

#[test]
fn huge_counts_are_refused_from_the_header_alone() {
    let limit = "announces 4000000000";
    assert_edit_refused(GMSH2, "$Nodes\n4", "$Nodes\n4000000000", limit);
    assert_edit_refused(GMSH4, "2 1 0 4", "2 1 0 4000000000", limit);
    assert_edit_refused(MEDIT, "Triangles\n2", "Triangles\n4000000000", limit);
    assert_edit_refused(FREEFEM, "4 2 1", "4000000000 2 1", limit);
    assert_edit_refused(GMSH2, "$Elements\n3", "$Elements\n40000000", "too short");
}

#[test]
fn counts_that_are_too_small_are_refused() {
    assert_edit_refused(GMSH2, "$Elements\n3", "$Elements\n2", "line 20: expected `$EndElements`");
    assert_edit_refused(GMSH4, "1 4 1 4", "1 3 1 4", "announces 3 nodes but holds 4");
    assert_edit_refused(MEDIT, "Triangles\n2", "Triangles\n1", "line 17: expected a keyword");
    assert_edit_refused(FREEFEM, "4 2 1", "4 2 0", "line 8: expected the end");
}

#[test]
fn only_flat_meshes_are_read() {
    assert_edit_refused(GMSH2, "3 2 2 7 1 1 3 4", "3 4 2 7 1 1 2 3 4", "line 20: the mesh has tetrahedra");
    assert_edit_refused(MEDIT, "End", "Tetrahedra 1 1 2 3 4 0", "line 18: the mesh has tetrahedra");
    assert_edit_refused(GMSH2, "3 1.5 1.5 0", "3 1.5 1.5 0.01", "line 13: the mesh is not flat");
    assert_edit_refused(MEDIT, "2\n1 2 3 7\n1 3 4 7", "0", "no triangles");
}

#[test]
fn bad_nodes_are_refused() {
    assert_edit_refused(GMSH2, "4 0 1.5 0", "3 0 1.5 0", "line 14: node 3 is defined twice");
    assert_edit_refused(MEDIT, "1 3 4", "0 3 4", "line 17: an element refers to node 0");
    assert_edit_refused(MEDIT, "1.5 1.5", "1.5 NaN", "line 9: a vertex is at [1.5, NaN]");
    assert_edit_refused(MEDIT, "1 2 5", "2 4 5", "line 13: the tagged edge from [1.5, 0.0] to [0.0, 1.5]");
}

#[test]
fn degenerate_and_overlapping_triangles_are_refused() {
    assert_edit_refused(MEDIT, "1 3 4", "1 3 3", "line 17: the triangle with corners [0.0, 0.0], [1.5, 1.5]");
    assert_edit_refused(MEDIT, "1.5 1.5 0\n0 1.5 0", "0.3 0.9 0\n0.1 0.3 0", "degenerate");
    assert_edit_refused(MEDIT, "0 1.5 0", "1 0.5 0", "overlaps");
    assert_edit_refused(GMSH2, "1 1 3 4", "1 1 2 3", "overlaps");
}

#[test]
fn a_hanging_node_is_refused_unless_its_edges_are_tagged_as_a_slit() {
    for angle in [0.0, 0.3, 1.1, 2.0] {
        let mut mesh = moved(hanging_node(), |point| turned(point, angle).map(|x| f64::from(x as f32) + 0.1));
        mesh.tagged_edges.iter_mut().for_each(|edge| edge.tag = 0);
        assert_refused(io::parse(io::gmsh::to_string(&mesh).as_bytes()), "hanging node");
        mesh.tagged_edges.clear();
        assert_refused(io::parse(io::gmsh::to_string(&mesh).as_bytes()), "hanging node");
    }
    let tagged = io::parse(io::gmsh::to_string(&hanging_node()).as_bytes()).unwrap();
    assert!(matches!(tagged.warnings[..], [io::Warning::Slit { .. }]));
}

#[test]
fn unmatched_faces_are_a_slit_only_if_the_file_lists_them() {
    let mut slit = unmatched_slit();
    assert_eq!(io::parse(io::medit::to_string(&slit).as_bytes()).unwrap().warnings, []);
    slit.tagged_edges.iter_mut().for_each(|edge| edge.tag = 0);
    assert_eq!(io::parse(io::medit::to_string(&slit).as_bytes()).unwrap().warnings.len(), 1);
    slit.tagged_edges.clear();
    assert_refused(io::parse(io::medit::to_string(&slit).as_bytes()), "[0.3, 0.0] is a hanging node");
}

#[test]
fn pieces_that_meet_without_matching_are_refused() {
    let points = [[0.0, 0.0], [2.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, -1.0], [3.0, 0.0]];
    let mut staggered = mesh_of(&points, &[[0, 1, 2], [3, 4, 5]]);
    staggered.tagged_edges.iter_mut().for_each(|edge| edge.tag = 0);
    assert_refused(io::parse(io::medit::to_string(&staggered).as_bytes()), "non-conforming");
}
