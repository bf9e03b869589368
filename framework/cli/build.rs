//! Lists the manifests, meshes and tables under `experiments/`, for `hpdpg init` to embed.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Relative to this package, so that moving the checkout rebuilds nothing.
const EXPERIMENTS: &str = "../../experiments";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={EXPERIMENTS}");
    let mut files = BTreeMap::new();
    collect(Path::new(EXPERIMENTS), &mut files)?;
    let mut list = "&[".to_owned();
    for (name, path) in files {
        let group = path.strip_prefix(EXPERIMENTS)?.parent().unwrap_or(Path::new(""));
        let bytes = format!("include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
        list += &format!("Shipped {{ name: {name:?}, group: {group:?}, bytes: {bytes} }},");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("experiments.rs"), list + "]")?)
}

fn collect(folder: &Path, files: &mut BTreeMap<String, PathBuf>) -> Result<(), Box<dyn Error>> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_input = [".toml", ".msh", ".mesh", ".csv"].iter().any(|ending| name.ends_with(ending));
        // Results, left by running an experiment where it lies, are not experiments.
        if name.starts_with('.') || name == "runs" || path.join("run.json").exists() {
            continue;
        }
        if path.is_dir() {
            collect(&path, files)?;
        } else if is_input && let Some(other) = files.insert(name, path.clone()) {
            return Err(format!("{} and {} need different names", other.display(), path.display()).into());
        }
    }
    Ok(())
}
