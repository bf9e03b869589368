//! Hashes the sources of the stock plugins, so that a run can tell when they have changed.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The crates of the framework that plugins link.
const SHARED: [&str; 4] = ["../abi", "../expr", "../mesh", "../sdk"];

const LOCK: &str = "../../Cargo.lock";

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for folder in entries(Path::new("../../plugins"))?.into_iter().chain(SHARED.map(PathBuf::from)) {
        let sources = folder.join("src");
        if sources.is_dir() {
            println!("cargo::rerun-if-changed={}", sources.display());
            hash(&sources, &mut hasher)?;
        }
    }
    println!("cargo::rerun-if-changed={LOCK}");
    hasher.write(&fs::read(LOCK).unwrap_or_default());
    println!("cargo::rustc-env=HPDPG_STOCK_SOURCES={:016x}", hasher.finish());
    Ok(())
}

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        return entries(path)?.iter().try_for_each(|entry| hash(entry, hasher));
    }
    if path.extension().is_some_and(|extension| extension == "rs") {
        hasher.write(&fs::read(path)?);
    }
    Ok(())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
