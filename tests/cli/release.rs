//! What was written for a release keeps working. `tests/fixtures/release` has the sources and runs of each.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::SystemTime;

use crate::eval::eval;
use crate::support::{Outcome, Sandbox, assert_close, column, last, repository};

/// A release, whose stored run has two cycles and the solution `sin(2 x) exp(y)`.
struct Release {
    folder: &'static str,
    /// The name of the stored run's folder and manifest.
    run: &'static str,
    /// The header that `eval` prints for it.
    fields: &'static str,
    /// A line through its domain.
    line: &'static str,
    /// Its test norm.
    norm: &'static str,
    /// The share by which a solve may differ from the stored one.
    tolerance: f64,
    kinds: &'static [&'static str],
    /// How many of its manifests are no sweeps, at least.
    plain_manifests: usize,
}

const FIRST: Release = Release {
    folder: "abi-1",
    run: "corner",
    fields: "x,y,u,sigma_0,sigma_1",
    line: "-1,-0.7,0.6,1,9",
    norm: "scaled-v",
    tolerance: 1e-6,
    kinds: &["pde", "test-norm", "selection", "anisotropy", "goal", "remesher"],
    plain_manifests: 30,
};

/// Its run is nonlinear, and its iteration stopped where the errors of the first solve were 2% from their limit.
const SECOND: Release = Release {
    folder: "abi-2",
    run: "disc",
    fields: "x,y,u,grad_u_0,grad_u_1",
    line: "-0.7,-0.7,0.6,0.79,9",
    norm: "balanced",
    tolerance: 3e-2,
    kinds: &["pde", "test-norm", "selection", "anisotropy", "goal", "remesher", "scheme"],
    plain_manifests: 47,
};

const RELEASES: [Release; 2] = [FIRST, SECOND];

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

impl Release {
    fn fixture(&self, name: &str) -> String {
        repository(&format!("tests/fixtures/release/{}/{name}", self.folder))
    }

    /// A sandbox with a stored run as `run`, and the manifest that made it as `original.toml`.
    fn stored(&self, run: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        succeed(&mut sandbox.tool("cp", &["-R", &self.fixture(run), "run"]));
        fs::copy(self.fixture(&format!("{run}.toml")), sandbox.path("original.toml")).unwrap();
        sandbox
    }

    fn unpack(&self, folder: &Path, members: &[&str]) {
        fs::create_dir_all(folder).unwrap();
        let archive = self.fixture("sources.tar.gz");
        succeed(Command::new("tar").args(["-xzf", &archive]).args(members).current_dir(folder));
    }
}

#[test]
fn a_run_is_repeated_with_the_same_first_row_columns_and_keys() {
    for release in RELEASES {
        let sandbox = release.stored(release.run);
        let then = sandbox.history("run");
        let now = sandbox.run("run/manifest.toml", "again", &[]);
        for name in then.columns() {
            assert!(now.columns().contains(name), "the column `{name}` is gone");
        }
        for name in ["ndof", "unknowns", "energy_error", "l2_error", "h1_error", "goal_value"] {
            assert_close(column(&now, name)[0], column(&then, name)[0], release.tolerance);
        }
        // An estimate may be improved, but not change its meaning.
        assert_close(column(&now, "dwr")[0], column(&then, "dwr")[0], 0.2);
        let [then, now] = ["run", "again"].map(|run| sandbox.record(run));
        for (then, now) in [(&then, &now), (&then["result"], &now["result"])] {
            for key in then.as_object().into_iter().flat_map(|object| object.keys()) {
                assert!(now.get(key).is_some(), "the key `{key}` of run.json is gone");
            }
        }
        assert!(sandbox.list("run").iter().all(|name| sandbox.has(&format!("again/{name}"))));
    }
}

#[test]
fn a_run_is_compared_with_a_new_one() {
    for release in RELEASES {
        let sandbox = release.stored(release.run);
        sandbox.run("original.toml", "new", &["adapt.cycles=0"]);
        sandbox.hpdpg(&["compare", "run", "new", "--out", "both"]).succeeds();
        let error = last(&sandbox.history("run"), "l2_error");
        let summary = sandbox.read("both/summary.csv");
        let row = summary.lines().find(|row| row.starts_with("run,done,")).unwrap();
        assert!(row.contains(&format!(",{error:?},")), "{summary}");
        assert!(sandbox.read("both/report.html").contains("Wall time stands in for processor time in: run."));
    }
}

#[test]
fn a_run_is_evaluated_from_its_fields_and_from_its_checkpoints() {
    for release in RELEASES {
        let sandbox = release.stored(release.run);
        let arguments = ["run", "--line", release.line];
        let (header, stored) = eval(&sandbox, &arguments);
        assert_eq!(header, release.fields);
        let bound = 1.5 * last(&sandbox.history("run"), "linf_error");
        let is_near = |row: &Vec<f64>| (row[2] - (2.0 * row[0]).sin() * row[1].exp()).abs() < bound;
        assert!(stored.iter().all(is_near), "{stored:?}");
        fs::remove_file(sandbox.path("run/final.vtu")).unwrap();
        let solved = eval(&sandbox, &arguments).1;
        let agree = |(a, b): (&f64, f64)| (a - b).abs() < 0.1 * release.tolerance;
        assert!(stored.concat().iter().zip(solved.concat()).all(agree), "{solved:?}");
    }
}

#[test]
fn a_run_is_resumed_with_the_choices_that_it_began_with() {
    for release in RELEASES {
        for manifest in ["original.toml", "run/manifest.toml"] {
            let sandbox = release.stored(release.run);
            let then = sandbox.history("run");
            let arguments = ["run", manifest, "--out", "run", "--resume", "--set", "adapt.cycles=6"];
            assert!(sandbox.hpdpg(&arguments).succeeds().stdout.contains("may differ from an unbroken run"));
            let now = sandbox.history("run");
            for name in then.columns() {
                assert_eq!(now.column(name)[..3], then.column(name), "{name}");
            }
            assert!(now.len() == 7 && last(&now, "energy_error") < 0.5 * last(&then, "energy_error"));
            let resolved = sandbox.read("run/manifest.toml");
            assert!(resolved.contains(release.norm) && resolved.contains("\"nearest\""), "{resolved}");
        }
    }
}

/// Those releases wrote the limit for a `max_dofs` that was not given, and took the limit for none.
#[test]
fn a_run_goes_on_to_a_finer_accuracy_with_its_boundary_values_and_no_max_dofs() {
    let limit = ["--set", "adapt.max_dofs=20000000"];
    for (manifest, more) in [("original.toml", &[][..]), ("original.toml", &limit), ("resolved.toml", &[])] {
        let sandbox = SECOND.stored("accurate");
        sandbox.write("resolved.toml", sandbox.read("run/manifest.toml"));
        let then = sandbox.record("run")["result"].clone();
        for accuracy in ["adapt.accuracy=1e-5", "adapt.accuracy=1e-6"] {
            sandbox
                .hpdpg(&[&["run", manifest, "--out", "run", "--resume", "--set", accuracy], more].concat())
                .succeeds();
            let resolved = sandbox.read("run/manifest.toml");
            assert!(!resolved.contains("max_dofs") && resolved.contains("\"moments\""), "{resolved}");
        }
        let value = sandbox.record("run")["result"]["value"].as_f64().unwrap();
        assert_close(then["value"].as_f64().unwrap(), value, then["relative_error"].as_f64().unwrap());
    }
}

#[test]
fn a_stored_manifest_is_repeated_with_no_max_dofs_unless_it_has_another_than_the_limit() {
    let sandbox = FIRST.stored(FIRST.run);
    for (out, set) in [("default", "space.boundary_values=moments"), ("stated", "adapt.max_dofs=19999999")] {
        sandbox.run("run/manifest.toml", out, &["adapt.cycles=0", set]);
        assert_eq!(sandbox.read(&format!("{out}/manifest.toml")).contains("max_dofs"), out == "stated");
    }
}

#[test]
#[ignore = "slow"]
fn the_manifests_are_valid_and_adapt() {
    let mut seen = Vec::new();
    for release in RELEASES {
        let sandbox = Sandbox::new();
        release.unpack(&sandbox.path("."), &["experiments"]);
        let mut plain = 0;
        for folder in sandbox.list("experiments") {
            let names = sandbox.list(&format!("experiments/{folder}"));
            // The crack needs the elasticity plugin.
            for name in names.iter().filter(|name| name.ends_with(".toml") && !name.contains("crack")) {
                let manifest = format!("experiments/{folder}/{name}");
                let text = sandbox.read(&manifest);
                let is_plain = !text.contains("[sweep]");
                plain += usize::from(is_plain);
                sandbox.hpdpg(&["check", &manifest]).succeeds();
                if is_plain && !seen.contains(&text) {
                    assert_adapts_once(&sandbox, &manifest, name);
                    seen.push(text);
                }
            }
        }
        assert!(plain >= release.plain_manifests, "{plain}");
    }
}

#[track_caller]
fn assert_adapts_once(sandbox: &Sandbox, manifest: &str, out: &str) {
    let sets = ["--set", "adapt.cycles=1", "--set", "output={fields='none', report=false}"];
    let outcome = sandbox.hpdpg(&[&["run", manifest, "--out", out], &sets[..]].concat());
    let (record, rows) = (sandbox.record(out), sandbox.history(out).len());
    // One cycle may fall short of an accuracy, and the first mesh may reach it.
    let reached = record["result"]["reached"].as_bool();
    let is_short = reached == Some(false) && outcome.status == Some(3);
    assert!(outcome.status == Some(0) || is_short, "{manifest}: {outcome:?}");
    assert!(rows == 2 || reached == Some(true), "{manifest}: {outcome:?}");
}

/// Builds a release's stock plugins and its example, as a third party's, and returns their libraries. They get
/// that release's SDK unless another `framework` is given.
fn build_plugins(release: &Release, framework: Option<&str>) -> Vec<PathBuf> {
    /// All these builds write libraries of the same names into one folder.
    static TARGET: Mutex<()> = Mutex::new(());
    let _alone = TARGET.lock();
    let name = &format!("{}-{}", release.folder, if framework.is_some() { "source" } else { "binary" });
    let framework = framework.map_or(format!("{name}/framework"), str::to_owned);
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let root = scratch.join("release").join(name);
    // Cargo tells crates apart by their paths within a workspace, so these must differ between the builds.
    let sources = root.join(name);
    release.unpack(&sources, &[]);
    let read = |path: &str| fs::read_to_string(sources.join(path)).unwrap();
    let own = read("Cargo.toml").replace("path = \"framework/", &format!("path = \"{framework}/"));
    let shared: Vec<&str> = own.split("\n[").filter(|section| section.starts_with("workspace.")).collect();
    let members = format!("members = ['{name}/plugins/*', '{name}/examples/elasticity']");
    let profile = "[profile.dev]\ndebug = false\nincremental = false";
    let manifest = format!("[workspace]\nresolver = '3'\n{members}\n{profile}\n[{}", shared.join("\n["));
    fs::write(root.join("Cargo.toml"), manifest).unwrap();
    fs::remove_file(sources.join("Cargo.toml")).unwrap();
    let example = read("examples/elasticity/Cargo.toml");
    let package = example.split("hpdpg-sdk").next().unwrap();
    let example = format!("{package}hpdpg-sdk.workspace = true\n");
    fs::write(sources.join("examples/elasticity/Cargo.toml"), example).unwrap();
    fs::copy(repository("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    // Cargo would take another build's library for this one's, were the sources older than that.
    for package in
        release.kinds.iter().map(|kind| format!("plugins/{kind}")).chain(["examples/elasticity".into()])
    {
        File::open(sources.join(package).join("src/lib.rs"))
            .unwrap()
            .set_modified(SystemTime::now())
            .unwrap();
    }

    let target = scratch.join("target");
    succeed(Command::new(env!("CARGO")).arg("build").current_dir(&root).env("CARGO_TARGET_DIR", &target));
    let keep = |package: &&str| {
        let file = format!("{DLL_PREFIX}hpdpg_{}{DLL_SUFFIX}", package.replace('-', "_"));
        fs::copy(target.join("debug").join(&file), root.join(&file)).unwrap();
        root.join(file)
    };
    release.kinds.iter().chain(&["elasticity"]).map(keep).collect()
}

/// Each of the plugins has a stock plugin's name, and so replaces it.
fn assert_plugins_work(release: &Release, libraries: &[PathBuf], has_todays_sdk: bool) {
    let sandbox = release.stored(release.run);
    release.unpack(&sandbox.path("."), &["examples"]);
    let hpdpg = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env("HPDPG_PLUGIN_PATH", std::env::join_paths(libraries).unwrap());
        Outcome::of(command.spawn().unwrap())
    };
    hpdpg(&["run", "run/manifest.toml", "--out", "again"]).exits(0, &["replaces the stock plugin"]);
    let record = sandbox.record("again");
    for &kind in release.kinds {
        let plugin = record["plugins"].as_array().unwrap().iter().find(|plugin| plugin["kind"] == kind);
        assert_ne!(plugin.unwrap()["origin"], "stock", "{kind}");
    }
    let [then, now] = ["run", "again"].map(|run| sandbox.history(run));
    assert_close(column(&now, "energy_error")[0], column(&then, "energy_error")[0], release.tolerance);
    assert!(last(&now, "energy_error") < column(&now, "energy_error")[0]);

    let disc = "mesh.shape = 'disc'\nspace.order = 8\nadapt.cycles = 0\n\
        pde = { plugin = 'poisson', source = 1, boundary = [{ on = 'all', dirichlet = 0 }] }\n\
        goal.plugin = 'volume'";
    fs::write(sandbox.path("disc.toml"), disc).unwrap();
    hpdpg(&["run", "disc.toml", "--out", "disc"]).succeeds();
    assert_close(last(&sandbox.history("disc"), "goal_value"), std::f64::consts::FRAC_PI_8, 1e-9);

    let table = ["--set", "data.k={ x = [-1, 1], values = [1, 1] }", "--set", "functions.f='k(x)'"];
    hpdpg(&[&["run", "disc.toml", "--out", "unused"], &table[..]].concat()).succeeds();
    let used = hpdpg(&[&["run", "disc.toml", "--out", "used", "--set", "pde.source=f"], &table[..]].concat());
    if has_todays_sdk {
        used.succeeds();
    } else {
        used.is_refused(&["`f` needs a table", "rebuild"]);
    }

    hpdpg(&["check-plugin", libraries.last().unwrap().to_str().unwrap()]).succeeds();
    hpdpg(&["run", "examples/elasticity/smooth.toml", "--out", "solid", "--set", "adapt.cycles=4"])
        .succeeds();
    let errors = column(&sandbox.history("solid"), "l2_error");
    assert!(errors[4] < 0.1 * errors[0], "{errors:?}");
}

fn assert_binaries_and_sources_work(release: &Release) {
    for framework in [None, Some(&*repository("framework"))] {
        assert_plugins_work(release, &build_plugins(release, framework), framework.is_some());
    }
}

#[test]
#[ignore = "builds crates"]
fn plugins_of_abi_1_work_as_built_with_their_sdk_and_as_rebuilt_with_todays() {
    assert_binaries_and_sources_work(&FIRST);
}

#[test]
#[ignore = "builds crates"]
fn plugins_of_abi_2_work_as_built_with_their_sdk_and_as_rebuilt_with_todays() {
    assert_binaries_and_sources_work(&SECOND);
}
