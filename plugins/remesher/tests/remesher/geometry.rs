//! What the native remesher keeps, and how far it goes.

use hpdpg_mesh::{Mesh, Metric, Point, Topology, shapes};
use hpdpg_remesher::native;

use crate::domains::{from_triangles, moved, slit, square};
use crate::fit::{adapt, assert_same_domain};

fn shortest_edge(mesh: &Mesh) -> f64 {
    let sides = (0..mesh.triangles.len())
        .flat_map(|index| [0, 1, 2].map(|side| mesh.triangle(index).side_length(side)));
    sides.fold(f64::INFINITY, f64::min)
}

#[test]
fn sides_parallel_to_an_axis_are_met_exactly() {
    let start = shapes::rectangle([0.1, 0.7], [-0.3, 1.1], [3, 3]).unwrap();
    let mesh = adapt(&start, &|[x, y]| Metric::from_sizes(0.1, 0.01 + 0.1 * (x * y).abs(), 0.5), 3);
    for edge in &mesh.tagged_edges {
        let (axis, value) = [(0, 0.1), (0, 0.7), (1, -0.3), (1, 1.1)][edge.tag as usize - 1];
        assert_eq!(edge.vertices.map(|vertex| mesh.vertices[vertex][axis]), [value; 2]);
    }
}

#[test]
fn slanted_sides_coarsen_to_their_corners_after_many_rounds() {
    for shift in [0.0, 0.3, 1e6] {
        let vary = |mesh: Mesh, round: i32| {
            adapt(&mesh, &|_| Metric::isotropic(0.06 + 0.03 * f64::from(round % 3)), 1)
        };
        let fine = (0..12).fold(moved(square(7), 0.37, 1.0, shift), vary);
        assert_eq!(adapt(&fine, &|_| Metric::isotropic(10.0), 1).triangles.len(), 2);
    }
}

#[test]
fn a_steep_gradation_into_a_sharp_wedge_can_be_undone() {
    for opening in [0.3, 0.05, 1e-3] {
        let start = from_triangles(&[[0.0, 0.0], [1.0, 0.0], [1.0, opening]], &[[0, 1, 2]], || 1);
        let graded = adapt(&start, &|[x, _]| Metric::isotropic(1e-12 + x), 3);
        assert!(graded.triangles.len() > 40);
        assert!(adapt(&graded, &|_| Metric::isotropic(2.0), 1).triangles.len() <= 3);
    }
}

#[test]
fn the_faces_of_a_slit_are_independent() {
    let start = slit().refined().refined();
    let above = |mesh: &Mesh, index: usize| mesh.triangle(index).centroid()[1] > 0.0;
    let mut metrics = vec![Metric::isotropic(0.5); start.vertices.len()];
    for (_, corners) in start.triangles.iter().enumerate().filter(|&(index, _)| above(&start, index)) {
        corners.iter().for_each(|&vertex| metrics[vertex] = Metric::isotropic(0.05));
    }
    let mesh = native::remesh(&start, &metrics, &Default::default()).unwrap();
    assert_same_domain(&mesh, &start);
    let mut on_slit = Topology::new(&mesh).edges;
    on_slit.retain(|edge| {
        edge.right.is_none() && edge.vertices.iter().all(|&vertex| mesh.vertices[vertex][1] == 0.0)
    });
    let (upper, lower): (Vec<_>, Vec<_>) =
        on_slit.into_iter().partition(|edge| above(&mesh, edge.left.triangle));
    assert!((17..=24).contains(&upper.len()) && lower.len() <= 6, "{} and {}", upper.len(), lower.len());
}

#[test]
fn sizes_have_no_floor_at_the_origin() {
    let field = |[x, y]: Point| Metric::isotropic(1e-30 + x.hypot(y));
    for angle in [0.0, 0.4] {
        let shortest = shortest_edge(&adapt(&moved(shapes::l_shape(2).unwrap(), angle, 1.0, 0.0), &field, 4));
        assert!((3e-31..3e-30).contains(&shortest), "{shortest:e}");
    }
}

#[test]
fn elsewhere_refinement_stops_some_hundred_ulps_from_the_coordinates() {
    let field = |[x, y]: Point| Metric::isotropic(1e-30 + (x - 1.0).hypot(y - 1.0));
    let ulps = shortest_edge(&adapt(&square(2), &field, 6)) / f64::EPSILON;
    assert!((100.0..1000.0).contains(&ulps), "{ulps}");
}

#[test]
fn a_domain_thinner_than_the_size_gets_one_row_of_unit_edges() {
    let mesh = adapt(&square(3), &|_| Metric::from_sizes(1e4, 1e-2, 0.0), 1);
    assert!((150..=280).contains(&mesh.triangles.len()), "{}", mesh.triangles.len());
    assert!(mesh.vertices.iter().all(|&[x, y]| x * (1.0 - x) * y * (1.0 - y) == 0.0));
}

#[test]
fn results_repeat_and_neighbours_have_close_numbers() {
    let field = |_| Metric::isotropic(0.03);
    let mesh = adapt(&square(2), &field, 1);
    assert_eq!(mesh, adapt(&square(2), &field, 1));
    let band =
        Topology::new(&mesh).edges.iter().map(|edge| edge.vertices[0].abs_diff(edge.vertices[1])).max();
    assert!(band.unwrap() < 5 * mesh.vertices.len().isqrt(), "{band:?}");
}
