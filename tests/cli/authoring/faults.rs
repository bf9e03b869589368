//! Runs in which a plugin goes wrong.

use super::WRONG;
use crate::support::Sandbox;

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
