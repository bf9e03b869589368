//! Shapes, and what must hold for every map.

use std::f64::consts::TAU;

use hpdpg_curved::{Curve, Ellipse, LevelSet, MappedMesh, NamedCurve, Path};
use hpdpg_mesh::{Point, Segment, Topology};

pub fn circle(center: Point, radius: f64) -> Path {
    Path::ellipse(Ellipse { center, radii: [radius; 2] })
}

pub fn polygon(points: &[Point], names: &[&str]) -> Path {
    Path { points: points.to_vec(), names: names.iter().map(|&name| name.to_owned()).collect(), curve: None }
}

pub fn square(half: f64) -> Path {
    polygon(&[[-half, -half], [half, -half], [half, half], [-half, half]], &[])
}

/// Points at equal angles, with a radius for each angle.
pub fn polar(count: usize, radius: impl Fn(f64) -> f64) -> Vec<Point> {
    let angles = (0..count).map(|step| TAU * step as f64 / count as f64);
    angles.map(|angle| [angle.cos(), angle.sin()].map(|unit| radius(angle) * unit)).collect()
}

pub fn level_set(on: &str, text: &str) -> NamedCurve {
    let expression = hpdpg_expr::Scope::default().parse(text).unwrap();
    NamedCurve { on: on.to_owned(), curve: Curve::LevelSet(Box::new(LevelSet::new(&expression))) }
}

/// Asserts the area, and that the map is continuous, keeps the orientation and is undone by its inverse.
#[track_caller]
pub fn assert_maps(MappedMesh { mesh, map, .. }: &MappedMesh, area: f64) {
    mesh.validate().unwrap();
    assert!((map.area(mesh) / area - 1.0).abs() < 1e-12, "{} is not {area}", map.area(mesh));
    let size = mesh.extent() + mesh.bounding_box()[1].iter().map(|value| value.abs()).sum::<f64>();
    let are_close = |a: Point, b: Point| Segment([a, b]).length() < 1e-12 * size;
    for edge in Topology::new(mesh).edges {
        let point = mesh.segment(edge.vertices).point(0.37);
        let image = map.point(point, mesh.regions[edge.left.triangle]);
        assert!(
            edge.right.is_none_or(|right| are_close(image, map.point(point, mesh.regions[right.triangle])))
        );
        let back = map.preimage(image);
        assert!(back.is_some_and(|back| are_close(back, point)), "{image:?} is from {point:?}, not {back:?}");
    }
    for element in 0..mesh.triangles.len() {
        let image = map.element_point(mesh, element, [0.2, 0.5]);
        let point = mesh.triangle(element).point([0.2, 0.5]);
        let back = map.preimage(image);
        assert!(back.is_some_and(|back| are_close(back, point)), "{image:?} is from {point:?}, not {back:?}");
    }
    let inscribed = map.inscribed(mesh);
    inscribed.validate().unwrap();
    assert!(inscribed.regions.iter().all(|&region| !map.bends(region)));
}
