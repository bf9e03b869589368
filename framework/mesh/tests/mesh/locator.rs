//! Finding points in meshes that are stretched, graded or slit.

use hpdpg_mesh::{Locator, Mesh, Point, shapes};
use proptest::prelude::*;

use crate::support::{mesh_of, moved, seeded, turned, unmatched_slit};

fn square(cells: [usize; 2]) -> Mesh {
    shapes::rectangle([0.0, 1.0], [0.0, 1.0], cells).unwrap()
}

/// Rings of eight triangles around the origin, each half the size of the last.
fn graded(rings: usize) -> Mesh {
    let ring = |k: usize| {
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|p| p.map(|v: f64| v * 0.5f64.powi(k as i32)))
    };
    let vertices: Vec<Point> = (0..=rings).flat_map(ring).collect();
    let quads = (0..rings).flat_map(|k| (0..4).map(move |i| [4 * k + i, 4 * k + (i + 1) % 4]));
    let core = [[0, 1, 2], [0, 2, 3]].map(|corners| corners.map(|corner| 4 * rings + corner));
    let triangles: Vec<_> = quads.flat_map(|[a, b]| [[a, b, b + 4], [a, b + 4, a + 4]]).chain(core).collect();
    mesh_of(&vertices, &triangles)
}

fn hard_meshes(angle: f64) -> [Mesh; 3] {
    let layer = moved(square([4, 30]), |[x, y]| [x, y.powi(6)]);
    [layer, graded(150), shapes::l_shape(6).unwrap()].map(|mesh| moved(mesh, |point| turned(point, angle)))
}

fn distance(mesh: &Mesh, point: Point) -> f64 {
    let sides = (0..mesh.triangles.len()).flat_map(|element| mesh.triangle(element).sides());
    sides.map(|side| side.distance(point)).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_point_of_a_triangle_is_found_in_it(angle in 0.0..6.3, xi in 0.05..0.45, eta in 0.05..0.45) {
        for mesh in hard_meshes(angle) {
            let locator = Locator::new(&mesh);
            for element in 0..mesh.triangles.len() {
                let found = locator.locate(mesh.triangle(element).point([xi, eta])).unwrap();
                prop_assert_eq!(found.element, element);
                prop_assert!((found.reference[0] - xi).abs() + (found.reference[1] - eta).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn rounded_points_of_the_boundary_are_inside(angle in 0.0..6.3, fraction in 0.0..1.0) {
        for mesh in hard_meshes(angle) {
            let locator = Locator::new(&mesh);
            for edge in &mesh.tagged_edges {
                let point = mesh.segment(edge.vertices).point(fraction);
                let found = locator.locate(point).unwrap();
                let [x, y] = mesh.triangle(found.element).point(found.reference);
                prop_assert!((x - point[0]).hypot(y - point[1]) < 1e-14);
                prop_assert!(found.barycentric().iter().all(|&weight| weight > -1e-6));
            }
        }
    }

    #[test]
    fn the_nearest_point_is_that_of_a_search_through_every_side(angle in 0.0..6.3, towards in 0.0..6.3) {
        let point = turned([1.5, 0.0], towards);
        for mesh in hard_meshes(angle) {
            let locator = Locator::new(&mesh);
            prop_assert_eq!(locator.locate(point), None);
            let found = locator.nearest(point).unwrap();
            let [x, y] = mesh.triangle(found.element).point(found.reference);
            prop_assert!(((x - point[0]).hypot(y - point[1]) - distance(&mesh, point)).abs() < 1e-13);
        }
    }
}

#[test]
fn a_point_beside_a_slit_is_on_its_own_face() {
    let locator = Locator::new(&unmatched_slit());
    let element = |y| locator.locate([0.6, y]).unwrap().element;
    assert_eq!([element(1e-100), element(-1e-100)], [1, 5]);
    let on_it: Vec<_> = locator.locate_all([0.6, 0.0]).iter().map(|location| location.element).collect();
    assert_eq!(on_it, [1, 5]);
}

#[test]
fn points_outside_or_not_finite_are_not_found() {
    let locator = Locator::new(&shapes::l_shape(2).unwrap());
    for point in [[0.5, -0.5], [1e-9, -0.5], [f64::NAN, 0.0], [0.0, f64::INFINITY], [1e300, -1e300]] {
        assert_eq!(locator.locate(point), None, "{point:?}");
        assert!(locator.locate_all(point).is_empty());
    }
}

#[test]
fn linear_functions_are_interpolated_exactly() {
    let mesh = square([3, 2]);
    let values: Vec<f64> = mesh.vertices.iter().map(|[x, y]| 1.0 + 2.0 * x - 3.0 * y).collect();
    let found = Locator::new(&mesh).locate([0.4, 0.7]).unwrap().interpolate(&mesh, &values);
    assert!((found - -0.3).abs() < 1e-14);
}
