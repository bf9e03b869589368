//! Gmsh's periodic curves get tags of their own, and groups keep their edges.

use hpdpg_mesh::{Mesh, Point, Tag, io};

use crate::other_programs::gmsh;
use crate::support::{assert_close, assert_refused, length};

/// A unit square whose right side copies its left. Those two and the bottom are the group `walls`.
pub const CELL2: &str =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 5 \"walls\"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n4\n1 1 2 5 1 1 2\n2 1 2 5 2 2 3\n3 1 2 5 4 4 1\n4 3 2 7 1 1 2 3 4\n$EndElements
$Periodic\n2\n0 2 1\n1\n2 1\n1 2 4\nAffine 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n2\n2 1\n3 4\n$EndPeriodic\n";

/// The same square, with no lines or groups.
pub const CELL4: &str = "$MeshFormat\n4.1 0 8\n$EndMeshFormat
$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes
$Elements\n1 1 1 1\n2 1 3 1\n1 1 2 3 4\n$EndElements
$Periodic\n1\n1 2 4\n16 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n2\n2 1\n3 4\n$EndPeriodic\n";

/// The length and the centre of all edges with these tags.
fn extent(mesh: &Mesh, tags: &[Tag]) -> (f64, Point) {
    let edges = mesh.tagged_edges.iter().filter(|edge| tags.contains(&edge.tag));
    let segments: Vec<_> = edges.map(|edge| mesh.segment(edge.vertices)).collect();
    let length: f64 = segments.iter().map(|segment| segment.length()).sum();
    let moment = |axis: usize| segments.iter().map(|s| s.length() * s.point(0.5)[axis]).sum::<f64>();
    let round = |value: f64| (value * 1e9).round() / 1e9;
    (round(length), [0, 1].map(|axis| round(moment(axis) / length)))
}

/// The extents of the paired sides, after checking that no group has changed.
fn sides(mut loaded: io::Loaded) -> Vec<[(f64, Point); 2]> {
    let before = loaded.mesh.clone();
    let pairs = loaded.take_periodic_pairs();
    assert!(!loaded.warnings.contains(&io::Warning::Periodic));
    assert_eq!(loaded.mesh.validate(), Ok(()));
    assert_eq!(loaded.mesh.boundary_groups.labels(), before.boundary_groups.labels());
    for label in before.boundary_groups.labels() {
        assert_close(length(&loaded.mesh, &label), length(&before, &label));
    }
    assert_eq!(io::parse(io::medit::to_string(&loaded.mesh).as_bytes()).unwrap().mesh, loaded.mesh);
    pairs.iter().map(|pair| pair.each_ref().map(|tags| extent(&loaded.mesh, tags))).collect()
}

const LEFT_AND_RIGHT: [(f64, Point); 2] = [(1.0, [0.0, 0.5]), (1.0, [1.0, 0.5])];

#[test]
fn each_side_of_a_link_gets_its_own_tag() {
    let without_ends = CELL2.replace("2\n2 1\n3 4\n", "0\n");
    let one_entity =
        CELL2.replace("2 5 1 1 2", "2 5 9 1 2").replace("2 5 2", "2 5 9").replace("2 5 4", "2 5 9");
    for file in [CELL2, CELL4, &without_ends, &one_entity] {
        assert_eq!(sides(io::parse(file.as_bytes()).unwrap()), [LEFT_AND_RIGHT], "{file}");
    }
}

#[test]
fn tags_change_only_when_the_pairs_are_taken() {
    let mut plain = io::parse(CELL2.split("$Periodic").next().unwrap().as_bytes()).unwrap();
    assert!(plain.take_periodic_pairs().is_empty());
    assert_eq!(io::parse(CELL2.as_bytes()).unwrap().mesh, plain.mesh);
}

#[test]
fn a_damaged_link_is_refused_or_keeps_the_warning() {
    assert_refused(io::parse(CELL4.replace("3 4\n$EndP", "$EndP").as_bytes()), "expected a node number");
    let mut loaded = io::parse(CELL4.replace("2 1\n3 4\n$", "2 1\n3 9\n$").as_bytes()).unwrap();
    assert_eq!((loaded.take_periodic_pairs(), loaded.warnings), (vec![], vec![io::Warning::Periodic]));
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_links_are_found_in_every_format() {
    let cell = "Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {1, 1, 0, 0.3};
        Point(4) = {0, 1, 0, 0.3}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
        Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface(1) = {1};
        Periodic Curve{2} = {-4} Translate {1, 0, 0}; Periodic Curve{3} = {-1};\n";
    let grouped =
        format!("{cell}Physical Curve(\"all sides\") = {{1:4}}; Physical Curve(\"corner\") = {{1, 2}};\n");
    let expected = [LEFT_AND_RIGHT, [(1.0, [0.5, 0.0]), (1.0, [0.5, 1.0])]];
    for format in ["msh22", "msh22 -bin", "msh41", "msh41 -bin"] {
        for option in ["-2", "-2 -order 3", "-2 -part 3"] {
            let options = format!("{option} -format {format}");
            assert_eq!(sides(gmsh(&grouped, &options).unwrap()), expected, "{options}");
        }
    }
    assert_eq!(sides(gmsh(cell, "-2 -format msh41").unwrap()), expected);
}
