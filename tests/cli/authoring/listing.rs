//! `hpdpg plugins`.

use std::fs;

use crate::support::{Sandbox, repository};

#[test]
fn plugins_are_listed_with_kind_version_and_origin() {
    let listing = Sandbox::new().hpdpg(&["plugins"]).succeeds().stdout;
    let rows: Vec<Vec<&str>> = listing.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["name", "kind", "version", "origin"]);
    for (name, kind) in [("poisson", "pde"), ("scaled-v", "test-norm"), ("native", "remesher")] {
        assert!(rows.contains(&vec![name, kind, env!("CARGO_PKG_VERSION"), "stock"]), "{listing}");
    }
}

#[test]
fn one_plugin_is_shown_with_its_options_and_their_defaults() {
    let sandbox = Sandbox::new();
    let details = sandbox.hpdpg(&["plugins", "poisson"]).succeeds().stdout;
    assert!(details.contains("reaction (coefficient; default 0)") && details.contains("boundary.robin.c"));
    assert!(!details.contains("velocity"), "{details}");
    sandbox.hpdpg(&["plugins", "poison"]).is_refused(&["no plugin `poison`", "did you mean `poisson`?"]);
}

#[test]
fn the_options_reference_is_up_to_date() {
    let page = Sandbox::new().hpdpg(&["plugins", "--markdown"]).succeeds().stdout;
    assert!(
        page == fs::read_to_string(repository("docs/plugins.md")).unwrap(),
        "docs/plugins.md is out of date; run `cargo run -- plugins --markdown > docs/plugins.md`"
    );
}
