//! Throw-away cargo workspaces, built offline and unoptimised into one shared target folder.

use std::collections::BTreeMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// The text of a file in the repository.
pub fn source(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap()
}

/// The sources of a workspace whose crates are in the folders `abi`, `loader`, `sdk`, `stock` and `top`.
pub struct Scratch {
    name: String,
    files: BTreeMap<String, String>,
}

impl Scratch {
    /// No two tests may use one name.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), files: BTreeMap::new() }
    }

    pub fn write(&mut self, path: &str, text: impl Into<String>) {
        self.files.insert(path.to_owned(), text.into());
    }

    /// Copies a crate of `framework/`.
    pub fn copy_crate(&mut self, name: &str) {
        self.write(&format!("{name}/Cargo.toml"), source(&format!("framework/{name}/Cargo.toml")));
        for entry in repository(&format!("framework/{name}/src")).read_dir().unwrap() {
            let path = format!("{name}/src/{}", entry.unwrap().file_name().display());
            self.write(&path, source(&format!("framework/{path}")));
        }
    }

    pub fn edit(&mut self, path: &str, change: impl FnOnce(&str) -> String) {
        let changed = change(&self.files[path]);
        assert_ne!(changed, self.files[path], "the patch of {path} no longer applies");
        self.write(path, changed);
    }

    pub fn replace(&mut self, path: &str, old: &str, new: &str) {
        self.edit(path, |text| text.replacen(old, new, 1));
    }

    /// Builds a fixture as a shared library with one feature switched on.
    pub fn library(mut self, fixture: &str, dependencies: &str, feature: &str) -> PathBuf {
        self.write("top/src/lib.rs", source(&format!("tests/fixtures/{fixture}")));
        let folder = self.build(&format!("{dependencies}\n[lib]\ncrate-type = [\"cdylib\"]"), feature);
        folder.join(format!("{DLL_PREFIX}{}{DLL_SUFFIX}", self.name))
    }

    /// Builds a fixture as a program with one feature switched on.
    pub fn program(mut self, fixture: &str, dependencies: &str, feature: &str) -> PathBuf {
        self.write("top/src/main.rs", source(&format!("tests/fixtures/{fixture}")));
        self.build(dependencies, feature).join(format!("{}{EXE_SUFFIX}", self.name))
    }

    fn build(&mut self, dependencies: &str, feature: &str) -> PathBuf {
        let name = self.name.clone();
        let package = format!("[package]\nname = {name:?}\nedition = \"2024\"\n");
        let features = format!("[features]\ndefault = [{feature:?}]\n{feature} = []\n");
        self.write("top/Cargo.toml", format!("{package}{features}[dependencies]\n{dependencies}\n"));

        let shared = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let root = shared.join("workspaces").join(&name);
        // Cargo tells crates apart by their paths within a workspace, so these must differ between workspaces.
        for (path, text) in &self.files {
            write_if_changed(&root.join(&name).join(path), text);
        }
        write_if_changed(&root.join("Cargo.toml"), &workspace_manifest(&name));
        write_if_changed(&root.join("Cargo.lock"), &source("Cargo.lock"));

        let target = shared.join("target");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline", "--quiet"]).current_dir(root);
        let output = cargo.env("CARGO_TARGET_DIR", &target).env("CARGO_BUILD_BUILD_DIR", &target).output();
        let output = output.unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        target.join("debug")
    }
}

/// The repository's own versions and lints, without its members and profiles.
fn workspace_manifest(folder: &str) -> String {
    let real = source("Cargo.toml").replace("path = \"framework/", &format!("path = \"{folder}/"));
    let sections: Vec<&str> = real.split("\n[").filter(|section| section.starts_with("workspace.")).collect();
    let own = format!("[workspace]\nresolver = \"3\"\nmembers = [\"{folder}/top\"]\n");
    format!("{own}[profile.dev]\ndebug = false\nincremental = false\n[{}", sections.join("\n["))
}

/// Leaves the time of an unchanged file alone, so that cargo does not compile it again.
fn write_if_changed(path: &Path, text: &str) {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
}
