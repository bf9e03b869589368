//! Files written by, and read by, the real Gmsh, BAMG and meshio.

use std::path::Path;
use std::process::Command;

use hpdpg_mesh::{Group, Mesh, Metric, Topology, io, shapes};
use tempfile::TempDir;

use crate::support::{area, assert_close, assert_refused, length};

/// Two unit squares side by side, the second clockwise, with a node that no triangle uses.
const PLATES: &str = "
    Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {2, 0, 0, 0.3}; Point(4) = {2, 1, 0, 0.3};
    Point(5) = {1, 1, 0, 0.3}; Point(6) = {0, 1, 0, 0.3}; Point(7) = {5, 5, 0, 0.3};
    For i In {1:6}
        Line(i) = {i, i % 6 + 1};
    EndFor
    Line(7) = {2, 5};
    Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
    Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};\n";

const GROUPS: &str = r#"
    Physical Point("probe") = {7};
    Physical Curve("côté bas") = {1, 2}; Physical Curve("left part") = {1, -6}; Physical Curve("seam") = {7};
    Physical Surface("both") = {1, 2}; Physical Surface("second") = {2};
"#;

/// Runs a command line in a folder and returns what it prints.
fn run<'a>(folder: &Path, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output().expect(program);
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

pub fn gmsh(script: &str, options: &str) -> Result<io::Loaded, io::FileError> {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("in.geo"), script).unwrap();
    run(folder.path(), "gmsh", ["in.geo", "-o", "out"].into_iter().chain(options.split(' ')));
    io::read(folder.path().join("out"))
}

/// A folder with a named mesh as `in.mesh` and `in.msh`.
fn written() -> (TempDir, Mesh) {
    let (folder, mut mesh) = (TempDir::new().unwrap(), shapes::l_shape(6).unwrap());
    mesh.regions.fill(9);
    mesh.region_groups.0[0] = Group::plain(9, None);
    mesh.boundary_groups.0[0].name = Some("Vertices à gauche".into());
    ["in.mesh", "in.msh"].iter().for_each(|name| io::write(folder.path().join(name), &mesh).unwrap());
    (folder, mesh)
}

#[test]
#[ignore = "needs gmsh"]
fn every_gmsh_format_and_option_gives_the_same_groups() {
    let script = format!("{PLATES}{GROUPS}");
    let clean = gmsh(&script, "-2 -format msh41").unwrap().mesh;
    for format in ["msh22", "msh41", "msh22 -bin", "msh41 -bin"] {
        for option in ["-2", "-2 -save_parametric", "-2 -order 2", "-2 -order 5", "-2 -part 3"] {
            let options = format!("{option} -format {format}");
            let io::Loaded { mesh, warnings, .. } = gmsh(&script, &options).expect(&options);
            assert_eq!(mesh.triangles.len(), clean.triangles.len(), "{options}");
            assert_eq!(mesh.check_same_domain(&clean), Ok(()), "{options}");
            assert_eq!(warnings.len(), usize::from(option.contains("order")), "{options}: {warnings:?}");
            for (name, expected) in [("côté bas", 2.0), ("left part", 2.0), ("seam", 1.0), ("0", 3.0)] {
                assert_close(length(&mesh, name), expected);
            }
            assert_close(area(&mesh, "both"), 2.0);
            assert_close(area(&mesh, "second"), 1.0);
        }
    }
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_files_without_groups_or_far_from_the_origin_are_read() {
    let script = format!("{PLATES}Translate {{1e6, 1e6, 3}} {{ Surface{{1, 2}}; }}\n");
    for format in ["msh22", "msh41", "mesh", "mesh -order 2", "mesh -order 3", "mesh -order 5"] {
        let mesh = gmsh(&script, &format!("-2 -format {format}")).expect(format).mesh;
        assert_close(mesh.area(), 2.0);
    }
}

#[test]
#[ignore = "needs gmsh"]
fn gmshs_medit_files_have_the_curves_of_its_own_format_with_or_without_inner_nodes() {
    for (order, incomplete) in [3, 4, 5, 7].into_iter().flat_map(|order| [(order, 0), (order, 1)]) {
        let script = format!(
            "Point(1) = {{0, 0, 0, 0.4}}; Point(2) = {{1, 0, 0, 0.4}}; Point(3) = {{0, 1, 0, 0.4}};
            Line(1) = {{1, 2}}; Circle(2) = {{2, 1, 3}}; Line(3) = {{3, 1}};
            Curve Loop(1) = {{1, 2, 3}}; Plane Surface(1) = {{1}}; Mesh.SecondOrderIncomplete = {incomplete};\n"
        );
        let [medit, own] = ["mesh", "msh22"].map(|format| {
            let mut loaded = gmsh(&script, &format!("-2 -order {order} -format {format}")).unwrap();
            let edges = loaded.take_edge_nodes().into_iter();
            let nodes = edges.map(|([from, to], nodes)| {
                // The formats number their vertices differently, so each edge runs from its lesser end.
                let mut chain =
                    [&[loaded.mesh.vertices[from]], &nodes[..], &[loaded.mesh.vertices[to]]].concat();
                if chain[0][0] + 2.0 * chain[0][1] > chain[order][0] + 2.0 * chain[order][1] {
                    chain.reverse();
                }
                chain.concat()
            });
            nodes.collect::<Vec<_>>()
        });
        let is_known = |edge: &Vec<f64>| {
            own.iter().any(|other| edge.iter().zip(other).all(|(a, b)| (a - b).abs() < 1e-12))
        };
        let agree = medit.len() == own.len() && medit.iter().all(is_known);
        assert!(agree && !own.is_empty(), "order {order}, incomplete {incomplete}");
    }
}

#[test]
#[ignore = "needs gmsh"]
fn what_a_gmsh_file_does_not_hand_over_gets_a_warning() {
    let medit = gmsh(&format!("{PLATES}{GROUPS}"), "-2 -format mesh").unwrap();
    assert_eq!(medit.warnings, [io::Warning::EntityNumbers]);
    for format in ["msh22", "msh41", "msh41 -bin"] {
        let periodic =
            gmsh(&format!("{PLATES}Periodic Curve{{3}} = {{-6}};\n"), &format!("-2 -format {format}"));
        assert_eq!(periodic.unwrap().warnings, [io::Warning::Periodic]);
    }
}

#[test]
#[ignore = "needs gmsh"]
fn a_file_that_gmsh_converts_to_version_4_keeps_its_overlapping_groups() {
    let folder = TempDir::new().unwrap();
    let mesh = gmsh(&format!("{PLATES}{GROUPS}"), "-2 -format msh22").unwrap().mesh;
    io::write(folder.path().join("in.msh"), &mesh).unwrap();
    run(folder.path(), "gmsh", ["in.msh", "-save", "-format", "msh41", "-o", "out.msh"]);
    let converted = io::read(folder.path().join("out.msh")).unwrap().mesh;
    assert_eq!(converted.triangles.len(), mesh.triangles.len());
    assert_close(area(&converted, "both"), 2.0);
    assert_close(area(&converted, "second"), 1.0);
}

#[test]
#[ignore = "needs gmsh"]
fn a_gmsh_slit_of_no_width_keeps_its_two_faces() {
    let script = "
        Point(1) = {0, 0, 0, 0.1}; Point(2) = {1, 0.3, 0, 0.1}; Point(3) = {1, 1, 0, 0.4};
        Point(4) = {-1, 1, 0, 0.4}; Point(5) = {-1, -1, 0, 0.4}; Point(6) = {1, -1, 0, 0.4};
        Point(7) = {1, 0.3, 0, 0.3}; Point(8) = {-1, 0, 0, 0.4};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 8}; Line(5) = {8, 5};
        Line(6) = {5, 6}; Line(7) = {6, 7}; Line(8) = {7, 1}; Line(9) = {8, 1};
        Curve Loop(1) = {1:4, 9}; Plane Surface(1) = {1}; Curve Loop(2) = {5:8, -9}; Plane Surface(2) = {2};
        Physical Curve(\"crack\") = {1, 8}; Physical Surface(1) = {1, 2};\n";
    let loaded = gmsh(script, "-2 -format msh41").unwrap();
    assert_close(length(&loaded.mesh, "crack"), 2.0 * 0.3_f64.hypot(1.0));
    assert_eq!((Topology::new(&loaded.mesh).pieces().len(), loaded.warnings), (1, vec![]));
}

#[test]
#[ignore = "needs gmsh"]
fn unsuitable_gmsh_meshes_are_refused_with_the_cause() {
    let cases = [
        ("Extrude {0, 0, 1} { Surface{1}; }", "tetrahedra"),
        ("Rotate {{1, 0, 0}, {0, 0, 0}, 0.5} { Surface{1, 2}; }", "not flat"),
        ("Translate {0.13, 0.21, 0} { Duplicata { Surface{1}; } }", "overlaps"),
        ("Translate {0.13, 1, 0} { Duplicata { Surface{1}; } }", "non-conforming"),
        ("Physical Curve(1) = {1};", "no triangles"),
    ];
    for (addition, message) in cases {
        for format in ["msh22", "msh41 -bin"] {
            assert_refused(gmsh(&format!("{PLATES}{addition}\n"), &format!("-3 -format {format}")), message);
        }
    }
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_reads_what_we_write() {
    let (folder, mesh) = written();
    let converted = |name| {
        run(folder.path(), "gmsh", [name, "-0", "-format", "msh22", "-o", "out.msh"]);
        io::read(folder.path().join("out.msh")).unwrap().mesh
    };
    assert_eq!(converted("in.mesh").triangles.len(), mesh.triangles.len());
    assert_eq!(converted("in.msh").check_same_domain(&mesh), Ok(()));

    let overlapping = gmsh(&format!("{PLATES}{GROUPS}"), "-2 -format msh41").unwrap().mesh;
    io::write(folder.path().join("groups.msh"), &overlapping).unwrap();
    let back = converted("groups.msh");
    assert_eq!(back.check_same_domain(&overlapping), Ok(()));
    assert_eq!(
        (back.boundary_groups, back.region_groups),
        (overlapping.boundary_groups, overlapping.region_groups)
    );
}

#[test]
#[ignore = "needs ffbamg"]
fn bamg_remeshes_what_we_write_and_we_read_its_formats() {
    let (folder, mesh) = written();
    let metrics = vec![Metric::from_sizes(0.3, 0.1, 0.5); mesh.vertices.len()];
    std::fs::write(folder.path().join("in.mtr"), io::mtr_to_string(&metrics)).unwrap();
    run(folder.path(), "ffbamg", "-b in.mesh -M in.mtr -o out.mesh -omsh out.msh".split(' '));
    for name in ["out.mesh", "out.msh"] {
        let adapted = io::read(folder.path().join(name)).unwrap().mesh;
        assert!(adapted.triangles.len() > 2 * mesh.triangles.len());
        assert_close(adapted.area(), 3.0);
        assert_close(length(&adapted, "1"), 2.0);
    }
}

#[test]
#[ignore = "needs meshio"]
fn meshio_reads_the_values_that_we_write() {
    let (folder, mesh) = written();
    let script = "import meshio, sys
m = meshio.read(sys.argv[1], sys.argv[2])
print(*m.points[:, :2].ravel(), *m.cells_dict['triangle'].ravel(), *m.cell_data_dict[sys.argv[3]]['line'])";
    let corners = mesh.triangles.as_flattened().iter().map(|&corner| corner as f64);
    let tags = mesh.tagged_edges.iter().map(|edge| f64::from(edge.tag));
    let expected: Vec<_> = mesh.vertices.as_flattened().iter().copied().chain(corners).chain(tags).collect();
    for arguments in [["in.mesh", "medit", "medit:ref"], ["in.msh", "gmsh", "gmsh:physical"]] {
        let printed = run(folder.path(), "python3", ["-c", script].into_iter().chain(arguments));
        let values: Vec<f64> = printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(values, expected);
    }
}
