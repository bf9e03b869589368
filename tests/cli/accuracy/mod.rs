//! Asking for an accuracy: it is confirmed, or the run says why not.

mod family;
mod nonlinear;
mod runs;
mod stopping;
mod tables;
mod traps;

use serde_json::Value;

use crate::support::{Outcome, Sandbox, assert_close, repository};

/// A manifest of `tests/cases` without its `goal.exact`.
fn case(name: &str) -> String {
    let text = std::fs::read_to_string(repository(&format!("tests/cases/{name}.toml"))).unwrap();
    let (before, goal) = text.split_once("[goal]").unwrap_or((&text, ""));
    let goal: Vec<_> = goal.lines().filter(|line| !line.starts_with("exact")).collect();
    if goal.is_empty() { text.clone() } else { format!("{before}[goal]{}\n", goal.join("\n")) }
}

/// Runs a manifest into `out` with these `--set` values.
fn run(sandbox: &Sandbox, manifest: &str, sets: &[&str]) -> Outcome {
    sandbox.write("m.toml", manifest);
    let sets = sets.iter().flat_map(|set| ["--set", set]);
    sandbox.hpdpg(&["run", "m.toml", "--out", "out", "--force"].into_iter().chain(sets).collect::<Vec<_>>())
}

fn result(sandbox: &Sandbox) -> Value {
    sandbox.record("out")["result"].clone()
}

#[track_caller]
fn assert_reaches(manifest: &str, exact: f64, accuracy: f64) {
    assert_reaches_rounded(manifest, exact, 0.0, accuracy);
}

/// The same for a reference value that is off by up to `rounding`.
#[track_caller]
fn assert_reaches_rounded(manifest: &str, exact: f64, rounding: f64, accuracy: f64) {
    let sandbox = Sandbox::new();
    run(&sandbox, manifest, &["output.report=false"]).succeeds();
    let result = result(&sandbox);
    let bound = result["relative_error"].as_f64().unwrap();
    assert!(result["reached"] == true && bound <= accuracy && result["reason"].is_null(), "{result}");
    assert_close(result["value"].as_f64().unwrap(), exact, bound.max(1e-13) + rounding / exact.abs());
}

/// Asserts the exit status 3, the files of a whole run, and these words in the reason and on the terminal.
#[track_caller]
fn assert_gives_up(manifest: &str, sets: &[&str], words: &[&str]) -> Value {
    let sandbox = Sandbox::new();
    let outcome = run(&sandbox, manifest, sets).exits(3, &[]);
    let result = result(&sandbox);
    let reason = result["reason"].as_str().unwrap();
    assert!(result["reached"] == false && outcome.stdout.contains(reason), "{result}");
    assert!(words.iter().all(|word| reason.contains(word)), "{reason}");
    assert!(
        ["final.mesh", "final.vtu", "report.html"].iter().all(|file| sandbox.has(&format!("out/{file}")))
    );
    result
}
