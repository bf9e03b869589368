//! Old plugins keep working: hosts built from patched copies of `framework/abi` meet the frozen ABIs.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use hpdpg_abi::ABI_VERSION;
use hpdpg_loader::{PLUGIN_PATH_VARIABLE, open_library};

use crate::assert_says;
use crate::scratch::{Scratch, source};

const ON_THE_ABI: &str = "hpdpg-abi.workspace = true";

/// The fixture plugin's number is 2 * 3 * 5; see `tests/fixtures/abi/plugin.rs` for what it does with it.
const ANSWERS: &str = "length 30\nweights [15.0]\ngoal 61\nvertices [[30.0, 7.0]]\n";

/// Each trait with its file. The host implements the last three; plugins implement the others.
const TRAITS: [(&str, &str); 12] = [
    ("Anisotropy", "strategy"),
    ("Function", "coefficient"),
    ("Goal", "goal"),
    ("Pde", "system"),
    ("Plugin", "plugin"),
    ("Remesher", "mesh"),
    ("Scheme", "scheme"),
    ("Selection", "strategy"),
    ("TestNorm", "norm"),
    ("Setup", "setup"),
    ("Step", "scheme"),
    ("View", "strategy"),
];

/// The fixture as built against each released ABI, from version 1 on.
static OLD_PLUGINS: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    [1, 2].map(|version| {
        let mut scratch = Scratch::new(&format!("old_plugin_{version}"));
        scratch.write("abi/Cargo.toml", source(&format!("tests/fixtures/abi/frozen-{version}.toml")));
        scratch.write("abi/src/lib.rs", source(&format!("tests/fixtures/abi/frozen-{version}.rs")));
        scratch.library("abi/plugin.rs", ON_THE_ABI, "frozen")
    })
});

static GROWN_PLUGIN: LazyLock<PathBuf> =
    LazyLock::new(|| grown("grown_plugin").library("abi/plugin.rs", ON_THE_ABI, "grown"));

static GROWN_HOST: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut scratch = with_loader(grown("grown_host"));
    let listing = "describe(root.plugins()(),";
    let report = r#"describe({ println!("added field {:?}", root.added()); root.plugins()() },"#;
    scratch.replace("loader/src/library.rs", listing, report);
    host(scratch, "grown")
});

fn current(name: &str) -> Scratch {
    let mut scratch = Scratch::new(name);
    scratch.copy_crate("abi");
    scratch
}

/// The ABI after a release that appended a method to every trait and a field to `Library`.
fn grown(name: &str) -> Scratch {
    let mut scratch = current(name);
    let method = "    fn added(&self, number: u32) -> u32 {\n        number + 1\n    }";
    for (name, file) in TRAITS {
        scratch.edit(&format!("abi/src/{file}.rs"), |text| append(text, &format!("trait {name}"), method));
    }
    scratch.edit("abi/src/library.rs", |text| append(text, "struct Library", "pub added: u32,"));
    scratch.replace("abi/src/library.rs", "$crate::Library {", "$crate::Library { added: 9,");
    scratch.replace("abi/Cargo.toml", "version = \"1.", "version = \"1.1");
    raise_abi_version(&mut scratch);
    scratch
}

fn raise_abi_version(scratch: &mut Scratch) {
    let constant = |version| format!("ABI_VERSION: u32 = {version};");
    scratch.replace("abi/src/library.rs", &constant(ABI_VERSION), &constant(ABI_VERSION + 1));
}

/// The bytes of an item, up to its closing brace.
fn span(text: &str, item: &str) -> std::ops::Range<usize> {
    let start = [':', ' '].iter().find_map(|next| text.find(&format!("pub {item}{next}"))).expect(item);
    start..start + text[start..].find("\n}").unwrap()
}

fn append(text: &str, item: &str, member: &str) -> String {
    let (before, after) = text.split_at(span(text, item).end);
    format!("{before}\n{member}{after}")
}

/// Adds the real loader, with no stock plugins, and of the SDK only the kinds.
fn with_loader(mut scratch: Scratch) -> Scratch {
    scratch.copy_crate("loader");
    let package = "[package]\nname = \"hpdpg-sdk\"\nedition = \"2024\"";
    scratch.write("sdk/Cargo.toml", format!("{package}\n[dependencies]\nthiserror.workspace = true"));
    scratch.write("sdk/src/lib.rs", source("framework/sdk/src/kind.rs"));
    scratch.edit("loader/Cargo.toml", |text| text.replace("hpdpg-test-library", "# "));
    let package = "[package]\nname = \"hpdpg-stock\"\nedition = \"2024\"";
    scratch.write("stock/Cargo.toml", format!("{package}\n[dependencies]\nhpdpg-abi.workspace = true"));
    let stock = source("framework/stock/src/lib.rs").replace("env!(", "concat!(");
    scratch.write("stock/src/lib.rs", format!("{}= &[];", stock.split_once("= &[").unwrap().0));
    scratch
}

fn host(scratch: Scratch, feature: &str) -> PathBuf {
    scratch.program("abi/host.rs", &format!("{ON_THE_ABI}\nhpdpg-loader.workspace = true"), feature)
}

/// The host's answers, or its error.
fn run(host: &Path, library: &Path) -> Result<String, String> {
    let output = Command::new(host).env(PLUGIN_PATH_VARIABLE, library).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

/// The compatibility check: what a host built with this ABI makes of each frozen plugin.
fn run_old_plugins(abi: Scratch) -> [Result<String, String>; 2] {
    let host = host(with_loader(abi), "current");
    OLD_PLUGINS.each_ref().map(|plugin| run(&host, plugin))
}

#[test]
#[ignore = "builds crates"]
fn todays_abi_runs_plugins_built_against_the_frozen_ones() {
    for answers in run_old_plugins(current("todays_host")) {
        assert_eq!(answers.as_deref(), Ok(ANSWERS), "framework/abi breaks old plugins; see docs/abi.md");
    }
}

#[test]
#[ignore = "builds crates"]
fn a_grown_host_runs_old_plugins_with_the_defaults() {
    for plugin in &*OLD_PLUGINS {
        assert_eq!(run(&GROWN_HOST, plugin), Ok(format!("added field None\n{ANSWERS}added method 11\n")));
    }
}

#[test]
#[ignore = "builds crates"]
fn a_grown_host_reaches_the_additions_of_a_grown_plugin() {
    let expected = format!("added field Some(9)\n{ANSWERS}added method 20\n");
    assert_eq!(run(&GROWN_HOST, &GROWN_PLUGIN), Ok(expected));
}

#[test]
#[ignore = "builds crates"]
fn a_plugin_newer_than_the_host_is_refused() {
    assert_says(open_library(&GROWN_PLUGIN).unwrap_err(), &["grown_plugin", "needs a newer plugin ABI"]);

    let mut same_types = current("renumbered");
    raise_abi_version(&mut same_types);
    let library = same_types.library("abi/plugin.rs", ON_THE_ABI, "current");
    assert_says(open_library(&library).unwrap_err(), &["renumbered", "needs a newer plugin ABI"]);
}

#[test]
#[ignore = "builds crates"]
fn the_check_fails_on_each_kind_of_breaking_change() {
    type Change = fn(&str) -> String;
    let changes: [(&str, &str, Change, &str); 7] = [
        ("swapped_fields", "src/coefficient.rs", |text| swap(text, "pub x:", "pub y:"), "`x` where"),
        ("swapped_variants", "src/system.rs", |text| swap(text, "Primary,", "Gradient,"), "`FieldRole`"),
        (
            "swapped_methods",
            "src/strategy.rs",
            |text| swap(text, "fn errors", "fn dual_indicators"),
            "`errors`",
        ),
        ("retyped_field", "src/mesh.rs", |text| text.replace("pub tag: i32", "pub tag: u32"), "`EdgeData`"),
        ("retyped_argument", "src/strategy.rs", |text| text.replace("side: usize", "side: isize"), "`View`"),
        (
            "longer_struct",
            "src/strategy.rs",
            |text| append(text, "struct Shape", "pub z: f64,").replace("gain: 1.0 }", "gain: 1.0, z: 0.0 }"),
            "`Shape`",
        ),
        (
            "major_version",
            "Cargo.toml",
            |text| text.replace("version = \"1.", "version = \"2."),
            "version 1.",
        ),
    ];
    for (name, file, change, culprit) in changes {
        let mut scratch = current(name);
        scratch.edit(&format!("abi/{file}"), change);
        for answers in run_old_plugins(scratch) {
            assert_says(answers.expect_err(name), &["old_plugin", "incompatible plugin ABI", culprit]);
        }
    }
}

#[test]
#[ignore = "builds crates"]
fn the_check_fails_on_a_change_to_what_version_2_added() {
    let mut scratch = current("swapped_services");
    scratch.edit("abi/src/scheme.rs", |text| swap(text, "fn budget(", "fn present_budget("));
    let [first, second] = run_old_plugins(scratch);
    assert_eq!(first.as_deref(), Ok(ANSWERS));
    assert_says(second.unwrap_err(), &["old_plugin_2", "incompatible plugin ABI", "`budget`"]);
}

fn swap(text: &str, first: &str, second: &str) -> String {
    text.replace(first, "\0").replace(second, first).replace('\0', second)
}

/// Whether a method after the one marked `last_prefix_field` has no body. Layouts do not show this.
fn lacks_a_default(text: &str, name: &str) -> bool {
    let (_, suffix) = text[span(text, &format!("trait {name}"))].split_once("last_prefix_field").unwrap();
    let has_body = |method: &str| method.lines().any(|line| line == "    }" || line.ends_with("{}"));
    !suffix.split("\n    fn ").skip(2).all(has_body)
}

#[test]
fn every_appended_method_that_an_old_plugin_lacks_has_a_default() {
    for (name, file) in &TRAITS[..TRAITS.len() - 3] {
        let text = source(&format!("framework/abi/src/{file}.rs"));
        assert!(!lacks_a_default(&text, name), "a method appended to {name} needs a default body");
        let with = |method| append(&text, &format!("trait {name}"), method);
        assert!(lacks_a_default(&with("    fn added(&self) -> u32;"), name));
        assert!(!lacks_a_default(&with("    fn added(&self) -> u32 {\n        0\n    }"), name));
    }
}
