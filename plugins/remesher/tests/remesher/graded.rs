//! The meshes of hp-adaptation: few elements, steeply graded, remeshed again and again.

use std::f64::consts::PI;

use hpdpg_mesh::{LogMetric, Mesh, Metric, Point, shapes};
use hpdpg_remesher::native::{self, Settings};

use crate::domains::{slit, square};
use crate::fit::{Field, Fit, adapt, at_vertices, interpolated};
use crate::random::Random;

fn corner([x, y]: Point) -> Metric {
    Metric::isotropic(1e-12 + x.hypot(y))
}

fn two_layers([x, y]: Point) -> Metric {
    let size = |t: f64| (1.5 * (1.0 + 1e-5 - t)).min(0.5);
    Metric::from_sizes(size(x), size(y), 0.0)
}

fn one_layer([_, y]: Point) -> Metric {
    Metric::from_sizes(0.3, 1.5 * (y + 2e-6), 0.0)
}

/// Each field with the mesh that 25 rounds make, in which sizes may fall 5-fold a round.
fn adapted() -> Vec<(Mesh, Field<'static>)> {
    let cases: [(Mesh, Field); 4] = [
        (shapes::l_shape(4).unwrap(), &corner),
        (slit(), &corner),
        (square(4), &two_layers),
        (square(4), &one_layer),
    ];
    let approach = |(start, field): (Mesh, Field<'static>)| {
        let round = |mesh: Mesh, round: i32| {
            let cap = 25.0_f64.powi(round);
            adapt(
                &mesh,
                &|point| Metric { xx: field(point).xx.min(cap), xy: 0.0, yy: field(point).yy.min(cap) },
                1,
            )
        };
        ((1..=25).fold(start, round), field)
    };
    cases.map(approach).into()
}

fn remesh_with_density(mesh: &Mesh, field: Field, factor: f64) -> Mesh {
    adapt(mesh, &|point| (field(point).log() + LogMetric::from_shape(factor.ln(), 1.0, 0.0)).exp(), 1)
}

#[test]
fn every_element_fits_a_steep_metric() {
    for (mesh, field) in adapted() {
        let fit = Fit::new(&mesh, field);
        assert!(fit.longest < 1.55 && fit.unit_share > 0.9 && fit.least_quality > 0.45, "{fit:?}");
    }
}

#[test]
fn the_count_follows_a_small_rescaling() {
    for (mesh, field) in adapted() {
        for factor in [0.8, 0.9, 0.95, 1.05, 1.1, 1.3, 2.0] {
            let wanted = factor * mesh.triangles.len() as f64;
            let count = remesh_with_density(&mesh, field, factor).triangles.len() as f64;
            assert!((count - wanted).abs() <= 0.01 * wanted + 2.0, "{count} triangles for {wanted}");
        }
    }
}

#[test]
fn most_vertices_stay_put_when_the_metric_hardly_changes() {
    for (mesh, field) in adapted() {
        let again = remesh_with_density(&mesh, field, 1.005);
        let stayed = |point: &&Point| {
            let near =
                |old: &Point| field(*old).squared_length([point[0] - old[0], point[1] - old[1]]) < 0.01;
            mesh.vertices.iter().any(near)
        };
        let share = again.vertices.iter().filter(stayed).count() as f64 / again.vertices.len() as f64;
        assert!(share > 0.8, "{share}");
    }
}

#[test]
fn no_edge_is_long_in_a_noisy_metric() {
    let field = |[x, y]: Point| Metric::from_sizes((1.01 - x).min(0.4), (1.01 - y).min(0.4), 0.0);
    let (mut mesh, mut random) = (adapt(&square(4), &field, 3), Random(7));
    for _ in 0..25 {
        let noisy = |point: Point| {
            let noise = LogMetric::from_shape(
                random.uniform(-1.0, 1.0),
                random.uniform(1.0, 2.0),
                random.uniform(0.0, PI),
            );
            (field(point).log() + noise).exp()
        };
        let metrics: Vec<_> = mesh.vertices.iter().copied().map(noisy).collect();
        let next = native::remesh(&mesh, &metrics, &Settings::default()).unwrap();
        let fit = Fit::new(&next, &|point| interpolated(&mesh, &metrics, point));
        assert!(fit.longest < 1.55 && fit.least_quality > 0.3, "{fit:?}");
        mesh = next;
    }
}

#[test]
fn the_count_is_the_metric_area_over_that_of_a_unit_triangle() {
    // The density is 25 exp(4 x), which interpolation in the logarithm reproduces.
    let field = |[x, _]: Point| Metric::isotropic(0.2 * (-2.0 * x).exp());
    let wanted = 25.0 * 4.0_f64.exp_m1() / 4.0 / (3.0_f64.sqrt() / 4.0);
    for cells in [1, 60] {
        let mesh = adapt(&square(cells), &field, 1);
        assert!((mesh.triangles.len() as f64 / wanted - 1.0).abs() < 0.01, "{}", mesh.triangles.len());
        assert!(Fit::new(&mesh, &field).unit_share > 0.98);
    }
}

#[test]
fn gradation_bounds_the_growth_of_sizes() {
    let mesh = square(40);
    let metrics = at_vertices(&mesh, &|[x, _]| Metric::isotropic(if x == 0.0 { 0.02 } else { 1.0 }));
    let graded =
        native::remesh(&mesh, &metrics, &Settings { gradation: Some(1.2), ..Settings::default() }).unwrap();
    let fit = Fit::new(&graded, &|[x, _]| Metric::isotropic(0.02 + 1.2_f64.ln() * x));
    assert!(fit.unit_share > 0.97 && fit.longest < 1.5, "{fit:?}");
}
