//! `mesh.run`.

use std::fs;

use crate::support::{Sandbox, assert_close, column, last, repository};

#[test]
fn a_run_starts_on_the_mesh_curves_and_orders_of_another_and_then_stands_alone() {
    let sandbox = Sandbox::new();
    let first = sandbox.run("small.toml", "first", &["mesh.shape=disc", "adapt.cycles=3"]);
    let cycle = sandbox.record("first")["result"]["cycle"].as_u64().unwrap() as usize;
    let second = sandbox.run("small.toml", "second", &["mesh.run=first", "adapt.cycles=0"]);
    for name in ["elements", "ndof", "energy_error", "l2_error"] {
        assert_eq!(second.last(name), first.get(cycle, name), "{name}");
    }
    fs::remove_dir_all(sandbox.path("first")).unwrap();
    sandbox.run("second/manifest.toml", "again", &[]);
    assert_eq!(sandbox.results("again"), sandbox.results("second"));
    sandbox
        .hpdpg(&["run", "second/manifest.toml", "--out", "second", "--resume", "--set", "adapt.cycles=1"])
        .succeeds();

    let third = sandbox.run("small.toml", "third", &["mesh.run=again", "space.order=3", "adapt.cycles=0"]);
    assert_eq!((third.last("elements"), last(&third, "p_avg")), (second.last("elements"), 3.0));
    let values = sandbox.hpdpg(&["eval", "third", "--at", "0.7,0.7"]).succeeds().stdout;
    let value: f64 = values.lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert_close(value, 1.4f64.sin() * 0.7f64.exp(), 1e-2);
    sandbox
        .hpdpg(&["run", "small.toml", "--set", "mesh.run=first"])
        .is_refused(&["first is not a run folder"]);
}

#[test]
fn a_nonlinear_run_stays_on_the_branch_of_its_start() {
    let (sandbox, bratu) = (Sandbox::new(), repository("experiments/nonlinear/bratu.toml"));
    let run = |out: &str, sets: &[&str]| {
        let common =
            ["constants.lambda=6", "adapt={cycles=0}", "goal={plugin='volume'}", "output.report=false"];
        sandbox.run(&bratu, out, &[&common, sets].concat())
    };
    let guess = "pde.initial.u=2.5 * sin(pi*x) * sin(pi*y)";
    for fields in ["last", "none"] {
        let upper = run(fields, &[guess, "space.order=6", &format!("output.fields={fields}")]);
        assert!(last(&upper, "goal_value") > 0.7, "the lower branch has 0.353");
        let next = run(&format!("{fields}-next"), &[&format!("mesh.run={}", sandbox.path(fields).display())]);
        assert_close(last(&next, "goal_value"), last(&upper, "goal_value"), 1e-6);
        assert!(column(&next, "newton_steps")[0] <= 2.0);
        let again = sandbox.run(&format!("{fields}-next/manifest.toml"), &format!("{fields}-again"), &[]);
        assert_close(last(&again, "goal_value"), last(&upper, "goal_value"), 1e-6);
    }
}
