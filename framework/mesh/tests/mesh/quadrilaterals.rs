//! Quadrilaterals are split into triangles that cover them, and keep their curved sides.

use hpdpg_mesh::{Point, io};
use proptest::prelude::*;

use crate::other_programs::gmsh;
use crate::support::{area, assert_close, assert_refused, length, seeded, turned};

/// A square whose bottom and left sides bulge.
pub const CURVED_MEDIT: &str = "MeshVersionFormatted 2\nDimension 2
Vertices\n9\n0 0 0\n2 0 0\n2 2 0\n0 2 0\n1 -0.2 0\n2 1 0\n1 2 0\n-0.1 1 0\n1 1 0
QuadrilateralsQ2\n1\n1 2 3 4 5 6 7 8 9 7\nEnd\n";

/// A Gmsh file with one quadrilateral, which is in the groups 7 and 8.
fn one(points: [Point; 4], corners: &str) -> Result<io::Loaded, io::ParseError> {
    let nodes: String = (1..).zip(points).map(|(number, [x, y])| format!("{number} {x} {y} 0\n")).collect();
    let elements = format!("$Elements\n2\n1 3 2 7 1 {corners}\n2 3 2 8 1 {corners}\n$EndElements\n");
    io::parse(
        format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n{nodes}$EndNodes\n{elements}").as_bytes(),
    )
}

const SQUARE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

#[test]
fn a_straight_or_reflex_corner_gets_the_diagonal() {
    for (inner, expected) in [(1.0, 2.0), (0.25, 0.5)] {
        for corners in ["1 2 3 4", "2 3 4 1", "4 3 2 1", "3 2 1 4"] {
            let mesh = one([[0.0, 0.0], [2.0, 0.0], [inner, inner], [0.0, 2.0]], corners).unwrap().mesh;
            assert!(mesh.triangles.len() == 2 && mesh.triangles.iter().all(|half| half.contains(&2)));
            assert_eq!([area(&mesh, "7"), area(&mesh, "8")], [expected; 2]);
        }
    }
}

#[test]
fn a_repeated_corner_makes_a_triangle_and_crossed_sides_are_refused() {
    for corners in ["1 2 3 3", "1 1 2 3", "1 2 3 1"] {
        assert_eq!(one(SQUARE, corners).unwrap().mesh.area(), 0.5);
    }
    assert_refused(one(SQUARE, "1 2 4 3"), "line 13: the sides of this quadrilateral cross");
    assert_refused(one(SQUARE, "1 2 3 5"), "line 13: an element refers to node 5");
}

#[test]
fn curved_sides_keep_their_nodes() {
    let nodes = io::parse(CURVED_MEDIT.as_bytes()).unwrap().take_edge_nodes();
    assert_eq!((nodes.len(), &nodes[&[0, 1]], &nodes[&[3, 0]]), (4, &vec![[1.0, -0.2]], &vec![[-0.1, 1.0]]));
    let reordered = CURVED_MEDIT.replace("End", "QuadrilateralsQ2Ordering\n9\nEnd");
    assert_refused(io::parse(reordered.as_bytes()), "standard order");
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_quadrilaterals_of_every_order_have_the_sides_that_its_triangles_have() {
    let ring = "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0};
        Point(5) = {0, 1, 0}; Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
        Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Transfinite Curve{1:4} = 4; Transfinite Surface{1};
        Physical Curve(2) = {2}; Physical Surface(1) = {1};\n";
    let read = |script: String, options: String| {
        let mut loaded = gmsh(&script, &options).unwrap();
        assert_eq!(loaded.mesh.triangles.len(), 18, "{options}");
        let sides = loaded.take_edge_nodes().into_iter();
        let mut sides: Vec<Vec<Point>> = sides
            .map(|([from, to], inner)| {
                [&[loaded.mesh.vertices[from]], &inner[..], &[loaded.mesh.vertices[to]]].concat()
            })
            .collect();
        sides.iter_mut().flatten().flatten().for_each(|x| *x = (*x * 1e6).round() + 0.0);
        sides.sort_by(|a, b| a.partial_cmp(b).unwrap());
        (sides, length(&loaded.mesh, "2"))
    };
    for order in 1..=10 {
        let expected = read(ring.to_owned(), format!("-2 -order {order} -format msh41"));
        for incomplete in [0, 1] {
            let script =
                format!("{ring}Recombine Surface{{1}}; Mesh.SecondOrderIncomplete = {incomplete};\n");
            let format = ["msh22", "msh41 -bin", "msh41", "msh22 -bin"][(order + incomplete) % 4];
            for format in [format, "mesh"] {
                let found = read(script.clone(), format!("-2 -order {order} -format {format}"));
                assert_eq!(found.0, expected.0, "order {order}, {format}, incomplete {incomplete}");
                assert_close(found.1, expected.1);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    /// Two triangles on either side of a common base, which together are convex or not.
    #[test]
    fn the_halves_cover_the_quadrilateral(
        radii in prop::array::uniform4(0.01..1.0),
        shear in -20.0..20.0,
        angle in 0.0..6.3,
        first in 0..4_usize,
    ) {
        let [a, b, c, d]: [f64; 4] = radii;
        let mut points = [[a, 0.0], [shear * b, b], [-c, 0.0], [shear * d, -d]].map(|point| turned(point, angle));
        points.rotate_left(first);
        assert_close(one(points, "1 2 3 4").unwrap().mesh.area(), 0.5 * (a + c) * (b + d));
    }
}
