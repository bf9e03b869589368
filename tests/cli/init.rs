//! The shipped experiments, outside the checkout.

use crate::support::Sandbox;

#[test]
fn every_listed_experiment_is_written_with_what_it_needs_and_is_valid() {
    let listing = Sandbox::new().hpdpg(&["init"]).succeeds().stdout;
    let names: Vec<_> = listing.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"boundary-layer"));
    for name in names {
        let sandbox = Sandbox::new();
        sandbox.hpdpg(&["init", name]).succeeds();
        sandbox.hpdpg(&["check", &format!("{name}.toml")]).succeeds();
    }
}

#[test]
fn init_never_overwrites_and_suggests_a_name() {
    let sandbox = Sandbox::new();
    sandbox.write("boundary-layer.toml", "mine");
    sandbox.hpdpg(&["init", "boundary-layer"]).is_refused(&["already exists"]);
    assert_eq!(sandbox.read("boundary-layer.toml"), "mine");
    sandbox.hpdpg(&["init", "boundry-layer"]).is_refused(&["did you mean `boundary-layer`"]);
}
