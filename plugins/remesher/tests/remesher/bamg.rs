//! The BAMG driver, with the real program and with fakes that go wrong.

use std::time::Duration;

use hpdpg_mesh::{Mesh, Metric, Point};
use hpdpg_remesher::bamg::{self, Error, Settings};

use crate::domains::{self, square};
use crate::fit::{Fit, assert_same_domain, at_vertices};
use crate::random::Random;

fn uniform(mesh: &Mesh, size: f64, settings: &Settings) -> Result<Mesh, Error> {
    bamg::remesh(mesh, &vec![Metric::isotropic(size); mesh.vertices.len()], settings)
}

#[test]
fn a_missing_program_is_named_with_the_way_to_get_it() {
    let settings = Settings { program: "./no-such-bamg".into(), ..Settings::default() };
    let message = uniform(&square(2), 0.3, &settings).unwrap_err().to_string();
    assert!(
        message.contains("`./no-such-bamg`") && message.contains("apt-get install freefem++"),
        "{message}"
    );
}

#[test]
fn a_slit_is_refused() {
    assert!(matches!(uniform(&domains::slit(), 0.3, &Settings::default()), Err(Error::Slit([1.0, 0.0]))));
}

/// The error when a shell script plays BAMG, and what the script wrote to `$NOTE`.
#[cfg(unix)]
fn error_of_fake(script: &str, timeout: Duration) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let (program, note) = (folder.path().join("fake bamg"), folder.path().join("note"));
    // Another process writes the script: a file open for writing in this one may leak into a parallel
    // test's child, and then cannot be run.
    let mut writer = std::process::Command::new("sh");
    writer.args(["-c", r#"printf '#!/bin/sh\nNOTE="%s"\n%s\n' "$1" "$2" > "$0" && chmod +x "$0""#]);
    assert!(writer.arg(&program).arg(&note).arg(script).status().unwrap().success());
    let error = uniform(&square(2), 0.3, &Settings { program, timeout, ..Settings::default() }).unwrap_err();
    (error.to_string(), std::fs::read_to_string(note).unwrap_or_default())
}

#[test]
#[cfg(unix)]
fn a_failure_quotes_the_program_and_leaves_no_folder() {
    let (message, folder) = error_of_fake(r#"pwd > "$NOTE"; echo Fatal error 42 >&2; exit 3"#, Duration::MAX);
    assert!(
        ["status: 3", "Fatal error 42", "`native`"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert!(folder.contains("hpdpg-bamg-") && !std::path::Path::new(folder.trim()).exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_that_hangs_is_killed() {
    let (message, process) = error_of_fake(r#"echo $$ > "$NOTE"; exec sleep 600"#, Duration::from_secs(2));
    assert!(message.contains("within 2s") && message.contains("`timeout`"), "{message}");
    assert!(!std::path::Path::new("/proc").join(process.trim()).exists());
}

#[test]
#[cfg(unix)]
fn a_bad_result_is_never_passed_on() {
    for (script, cause) in [
        ("true", "cannot be read"),
        ("head -n 6 in.mesh > out.mesh", "`Vertices` is missing or incomplete"),
        ("echo Vertices 1 0 0 0 Triangles 1 1 2 3 1 > out.mesh", "unknown vertex or label 2"),
        ("sed 's/^5e-1 5e-1 0/3 3 0/' in.mesh > out.mesh", "triangle"),
    ] {
        let (message, _) = error_of_fake(script, Duration::MAX);
        assert!(message.contains("no usable mesh") && message.contains(cause), "{message}");
    }
}

#[test]
#[ignore = "needs ffbamg"]
fn bamg_follows_a_layer_on_a_moved_and_scaled_square() {
    let start = domains::moved(square(8), 0.0, 300.0, 1e6);
    let field = |[_, y]: Point| Metric::from_sizes(20.0, 0.1 + 0.2 * (y - 1e6), 0.0);
    let remesh =
        |mesh: Mesh, _| bamg::remesh(&mesh, &at_vertices(&mesh, &field), &Settings::default()).unwrap();
    let mesh = (0..5).fold(start.clone(), remesh);
    assert_same_domain(&mesh, &start);
    let fit = Fit::new(&mesh, &field);
    assert!(fit.unit_share > 0.97 && fit.mean_quality > 0.93, "{fit:?}");
}

#[test]
#[ignore = "needs ffbamg"]
fn bamg_keeps_shallow_corners() {
    for height in [1e-2, 1e-5, 1e-8] {
        let mut start = square(2);
        start.vertices[1][1] = -height;
        for size in [0.13, 5.0] {
            let mesh = uniform(&start, size, &Settings::default()).unwrap();
            assert_same_domain(&mesh, &start);
            assert!(mesh.vertices.contains(&start.vertices[1]));
        }
    }
}

#[test]
#[ignore = "needs ffbamg"]
fn bamg_keeps_random_polygons_with_regions_and_lines() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let start = domains::moved(domains::random_polygon(&mut random), random.uniform(0.0, 6.0), 1.0, 0.3);
        let settings = Settings { gradation: random.chance(0.5).then_some(1.5), ..Settings::default() };
        match uniform(&start, 0.07, &settings).and_then(|fine| uniform(&fine, 0.4, &settings)) {
            Err(Error::Slit(_)) => assert_eq!(start.area().round(), 4.0, "only the slit square has a slit"),
            result => {
                assert_same_domain(&result.unwrap_or_else(|error| panic!("seed {seed}: {error}")), &start)
            }
        }
    }
}

#[test]
#[ignore = "needs ffbamg"]
fn a_gentler_gradation_gives_more_triangles_even_below_bamgs_own_limit() {
    let start = square(24);
    let metrics = at_vertices(&start, &|[x, _]| Metric::isotropic(if x == 0.0 { 0.02 } else { 0.3 }));
    let counts = [1.5, 1.1, 1.05, 1.02].map(|gradation| {
        let settings = Settings { gradation: Some(gradation), ..Settings::default() };
        bamg::remesh(&start, &metrics, &settings).unwrap().triangles.len()
    });
    assert!(counts.is_sorted_by(|a, b| 5 * a < 4 * b), "{counts:?}");
}

#[test]
#[cfg(unix)]
fn a_failure_near_the_size_floor_names_it() {
    let message = |size: f64| {
        let metrics = at_vertices(&square(2), &|[x, y]| Metric::isotropic(size + x + y));
        let settings = Settings { program: "false".into(), ..Settings::default() };
        bamg::remesh(&square(2), &metrics, &settings).unwrap_err().to_string()
    };
    assert!(message(1e-10).contains("sizes of 1.0e-10 of the domain") && !message(1e-3).contains("floor"));
}
