//! First meshes of small bodies and thin gaps.

use std::f64::consts::PI;

use hpdpg_curved::{Drawing, Ellipse, Layout, Path};

use crate::support::{assert_maps, circle, polygon, square};

fn with_hole(outer: Path, hole: Path) -> Drawing {
    Drawing { holes: vec![hole], ..Drawing::new(outer) }
}

#[test]
fn sizes_grow_with_the_distance_from_a_small_body() {
    for hole in [circle([0.0; 2], 0.5), square(0.5)] {
        let mesh = with_hole(square(100.0), hole).mesh(&[]).unwrap().mesh;
        for triangle in (0..mesh.triangles.len()).map(|index| mesh.triangle(index)) {
            let [x, y] = triangle.centroid();
            assert!(triangle.diameter() < 2.0 * (0.08 + 0.9 * (x.hypot(y) - 0.35)));
        }
        assert!(mesh.triangles.len() < 450, "{}", mesh.triangles.len());
    }
}

#[test]
fn thin_gaps_take_few_triangles() {
    let ellipse = |more: f64| Path::ellipse(Ellipse { center: [0.0; 2], radii: [2.0 + more, 1.0 + more] });
    for gap in [1e-2, 1e-3, 1e-5] {
        let ring = PI * gap * (2.0 + gap);
        let coated = vec![("core".to_owned(), circle([0.0; 2], 1.0))];
        for (case, (drawing, area, most)) in [
            (with_hole(circle([0.0; 2], 1.0 + gap), circle([0.0; 2], 1.0)), ring, 40),
            (with_hole(circle([0.0; 2], 1.0 + gap), circle([0.54 * gap, 0.72 * gap], 1.0)), ring, 100),
            (with_hole(ellipse(gap), ellipse(0.0)), PI * gap * (3.0 + gap), 100),
            (with_hole(square(1.0 + gap), square(1.0)), 4.0 * ring / PI, 40),
            (with_hole(square(3.0), circle([0.3, 2.0 - gap], 1.0)), 36.0 - PI, 300),
            (Drawing { regions: coated, ..Drawing::new(circle([0.0; 2], 1.0 + gap)) }, PI + ring, 100),
            (Drawing::new(polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, gap], [0.0, gap]], &[])), gap, 10),
        ]
        .into_iter()
        .enumerate()
        {
            let mapped = drawing.mesh(&[]).unwrap_or_else(|error| panic!("{case} at {gap}: {error}"));
            let (found, count) = (mapped.map.area(&mapped.mesh), mapped.mesh.triangles.len());
            println!("{case} at {gap}: {count} triangles, {:e}", found / area - 1.0);
            assert!((found - area).abs() < 1e-13 && count <= most, "{case} at {gap}: {count} triangles");
            assert_maps(&mapped, found);
            assert!((mapped.map.inscribed(&mapped.mesh).area() / area - 1.0).abs() < 0.3);
        }
    }
}

#[test]
fn the_plain_layout_has_the_mesh_that_stored_runs_rest_on() {
    let bearing = with_hole(circle([0.0; 2], 0.05 + 5e-5), circle([0.6 * 5e-5, 0.0], 0.05));
    assert_eq!(Drawing { layout: Layout::Plain, ..bearing }.mesh(&[]).unwrap().mesh.triangles.len(), 2996);
}

#[test]
fn a_hole_that_touches_a_wall_is_refused_with_advice() {
    for (outer, center) in
        [(square(2.0), [0.3, 1.0]), (circle([0.0; 2], 2.0), [0.6, 0.8]), (circle([0.0; 2], 2.0), [1.0, 0.0])]
    {
        let message = with_hole(outer, circle(center, 1.0)).mesh(&[]).unwrap_err().to_string();
        assert!(message.contains("leave a gap"), "{message}");
    }
}
