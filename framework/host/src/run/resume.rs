//! Whether, and from where, a folder's run can go on.

use std::path::Path;

use hpdpg_adapt::State;
use hpdpg_report::{History, column};

use super::{Record, checkpoint, files, read_history};
use crate::document::{Document, Node};
use crate::{FolderFault, Manifest, Result};

/// The keys that a resumed run may change, since no finished cycle depends on them.
pub(super) const FREE_TO_RESUME: &[&str] = &["name", "adapt.cycles", "adapt.tolerance", "output"];

/// The keys whose change leaves the very folder that a fresh run would.
pub(super) const FREE_TO_UPDATE: &[&str] = &["name", "adapt.cycles"];

/// The finished cycles and the state of the last, unless there are none.
pub(super) fn finished(
    folder: &Path,
    manifest: &Manifest,
    free: &[&str],
) -> Result<Option<(History, State)>> {
    if !folder.join(files::HISTORY).exists() {
        return Ok(None);
    }
    let (record, mut history) = (Record::read(folder)?, read_history(folder)?);
    let earlier = Document::read(folder.join(files::MANIFEST))?;
    let surplus = history.len() > manifest.cycles() + 1;
    let change = changed_key("", Some(&earlier.root), Some(&manifest.resolved), free)
        .or_else(|| changed_file(&record, manifest))
        .or_else(|| {
            surplus.then(|| format!("it has done {} cycles, more than `adapt.cycles`", history.len() - 1))
        });
    if let Some(change) = change {
        return Err(FolderFault::Changed(change).at(folder));
    }
    if (0..history.len()).any(|row| history.get(row, column::CYCLE) != Some(row as f64)) {
        return Err(FolderFault::damaged(files::HISTORY, "its cycles do not count up from 0").at(folder));
    }
    // Any earlier state leads to the same cycles again, so a lost checkpoint costs only time.
    let state = (0..history.len()).rev().find_map(|cycle| checkpoint::read(folder, cycle).ok());
    Ok(state.map(|state| {
        history.truncate(state.cycle + 1);
        (history, state)
    }))
}

fn changed_key(name: &str, earlier: Option<&Node>, now: Option<&Node>, free: &[&str]) -> Option<String> {
    let shown = |node: Option<&Node>| node.map_or("not set".to_owned(), Node::to_string);
    match (earlier, now) {
        _ if free.contains(&name) => None,
        (Some(earlier), Some(now)) if earlier.same_as(now) => None,
        (Some(earlier), Some(now)) if earlier.is_table() && now.is_table() => {
            earlier.entries().iter().chain(now.entries()).find_map(|entry| {
                let inner = format!("{name}.{}", entry.key);
                changed_key(inner.trim_start_matches('.'), earlier.get(&entry.key), now.get(&entry.key), free)
            })
        }
        _ => {
            Some(format!("the manifest changes `{name}`, which was {} and is {}", shown(earlier), shown(now)))
        }
    }
}

fn changed_file(record: &Record, manifest: &Manifest) -> Option<String> {
    if record.mesh_sha256 != manifest.mesh.sha256() {
        return Some("the mesh file has changed".to_owned());
    }
    let rebuilt =
        manifest.plugins().zip(&record.plugins).find(|(now, earlier)| now.sha256() != earlier.sha256);
    rebuilt.map(|(plugin, _)| format!("the library of the {plugin} has changed"))
}
