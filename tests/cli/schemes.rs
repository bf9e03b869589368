//! How a manifest chooses its scheme, and what the stock schemes promise.

use crate::support::{Sandbox, column, run_shipped};

fn scheme_of(sandbox: &Sandbox, run: &str) -> String {
    let plugins = sandbox.record(run)["plugins"].as_array().unwrap().clone();
    plugins.iter().find(|plugin| plugin["kind"] == "scheme").unwrap()["name"].as_str().unwrap().to_owned()
}

#[test]
fn the_scheme_is_the_one_named_by_either_key_or_else_the_selections_own() {
    let sandbox = Sandbox::new();
    for (run, sets, scheme) in [
        ("default", &[][..], "guarded"),
        ("patch", &["selection.plugin=patch"], "paper"),
        ("by-adapt", &["selection.plugin=patch", "adapt.scheme=guarded"], "guarded"),
        ("by-table", &["selection.plugin=patch", "scheme.plugin=guarded"], "guarded"),
    ] {
        sandbox.run("small.toml", run, sets);
        assert_eq!(scheme_of(&sandbox, run), scheme);
    }
    assert_eq!(sandbox.results("by-adapt"), sandbox.results("by-table"));
    assert_ne!(sandbox.results("by-adapt"), sandbox.results("patch"));
    // A resolved manifest has both keys.
    for key in ["adapt.scheme", "scheme.plugin"] {
        sandbox.run("by-table/manifest.toml", key, &[&format!("{key}=paper")]);
        assert_eq!(sandbox.results(key), sandbox.results("patch"));
    }
}

#[test]
fn two_names_an_unknown_one_and_a_bad_option_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("two.toml", sandbox.read("small.toml") + "scheme = 'paper'\n[scheme]\nplugin = 'guarded'");
    sandbox.hpdpg(&["check", "two.toml"]).is_refused(&["two.toml:16", "`adapt.scheme`", "`scheme.plugin`"]);
    for (set, words) in [
        ("adapt.scheme=gaurded", "did you mean `guarded`"),
        ("adapt.scheme=3", "`adapt.scheme` must be text"),
        ("scheme.allowed_rise=0.5", "option `allowed_rise`"),
        ("scheme.relocations=1.5", "a whole number"),
    ] {
        sandbox.hpdpg(&["check", "small.toml", "--set", set]).is_refused(&[words]);
    }
}

#[test]
fn the_refit_keeps_the_budget_when_the_selection_insists_on_higher_orders() {
    let sets = [
        "selection.plugin=patch",
        "adapt.scheme=guarded",
        "adapt.cycles=4",
        "adapt.dofs=600",
        "adapt.growth=1",
    ];
    let history = run_shipped("nist/01-analytic", &sets);
    assert!(column(&history, "ndof")[1..].iter().all(|&ndof| ndof <= 1.05 * 600.0), "{}", history.to_csv());
}
