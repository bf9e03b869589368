//! Bad requests, and the plugins' options.

use hpdpg_mesh::Metric;
use hpdpg_remesher::native::{self, Settings};
use hpdpg_remesher::{Bamg, Native};
use hpdpg_sdk::{Remesher, Setup, Value};

use crate::domains::square;

fn refusal(metrics: &[Metric]) -> String {
    native::remesh(&square(1), metrics, &Settings::default()).unwrap_err().to_string()
}

#[test]
fn a_bad_metric_is_refused_with_its_place() {
    let mut metrics = [Metric::isotropic(1.0); 4];
    assert!(refusal(&metrics[..3]).contains("4 vertices, but the metric has 3"));
    for xy in [2.0, f64::NAN, f64::INFINITY] {
        metrics[1].xy = xy;
        assert!(refusal(&metrics).contains("vertex (1, 0) is not finite and positive definite"));
    }
}

#[test]
fn too_many_triangles_are_refused_with_the_limit() {
    let message = refusal(&[Metric::isotropic(1e-6); 4]);
    assert!(message.contains("2.31e12 triangles, but the limit is 5000000"), "{message}");
    // The metric area is small, but the sides are long.
    assert!(refusal(&[Metric::from_sizes(1e9, 1e-9, 0.0); 4]).contains("2.00e9 triangles"));
}

fn outcome<R: Remesher>(options: &[(&str, Value)]) -> Result<usize, String> {
    let remesher = R::new(&Setup::for_test::<R>(square(1), options));
    let mesh = remesher.and_then(|remesher| remesher.remesh(&square(1), &[Metric::isotropic(0.1); 4]));
    mesh.map(|mesh| mesh.triangles.len()).map_err(|error| error.to_string())
}

#[test]
fn the_plugins_read_their_options() {
    assert!(outcome::<Native>(&[]).unwrap().abs_diff(231) <= 3);
    assert!(outcome::<Native>(&[("max_triangles", 100.into())]).unwrap_err().contains("the limit is 100"));
    assert!(outcome::<Native>(&[("gradation", 1.0.into())]).unwrap_err().contains("above 1"));
    assert!(outcome::<Bamg>(&[("program", "./absent".into())]).unwrap_err().contains("`./absent`"));
    assert!(outcome::<Bamg>(&[("timeout", (-1.0).into())]).unwrap_err().contains("not between"));
}
