//! Runs in which a plugin goes wrong.

use super::WRONG;
use crate::support::{Sandbox, column, repository};

#[test]
#[ignore = "builds crates"]
fn a_faulty_plugin_is_named_in_one_line_and_finished_cycles_stay() {
    let sandbox = Sandbox::new();
    for (table, plugin, cause, finished) in [
        ("selection", "panics", "panicked at src/strategies.rs", 2),
        ("anisotropy", "nan-angle", "NaN", 1),
        ("remesher", "too-few-regions", "32 triangles but 1 region tags", 1),
        ("remesher", "inverts-a-triangle", "invalid mesh", 1),
        ("remesher", "drops-a-tag", "changed the domain", 1),
        ("scheme", "gives-up", "panicked at src/schemes.rs", 2),
        ("scheme", "turns-a-triangle", "invalid mesh", 2),
        ("scheme", "loses-a-tag", "changed the domain", 2),
        ("scheme", "too-few-orders", "1 orders for 8 triangles", 2),
        ("scheme", "order-zero", "element 1 the order 0", 2),
        ("scheme", "nan-metric", "not finite and positive definite", 2),
        ("scheme", "takes-the-budget", "does not leave to it", 2),
        ("scheme", "asks-beyond", "vertex 1048576, but there are 9", 2),
        ("pde", "nan-load", "NaN", 0),
        ("test_norm", "negative-weight", "weight -1", 0),
        ("goal", "nan-weight", "NaN", 0),
    ] {
        let set = format!("{table}.plugin={plugin}");
        let run = ["run", "small.toml", "--out", plugin, "--plugin-path", &WRONG, "--set", &set];
        let outcome = sandbox.hpdpg(&[&run[..], &["--set", "adapt.growth=8"]].concat());
        let errors = outcome.exits(1, &[&format!("plugin `{plugin}`"), "libwrong", cause]).stderr;
        assert!(errors.lines().count() <= 2, "{errors}");
        if finished > 0 {
            assert_eq!(sandbox.history(plugin).column("cycle").len(), finished, "{plugin}");
            assert_eq!(sandbox.record(plugin)["status"], "failed");
            assert!(sandbox.has(&format!("{plugin}/final.mesh")), "{:?}", sandbox.list(plugin));
        }
    }
}

#[test]
#[ignore = "builds crates"]
fn a_failed_trial_solve_ends_the_papers_scheme_but_not_the_guarded_one() {
    let sandbox = Sandbox::new();
    let manifest = repository("experiments/default/default-l-shape.toml");
    let run = |scheme: &str| {
        let choice = format!("scheme.plugin={scheme}");
        let sets = [
            &choice,
            "test_norm.plugin=lost-when-small",
            "mesh.cells=4",
            "adapt.dofs=1500",
            "adapt.cycles=10",
        ];
        let run = ["run", &manifest, "--out", scheme, "--plugin-path", &WRONG];
        sandbox.hpdpg(&[&run[..], &sets.map(|set| ["--set", set]).concat()].concat())
    };
    run("paper").exits(1, &["test-norm plugin `lost-when-small`", "not positive definite"]);
    run("guarded").succeeds();
    let errors = column(&sandbox.history("guarded"), "l2_error");
    assert!(errors.len() == 11 && errors[10] < 0.01 * errors[0], "{errors:?}");
}
