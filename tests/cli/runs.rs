//! What a run leaves in its folder.

use std::fs;

use crate::support::{Outcome, SMALL, Sandbox, repository};

#[test]
fn a_run_prints_its_table_and_fills_the_default_folder() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.hpdpg(&["run", "small.toml"]).succeeds();
    let starts: Vec<_> = outcome.stdout.lines().map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(starts, ["cycle", "0", "1", "2"]);
    assert_eq!(
        sandbox.list("runs/small").join(" "),
        ".run.lock checkpoints final.mesh final.vtu history.csv manifest.toml plots rates.csv report.html run.json"
    );
    let (record, history) = (sandbox.record("runs/small"), sandbox.history("runs/small"));
    assert_eq!((record["format"].as_u64(), record["status"].as_str()), (Some(1), Some("done")));
    assert_eq!(record["plugins"][0]["name"], "poisson");
    assert_eq!(record["plugins"][0]["sha256"].as_str().unwrap().len(), 64);
    let mesh = hpdpg_mesh::io::read(sandbox.path("runs/small/final.mesh")).unwrap().mesh;
    assert_eq!(history.last("elements"), Some(mesh.triangles.len() as f64));
}

#[test]
fn the_first_row_agrees_with_what_can_be_worked_out_by_hand() {
    let sandbox = Sandbox::new();
    let goal = ["goal.plugin=volume", "goal.weight=1", "goal.exact=(1 - cos(k)) / k * (exp(1) - 1)"];
    let history = sandbox.run("small.toml", "out", &goal);
    let cell = |name| history.get(0, name).unwrap();
    // 8 triangles, 16 edges and 9 vertices at order 2: three fields, a cubic trace and a quadratic flux.
    assert_eq!(["elements", "ndof", "unknowns", "p_avg"].map(cell), [8.0, 48.0, 233.0, 2.0]);
    assert!((cell("h_min") - 0.125_f64.sqrt()).abs() < 1e-15);
    assert_eq!(cell("h1_error"), cell("l2_error").hypot(cell("h1_semi_error")));
    let norm = ((0.5 - 4_f64.sin() / 8.0) * (2_f64.exp() - 1.0) / 2.0).sqrt();
    assert!((cell("l2_error") / cell("relative_error_u") / norm - 1.0).abs() < 1e-6);
    assert!(cell("goal_error") < cell("l2_error") && cell("l2_error") < cell("linf_error"));
}

#[test]
fn a_value_that_does_not_apply_is_empty() {
    let sandbox = Sandbox::new();
    let history = sandbox.run(
        "small.toml",
        "out",
        &["pde={plugin='poisson', source=1, boundary=[{on='all', dirichlet=0}]}"],
    );
    for column in ["l2_error", "h1_error", "linf_error", "goal_value", "goal_error", "dwr"] {
        assert!(history.columns().iter().any(|name| name == column) && !history.applies(column));
    }
}

#[test]
fn the_history_is_the_same_for_any_thread_count() {
    let sandbox = Sandbox::new();
    let manifest = repository("experiments/paper/boundary-layer.toml");
    for threads in ["1", "2", "5"] {
        let arguments = ["run", &manifest, "--set", "adapt.cycles=4", "--threads", threads, "--out", threads];
        sandbox.hpdpg(&arguments).succeeds();
        assert_eq!(sandbox.results(threads), sandbox.results("1"));
    }
}

#[test]
fn the_resolved_manifest_repeats_the_run_after_its_folder_moved_and_the_mesh_is_gone() {
    let sandbox = Sandbox::new();
    sandbox.write("my inputs/m.toml", SMALL);
    hpdpg_mesh::io::write(sandbox.path("my inputs/an l.msh"), &hpdpg_mesh::shapes::l_shape(2).unwrap())
        .unwrap();
    let sets = ["mesh.file=an l.msh", "space.order=random", "space.max_order=3", "constants.k=1/3"];
    assert_eq!(sandbox.run("my inputs/m.toml", "first", &sets).get(0, "elements"), Some(6.0));
    fs::remove_dir_all(sandbox.path("my inputs")).unwrap();
    fs::rename(sandbox.path("first"), sandbox.path("moved")).unwrap();
    sandbox.run("moved/manifest.toml", "second", &[]);
    assert_eq!(sandbox.results("second"), sandbox.results("moved"));
    assert_eq!(sandbox.read("second/manifest.toml"), sandbox.read("moved/manifest.toml"));
    sandbox.hpdpg(&["run", "moved/manifest.toml", "--out", "moved", "--force"]).succeeds();
    assert_eq!(sandbox.read("second/input.msh"), sandbox.read("moved/input.msh"));
}

#[test]
fn a_tolerance_ends_the_run_at_the_first_cycle_below_it() {
    let sandbox = Sandbox::new();
    let history = sandbox.run("small.toml", "out", &["adapt.cycles=50", "adapt.tolerance=1e-3"]);
    let errors: Vec<f64> = history.column("energy_error").into_iter().flatten().collect();
    assert_eq!(errors.iter().position(|&error| error < 1e-3), Some(errors.len() - 1));
}

#[test]
fn round_off_is_reported_with_the_best_cycle_and_the_run_goes_on() {
    let sandbox = Sandbox::new();
    let arguments =
        ["run", "small.toml", "--out", "out", "--set", "pde.exact=1 + x*y", "--set", "space.min_order=2"];
    let outcome = sandbox.hpdpg(&arguments).succeeds();
    let best = sandbox.history("out").best("energy_error").unwrap().0;
    assert_eq!(
        (sandbox.history("out").len(), sandbox.record("out")["best_cycle"].as_u64()),
        (3, Some(best as u64))
    );
    for text in [outcome.stdout, sandbox.read("out/run.json"), sandbox.read("out/report.html")] {
        assert!(
            text.contains("Round-off stops convergence") && text.contains(&format!("best cycle is {best}"))
        );
    }
}

#[test]
fn a_failed_plugin_is_named_and_the_finished_cycles_stay() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["run", "small.toml", "--set", "remesher.plugin=bamg"]);
    let outcome = Outcome::of(command.env("PATH", sandbox.path("no programs")).spawn().unwrap());
    assert!(outcome.exits(1, &["remesher plugin `bamg` (stock)"]).stdout.contains("The best cycle is 0"));
    assert_eq!(sandbox.record("runs/small")["status"], "failed");
    let mesh = hpdpg_mesh::io::read(sandbox.path("runs/small/final.mesh")).unwrap().mesh;
    assert_eq!(sandbox.history("runs/small").last("elements"), Some(mesh.triangles.len() as f64));
    assert!(sandbox.has("runs/small/final.vtu") && sandbox.has("runs/small/report.html"));
}

#[test]
fn outputs_can_be_asked_for_every_cycle_or_turned_off() {
    let sandbox = Sandbox::new();
    let shown =
        |run| sandbox.list(run).into_iter().filter(|name| name.ends_with(".vtu") || name.ends_with(".html"));
    sandbox.run("small.toml", "all", &["output.fields=all", "output.report=false"]);
    assert!(shown("all").eq(["cycle-0000.vtu", "cycle-0001.vtu", "cycle-0002.vtu"]));
    sandbox.run("small.toml", "none", &["output.fields=none", "output.report=false"]);
    assert_eq!(shown("none").count(), 0);
}

#[test]
fn a_hostile_name_stays_text() {
    let sandbox = Sandbox::new();
    let name = "../../<script>alert('x')</script> $(id), \"=1\"";
    sandbox.hpdpg(&["run", "small.toml", "--set", &format!("name={name}")]).succeeds();
    assert_eq!(sandbox.list("runs"), ["script-alert-x-script-id-1"]);
    let run = "runs/script-alert-x-script-id-1";
    assert_eq!(sandbox.record(run)["name"], name);
    assert!(!sandbox.read(&format!("{run}/report.html")).contains("<script>alert"));
    sandbox.run(&format!("{run}/manifest.toml"), "again", &[]);
    assert_eq!(sandbox.record("again")["name"], name);
}
