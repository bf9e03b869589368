//! Where a new crate finds the SDK.

use std::path::{Path, PathBuf};

use super::ScaffoldError;
use super::workspace::read_package;

const BUILT_FROM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../sdk");

/// The SDK's entry among the dependencies in `Cargo.toml`.
pub(super) fn dependency(given: Option<&str>) -> Result<String, ScaffoldError> {
    let folder = match given {
        Some(url) if url.contains("://") => return Ok(format!("{{ git = {} }}", toml::Value::from(url))),
        Some(path) => find(Path::new(path)).ok_or_else(|| ScaffoldError::NoSdk(path.into()))?,
        None => find(Path::new(BUILT_FROM)).ok_or(ScaffoldError::SourceGone)?,
    };
    let text = folder.to_str().ok_or_else(|| ScaffoldError::NotText(folder.clone()))?;
    Ok(format!("{{ path = {} }}", toml::Value::from(text)))
}

/// The SDK's absolute folder, given that or the checkout.
fn find(path: &Path) -> Option<PathBuf> {
    let is_sdk = |folder: &PathBuf| {
        let package = read_package(folder).and_then(|mut file| file.remove("package"));
        package.is_some_and(|package| package.get("name").and_then(toml::Value::as_str) == Some("hpdpg-sdk"))
    };
    [path.to_owned(), path.join("framework/sdk")].into_iter().find(is_sdk)?.canonicalize().ok()
}
