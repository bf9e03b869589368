//! `hpdpg new-plugin`.

use super::{build, cargo};
use crate::support::{Outcome, Sandbox, repository, wait_for};

/// Generates a plugin, and does with it all that its README says. Returns its folder and library.
fn works_as_generated(kind: &str) -> (Sandbox, String) {
    let (sandbox, name) = (Sandbox::new(), format!("new-{}", kind.replace(" --", "-")));
    let arguments: Vec<&str> = kind.split(' ').collect();
    sandbox.hpdpg(&[&["new-plugin"], &arguments[..], &[&name, "--sdk", &repository("")]].concat()).succeeds();
    let library = build(&sandbox.path(&name), &name.replace('-', "_"));
    assert!(cargo(&sandbox.path(&name), &["test"]).contains("1 passed"));

    let manifest = format!("{name}/experiment.toml");
    sandbox.hpdpg(&["check-plugin", &library]).succeeds();
    sandbox.hpdpg(&["check-plugin", &library, "--manifest", &manifest]).succeeds();
    sandbox.hpdpg(&["run", &manifest, "--out", "run", "--plugin-path", &library]).succeeds();
    assert!(sandbox.record("run")["plugins"].to_string().contains(&format!("\"{name}\"")));
    let errors = sandbox.history("run").column(if kind == "goal" { "goal_error" } else { "l2_error" });
    assert!(errors[4].unwrap().abs() < 0.2 * errors[0].unwrap().abs(), "{errors:?}");
    let listing = sandbox.hpdpg(&["plugins", "--plugin-path", &library]).succeeds().stdout;
    assert!(listing.lines().any(|line| line.starts_with(&name) && line.contains("/debug/")), "{listing}");
    (sandbox, library)
}

#[test]
#[ignore = "builds crates"]
fn a_plugin_of_each_kind_builds_passes_its_test_and_the_checks_and_runs() {
    for kind in ["pde", "pde --nonlinear", "test-norm", "selection", "anisotropy", "goal", "remesher"] {
        works_as_generated(kind);
    }
}

#[test]
#[ignore = "builds crates"]
fn a_new_scheme_works_too_and_resumes_after_a_kill_with_the_same_history() {
    let (sandbox, library) = works_as_generated("scheme");
    let sets =
        ["pde.exact=atan(40*(x + y - 0.7))", "adapt.cycles=24", "adapt.growth=1", "output.report=false"]
            .map(|set| ["--set", set])
            .concat();
    let run = |out| {
        [&["run", "new-scheme/experiment.toml", "--plugin-path", &library, "--out", out], &sets[..]].concat()
    };
    sandbox.hpdpg(&run("whole")).succeeds();
    let mut child = sandbox.command(&run("killed")).spawn().unwrap();
    wait_for(&sandbox.path("killed/checkpoints/cycle-0012.state"));
    child.kill().unwrap();
    child.wait().unwrap();
    let before = crate::support::column(&sandbox.history("killed"), "energy_error");
    assert!(
        before.windows(2).any(|pair| pair[1] > pair[0]),
        "the scheme has nothing to remember: {before:?}"
    );
    sandbox.hpdpg(&[&run("killed")[..], &["--resume"]].concat()).succeeds();
    assert_eq!(sandbox.results("killed"), sandbox.results("whole"));
}

#[test]
#[ignore = "builds crates"]
fn a_plugin_that_would_abort_on_a_panic_does_not_compile() {
    let sandbox = Sandbox::new();
    sandbox.hpdpg(&["new-plugin", "goal", "aborts"]).succeeds();
    let arguments = ["rustc", "--manifest-path", "aborts/Cargo.toml", "--", "-C", "panic=abort"];
    let compiler = sandbox.tool(env!("CARGO"), &arguments).env("CARGO_TARGET_DIR", super::TARGET).spawn();
    Outcome::of(compiler.unwrap()).exits(101, &["a plugin needs `panic = \"unwind\"`"]);
}

#[test]
fn cargo_accepts_the_crate_in_another_workspace_as_a_member_or_not() {
    let sandbox = Sandbox::new();
    sandbox.write("Cargo.toml", "[workspace]\nmembers = ['crates/*']\nexclude = ['crates/apart']\n");
    for (folder, root, library) in [
        ("crates/member", "", " ../../target/release/"),
        ("crates/apart", "crates/apart", " target/release/"),
        ("other/Heat-2", "other/Heat-2", " target/release/libheat_2."),
    ] {
        let printed = sandbox.hpdpg(&["new-plugin", "pde", folder]).succeeds().stdout;
        assert!(printed.contains(library), "{printed}");
        let metadata = cargo(&sandbox.path(folder), &["metadata", "--no-deps", "--format-version", "1"]);
        let metadata: serde_json::Value = serde_json::from_str(&metadata).unwrap();
        let canonical = sandbox.path(root).canonicalize().unwrap();
        assert_eq!(metadata["workspace_root"].as_str(), canonical.to_str());
    }
}

#[test]
fn the_sdk_is_a_checkout_its_own_folder_or_a_git_url() {
    let sandbox = Sandbox::new();
    let dependency = |name: &str, sdk: &[&str]| {
        sandbox.hpdpg(&[&["new-plugin", "goal", name], sdk].concat()).succeeds();
        let package = sandbox.read(&format!("{name}/Cargo.toml"));
        package.lines().find(|line| line.starts_with("hpdpg-sdk")).unwrap().to_owned()
    };
    let by_default = dependency("a", &[]);
    assert!(by_default.contains("path = ") && by_default.contains("/framework/sdk"), "{by_default}");
    assert_eq!(dependency("b", &["--sdk", &repository("")]), by_default);
    assert_eq!(dependency("c", &["--sdk", &repository("framework/sdk")]), by_default);
    assert_eq!(dependency("d", &["--sdk", "file:///a/b"]), r#"hpdpg-sdk = { git = "file:///a/b" }"#);
    let not_the_sdk = repository("framework/abi");
    sandbox.hpdpg(&["new-plugin", "goal", "e", "--sdk", &not_the_sdk]).is_refused(&[&not_the_sdk, "git URL"]);
    assert!(!sandbox.has("e"));
}

#[test]
fn bad_kinds_and_names_are_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    for (kind, name, words) in [
        ("solver", "heat", "the kinds are: pde, test-norm"),
        ("pde", "two words", "cannot name a crate"),
        ("pde", "2d", "start with a letter"),
        ("pde", "wärme", "ASCII"),
        ("pde", "std", "every plugin links"),
        ("pde", "deep/poisson", "stock pde plugin"),
    ] {
        sandbox.hpdpg(&["new-plugin", kind, name]).is_refused(&[words]);
    }
    assert_eq!(sandbox.list(""), ["small.toml"]);
}

#[test]
fn an_empty_folder_is_filled_but_nothing_is_overwritten() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("heat")).unwrap();
    let inside = sandbox.command(&["new-plugin", "pde", "."]).current_dir(sandbox.path("heat")).spawn();
    Outcome::of(inside.unwrap()).succeeds();
    assert!(sandbox.read("heat/src/lib.rs").contains(r#"NAME: &str = "heat""#));
    sandbox.write("heat/src/lib.rs", "mine");
    sandbox.write("file", "mine");
    for (taken, file) in [("heat", "heat/src/lib.rs"), ("file", "file")] {
        sandbox.hpdpg(&["new-plugin", "pde", taken]).is_refused(&["already exists"]);
        assert_eq!(sandbox.read(file), "mine");
    }
}
