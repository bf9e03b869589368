//! Medit and BAMG metrics.

use hpdpg_mesh::{Metric, io};

use crate::samples::{GMSH2, MTR, SOL, edited};
use crate::support::assert_refused;

fn metrics(mesh: &str, text: &str) -> Result<Vec<Metric>, io::ParseError> {
    io::parse_metric(text.as_bytes(), &io::parse(mesh.as_bytes()).unwrap())
}

#[test]
fn sizes_and_tensors_agree_in_both_formats() {
    let expected = [0.5, 0.25, 1.0, 0.125].map(Metric::isotropic);
    let tensors = format!("Dimension 2 SolAtVertices 4 1 3 {}", &MTR[4..]);
    let in_space = "Dimension 3 SolAtVertices 4 1 3 4 0 4 0 0 1 16 0 16 0 0 1 1 0 1 0 0 1 64 0 64 0 0 1";
    for text in [MTR, SOL, "\u{FEFF}4 1\r\n.5 2.5D-1 1 .125", &tensors, in_space] {
        assert_eq!(metrics(GMSH2, text).unwrap(), expected);
    }
}

#[test]
fn entries_follow_the_node_numbers_of_the_mesh_file() {
    let shuffled = edited(GMSH2, &[("4\n1 0 0 0", "5\n9 0 1.5 0\n1 0 0 0"), ("1 3 4", "1 3 9")]);
    assert_eq!(metrics(&shuffled, "5 1 .5 .25 1 0 .125"), metrics(GMSH2, MTR));
    assert_refused(metrics(&shuffled, MTR), "4 entries, but the mesh file has 5");
    assert_refused(metrics(&shuffled, "5 1 .5 .25 1 1 -1"), "vertex 5, at [0.0, 1.5]");
}

#[test]
fn bad_entries_are_refused_by_vertex() {
    for bad in ["1 2 1", "-1 0 -1", "1 0 0", "nan 0 1", "1 0 inf"] {
        let result = metrics(GMSH2, &edited(MTR, &[("16 0 16", bad)]));
        assert_refused(result, "line 3: the metric of vertex 2, at [1.5, 0.0], is not positive definite");
    }
    assert_refused(metrics(GMSH2, &edited(SOL, &[("1 1", "1 2")])), "type 1 (size) or 3");
    assert_refused(metrics(GMSH2, &edited(MTR, &[("4 3", "4 1")])), "vertex 2");
    assert_refused(metrics(GMSH2, "4 1 1 1 1 1 1\n"), "announced number of rows");
    assert_refused(metrics(GMSH2, &MTR[..20]), "truncated");
}

#[test]
fn written_metrics_read_back_exactly() {
    let written = [1e-15, 1e-3, 0.7, 1e9].map(|size| Metric::from_sizes(size, size / 1e3, 0.3));
    assert_eq!(metrics(GMSH2, &io::mtr_to_string(&written)).unwrap(), written);
}
