//! The shipped benchmarks.

use super::{Case, column};
use crate::support::repository;

/// The share of its first error that a problem may keep after eight cycles: some tens of times what it does keep.
/// Problems with sharp data gain little so early.
fn allowed_share(name: &str) -> f64 {
    match name.trim_end_matches(".toml") {
        "06-boundary-layer-mild" => 1e-7,
        "eriksson-johnson" => 2e-6,
        "10-line-singularity" | "layer" => 5e-5,
        "01-analytic" | "04-peak-mild" => 2e-4,
        "04-peak-sharp" => 1e-3,
        "02-corner-225" => 5e-3,
        "02-corner-270" | "02-corner-315" | "08-oscillatory" | "09-wave-front-mild" => 2e-2,
        "02-corner-360" | "cavity" => 3e-2,
        "05-battery" | "09-wave-front-sharp" | "12-multiple" => 0.4,
        _ => 0.9,
    }
}

#[test]
fn every_shipped_problem_of_a_stock_pde_starts_to_converge() {
    for folder in ["experiments/nist", "experiments/stokes"] {
        let files = std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().file_name());
        let names: Vec<String> = files.map(|name| name.into_string().unwrap()).collect();
        assert!(names.len() >= 3, "{folder} holds {names:?}");
        for name in names.iter().filter(|name| name.ends_with(".toml") && !name.contains("crack")) {
            let history = Case::shipped(&format!("{folder}/{name}")).set("adapt.cycles=8").run();
            // The energy error grows at first where sharp data come into view.
            let measure = if history.applies("l2_error") { "l2_error" } else { "energy_error" };
            let errors = column(&history, measure);
            assert!(errors[8] < allowed_share(name) * errors[0], "{name}: {errors:?}");
        }
    }
}
