//! The Cargo workspace around a new crate.
//!
//! Cargo refuses a crate that lies in a workspace without being a member, unless it is a workspace
//! itself. It also refuses a member that is a workspace itself, so the two cases must be told apart.

use std::fs;
use std::path::Path;

use glob::{MatchOptions, Pattern};

/// The `Cargo.toml` of a folder, if it has one that can be read.
pub(super) fn read_package(folder: &Path) -> Option<toml::Table> {
    fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse().ok()
}

/// How many levels above this absolute folder a workspace lies that counts it as a member.
pub(super) fn depth_as_member(folder: &Path) -> Option<usize> {
    folder.ancestors().enumerate().skip(1).find_map(|(depth, root)| {
        let workspace = read_package(root)?.remove("workspace")?;
        let paths = |key: &str| {
            let list = workspace.get(key).and_then(toml::Value::as_array).into_iter().flatten();
            list.filter_map(toml::Value::as_str)
                .map(|path| path.trim_start_matches("./").trim_end_matches('/'))
        };
        let inside = folder.strip_prefix(root).ok()?;
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let matches =
            |pattern| Pattern::new(pattern).is_ok_and(|glob| glob.matches_path_with(inside, options));
        let lies_under = |key| paths(key).any(|path| inside.starts_with(path));
        let is_excluded = lies_under("exclude") && !lies_under("members");
        (paths("members").any(matches) && !is_excluded).then_some(depth)
    })
}
