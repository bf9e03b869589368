//! What was written for version 0.1.0 keeps working. `tests/fixtures/release` has its sources and a run of it.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::eval::eval;
use crate::support::{Outcome, Sandbox, assert_close, column, last, repository};

const KINDS: [&str; 6] = ["pde", "test-norm", "selection", "anisotropy", "goal", "remesher"];

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// A sandbox with the stored run as `run`, and its manifest as `corner.toml`.
fn stored_run() -> Sandbox {
    let sandbox = Sandbox::new();
    let files = ["run", "corner.toml"].map(|name| repository(&format!("tests/fixtures/release/{name}")));
    succeed(&mut sandbox.tool("cp", &["-R", &files[0], &files[1], "."]));
    sandbox
}

fn unpack(folder: &Path, members: &[&str]) {
    fs::create_dir_all(folder).unwrap();
    let archive = repository("tests/fixtures/release/sources.tar.gz");
    succeed(Command::new("tar").args(["-xzf", &archive]).args(members).current_dir(folder));
}

#[test]
fn its_run_is_repeated_with_the_same_first_row_columns_and_keys() {
    let sandbox = stored_run();
    let then = sandbox.history("run");
    let now = sandbox.run("run/manifest.toml", "again", &[]);
    for name in then.columns() {
        assert!(now.columns().contains(name), "the column `{name}` is gone");
    }
    for name in ["ndof", "unknowns", "energy_error", "l2_error", "h1_error", "goal_value"] {
        assert_close(column(&now, name)[0], column(&then, name)[0], 1e-6);
    }
    // An estimate may be improved, but not change its meaning.
    assert_close(column(&now, "dwr")[0], column(&then, "dwr")[0], 0.2);
    for key in sandbox.record("run").as_object().unwrap().keys() {
        assert!(sandbox.record("again").get(key).is_some(), "the key `{key}` of run.json is gone");
    }
    assert!(sandbox.list("run").iter().all(|name| sandbox.has(&format!("again/{name}"))));
}

#[test]
fn its_run_is_compared_with_a_new_one() {
    let sandbox = stored_run();
    sandbox.run("corner.toml", "new", &["adapt.cycles=0"]);
    sandbox.hpdpg(&["compare", "run", "new", "--out", "both"]).succeeds();
    let error = last(&sandbox.history("run"), "l2_error");
    let summary = sandbox.read("both/summary.csv");
    let row = summary.lines().find(|row| row.starts_with("run,done,")).unwrap();
    assert!(row.contains(&format!(",{error:?},")), "{summary}");
}

#[test]
fn its_run_is_evaluated_from_its_fields_and_from_its_checkpoints() {
    let sandbox = stored_run();
    let arguments = ["run", "--line", "-1,-0.7,0.6,1,9"];
    let (header, stored) = eval(&sandbox, &arguments);
    assert_eq!(header, "x,y,u,sigma_0,sigma_1");
    let bound = 1.5 * last(&sandbox.history("run"), "linf_error");
    assert!(
        stored.iter().all(|row| (row[2] - (2.0 * row[0]).sin() * row[1].exp()).abs() < bound),
        "{stored:?}"
    );
    fs::remove_file(sandbox.path("run/final.vtu")).unwrap();
    let solved = eval(&sandbox, &arguments).1;
    assert!(stored.concat().iter().zip(solved.concat()).all(|(a, b)| (a - b).abs() < 1e-7), "{solved:?}");
}

#[test]
fn its_run_is_resumed_with_the_choices_that_it_began_with() {
    for manifest in ["corner.toml", "run/manifest.toml"] {
        let sandbox = stored_run();
        let then = sandbox.history("run");
        let arguments = ["run", manifest, "--out", "run", "--resume", "--set", "adapt.cycles=6"];
        assert!(sandbox.hpdpg(&arguments).succeeds().stdout.contains("may differ from an unbroken run"));
        let now = sandbox.history("run");
        for name in then.columns() {
            assert_eq!(now.column(name)[..3], then.column(name), "{name}");
        }
        assert!(now.len() == 7 && last(&now, "energy_error") < 0.5 * last(&then, "energy_error"));
        assert!(sandbox.read("run/manifest.toml").contains("scaled-v"));
    }
}

#[test]
#[ignore = "slow"]
fn its_manifests_are_valid_and_adapt() {
    let sandbox = Sandbox::new();
    unpack(&sandbox.path("."), &["experiments"]);
    let mut adapted = 0;
    for folder in sandbox.list("experiments") {
        let names = sandbox.list(&format!("experiments/{folder}"));
        // The crack needs the elasticity plugin.
        for name in names.iter().filter(|name| name.ends_with(".toml") && !name.contains("crack")) {
            let manifest = format!("experiments/{folder}/{name}");
            sandbox.hpdpg(&["check", &manifest]).succeeds();
            if !sandbox.read(&manifest).contains("[sweep]") {
                let sets = ["adapt.cycles=1", "output={fields='none', report=false}"];
                assert_eq!(sandbox.run(&manifest, name, &sets).len(), 2);
                adapted += 1;
            }
        }
    }
    assert!(adapted >= 30, "{adapted}");
}

/// Builds that version's stock plugins and its example, as a third party's, and returns their libraries.
fn build_plugins(name: &str, framework: &str) -> Vec<PathBuf> {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let root = scratch.join("release").join(name);
    // Cargo tells crates apart by their paths within a workspace, so these must differ between the two.
    unpack(&root.join(name), &[]);
    let read = |path: &str| fs::read_to_string(root.join(name).join(path)).unwrap();
    let own = read("Cargo.toml").replace("path = \"framework/", &format!("path = \"{framework}/"));
    let shared: Vec<&str> = own.split("\n[").filter(|section| section.starts_with("workspace.")).collect();
    let members = format!("members = ['{name}/plugins/*', '{name}/examples/*']");
    let profile = "[profile.dev]\ndebug = false\nincremental = false";
    let manifest = format!("[workspace]\nresolver = '3'\n{members}\n{profile}\n[{}", shared.join("\n["));
    fs::write(root.join("Cargo.toml"), manifest).unwrap();
    fs::remove_file(root.join(name).join("Cargo.toml")).unwrap();
    let example = read("examples/elasticity/Cargo.toml");
    let package = example.split("hpdpg-sdk").next().unwrap();
    let example = format!("{package}hpdpg-sdk.workspace = true\n");
    fs::write(root.join(name).join("examples/elasticity/Cargo.toml"), example).unwrap();
    fs::copy(repository("Cargo.lock"), root.join("Cargo.lock")).unwrap();

    let target = scratch.join("target");
    succeed(Command::new(env!("CARGO")).arg("build").current_dir(&root).env("CARGO_TARGET_DIR", &target));
    let keep = |package: &str| {
        let file = format!("{DLL_PREFIX}hpdpg_{}{DLL_SUFFIX}", package.replace('-', "_"));
        fs::copy(target.join("debug").join(&file), root.join(&file)).unwrap();
        root.join(file)
    };
    KINDS.into_iter().chain(["elasticity"]).map(keep).collect()
}

/// Each of the plugins has a stock plugin's name, and so replaces it.
fn assert_plugins_work(libraries: &[PathBuf]) {
    let sandbox = stored_run();
    unpack(&sandbox.path("."), &["examples"]);
    let hpdpg = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env("HPDPG_PLUGIN_PATH", std::env::join_paths(libraries).unwrap());
        Outcome::of(command.spawn().unwrap())
    };
    hpdpg(&["run", "run/manifest.toml", "--out", "again"])
        .exits(0, &["`poisson`", "replaces the stock plugin"]);
    let record = sandbox.record("again");
    for kind in KINDS {
        let plugin = record["plugins"].as_array().unwrap().iter().find(|plugin| plugin["kind"] == kind);
        assert_ne!(plugin.unwrap()["origin"], "stock", "{kind}");
    }
    let [then, now] = ["run", "again"].map(|run| sandbox.history(run));
    assert_close(column(&now, "energy_error")[0], column(&then, "energy_error")[0], 1e-6);
    assert!(last(&now, "energy_error") < column(&now, "energy_error")[0]);

    let disc = "mesh.shape = 'disc'\nspace.order = 8\nadapt.cycles = 0\n\
        pde = { plugin = 'poisson', source = 1, boundary = [{ on = 'all', dirichlet = 0 }] }\n\
        goal.plugin = 'volume'";
    fs::write(sandbox.path("disc.toml"), disc).unwrap();
    hpdpg(&["run", "disc.toml", "--out", "disc"]).succeeds();
    assert_close(last(&sandbox.history("disc"), "goal_value"), std::f64::consts::FRAC_PI_8, 1e-9);

    hpdpg(&["check-plugin", libraries.last().unwrap().to_str().unwrap()]).succeeds();
    hpdpg(&["run", "examples/elasticity/smooth.toml", "--out", "solid", "--set", "adapt.cycles=4"])
        .succeeds();
    let errors = column(&sandbox.history("solid"), "l2_error");
    assert!(errors[4] < 0.1 * errors[0], "{errors:?}");
}

#[test]
#[ignore = "builds crates"]
fn its_plugins_work_as_built_with_its_sdk_and_as_rebuilt_with_todays() {
    assert_plugins_work(&build_plugins("binary", "binary/framework"));
    assert_plugins_work(&build_plugins("source", &repository("framework")));
}
