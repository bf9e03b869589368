//! The built-in shapes and uniform refinement.

use hpdpg_mesh::shapes::{l_shape, rectangle};

use crate::support::{assert_close, assert_refused, length};

#[test]
fn a_rectangle_goes_row_by_row_with_rising_diagonals() {
    let mesh = rectangle([1.0, 3.0], [0.1, 0.7], [2, 1]).unwrap();
    assert_eq!(mesh.vertices, [[1.0, 0.1], [2.0, 0.1], [3.0, 0.1], [1.0, 0.7], [2.0, 0.7], [3.0, 0.7]]);
    assert_eq!(mesh.triangles, [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]]);
}

#[test]
fn each_side_of_the_l_shape_is_where_its_name_says() {
    let sides = [
        ("left", 0, -1.0, 2.0),
        ("right", 0, 1.0, 1.0),
        ("bottom", 1, -1.0, 1.0),
        ("top", 1, 1.0, 2.0),
        ("inner-vertical", 0, 0.0, 1.0),
        ("inner-horizontal", 1, 0.0, 1.0),
    ];
    for cells in [2, 6, 98] {
        let mesh = l_shape(cells).unwrap();
        assert_eq!(mesh.validate(), Ok(()));
        assert_close(mesh.area(), 3.0);
        for (name, axis, value, expected) in sides {
            let tag = mesh.boundary_groups.find(name).unwrap().number;
            let edges = mesh.tagged_edges.iter().filter(|edge| edge.tag == tag);
            assert!(edges.flat_map(|edge| mesh.ends(edge.vertices)).all(|end| end[axis] == value), "{name}");
            assert_close(length(&mesh, name), expected);
        }
    }
}

#[test]
fn impossible_shapes_are_refused() {
    let unit = [0.0, 1.0];
    assert_refused(l_shape(3), "even");
    assert_refused(l_shape(0), "at least 1");
    assert_refused(rectangle(unit, unit, [usize::MAX; 2]), "limit");
    assert_refused(rectangle(unit, [1.0, 0.0], [1, 1]), "`y` must be");
    assert_refused(rectangle([f64::NAN, 1.0], unit, [1, 1]), "`x` must be");
    assert_refused(rectangle([1e16, 1e16 + 2.0], unit, [8, 1]), "double precision");
}

#[test]
fn refinement_quarters_each_triangle_and_keeps_its_tags() {
    let mut coarse = l_shape(2).unwrap();
    coarse.regions = (0..6).collect();
    let fine = coarse.refined();
    assert_eq!((fine.validate(), fine.check_same_domain(&coarse)), (Ok(()), Ok(())));
    assert!((0..24).all(|i| fine.triangle(i).area() == 0.125 && fine.regions[i] == coarse.regions[i / 4]));
}
