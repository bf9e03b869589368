//! Whether, and from where, a folder's run can go on.

use std::path::Path;

use hpdpg_adapt::State;
use hpdpg_loader::{LoadedPlugin, Origin};
use hpdpg_report::{History, column};

use super::{Record, Start, checkpoint, files, read_history};
use crate::comparison::PROBLEM_TABLES;
use crate::document::{Document, Entry, Node, Section, Value};
use crate::limits::MAX_NDOF;
use crate::manifest::Space;
use crate::{Experiment, FolderFault, Manifest, Result};

/// The keys that a resumed run may change, since no finished cycle depends on them.
const FREE_TO_RESUME: &[&str] = &[
    "name",
    "adapt.cycles",
    "adapt.tolerance",
    "adapt.accuracy",
    "adapt.max_seconds",
    "goal.accuracy",
    "output",
];

/// The keys whose change leaves the very folder that a fresh run would.
const FREE_TO_UPDATE: &[&str] = &["name", "adapt.cycles"];

const UPGRADE_NOTE: &str = "The run was resumed with other builds of the stock plugins, so its history may differ \
                            from an unbroken run's.";

impl<'r> Experiment<'r> {
    /// The experiment to resume with, if the folder's run made other choices where the manifest makes none.
    pub(super) fn as_begun(&self, folder: &Path, start: Start) -> Result<Option<Self>> {
        if start != Start::Resume || !folder.join(files::HISTORY).exists() {
            return Ok(None);
        }
        let Ok(stored) = stored_manifest(folder) else { return Ok(None) };
        let mut document = self.manifest.written.clone();
        if self.manifest.adapt.stated_max_dofs == Some(MAX_NDOF as f64) && is_from_earlier_version(folder) {
            // If the run did have that limit, the folder's manifest gives it back.
            document.drop_limit_as_max_dofs();
        }
        let mut root = Section::new("", &mut document.root)?;
        // A run that does not say so began before a file's `$Periodic` counted.
        let says = |root: &Node| root.get("mesh").is_some_and(|mesh| mesh.get("periodic").is_some());
        if says(&self.manifest.resolved) && !says(&stored.root) {
            root.section("mesh")?.or("periodic", false);
        }
        // Only the defaults of the method change with the version.
        let is_method =
            |table: &&Entry| table.node.is_table() && !PROBLEM_TABLES.contains(&table.key.as_str());
        for table in stored.root.entries().iter().filter(is_method) {
            fill_open_keys(root.section(&table.key)?, table);
        }
        if let Some(layout) = stored.root.get("mesh").and_then(|mesh| mesh.entry("layout"))
            && self.manifest.resolved.get("mesh").is_some_and(|mesh| mesh.get("layout").is_some())
        {
            root.section("mesh")?.or("layout", layout.node.to_option());
        }
        // Keys that do not go together are a change of the manifest, which `finished` names.
        let manifest = Manifest::new(&document, self.manifest.registry).ok();
        manifest
            .filter(|manifest| !manifest.resolved.same_as(&self.manifest.resolved))
            .map(Self::new)
            .transpose()
    }
}

/// A folder's manifest, with the `space.boundary_values` that its run had if it does not say.
fn stored_manifest(folder: &Path) -> Result<Document> {
    let mut stored = Document::read(folder.join(files::MANIFEST))?.upgraded().with_plain_layout();
    // A run that does not say how it maps gradients began before any did.
    stored.keep_plain_gradients();
    Space::settle_boundary_values(&mut Section::new("", &mut stored.root)?)?;
    Ok(stored)
}

fn is_from_earlier_version(folder: &Path) -> bool {
    Record::read(folder).is_ok_and(|record| record.version != crate::VERSION || has_upgrade_note(&record))
}

fn has_upgrade_note(record: &Record) -> bool {
    record.notes.iter().any(|note| note == UPGRADE_NOTE)
}

fn fill_open_keys(section: Section, stored: &Entry) {
    let plugins = section.get("plugin").zip(stored.node.get("plugin"));
    if plugins.is_some_and(|(given, stored)| !given.node.same_as(stored)) {
        return;
    }
    for entry in stored.node.entries() {
        let names = [stored.key.clone(), format!("{}.{}", stored.key, entry.key)];
        let is_free = names.iter().any(|name| FREE_TO_RESUME.contains(&name.as_str()));
        if !is_free && section.get(&entry.key).is_none() {
            section.entries.push(entry.clone());
        }
    }
}

/// The finished cycles and the state of the last, unless there are none.
pub(super) fn finished(folder: &Path, manifest: &Manifest, start: Start) -> Result<Option<(History, State)>> {
    if !folder.join(files::HISTORY).exists() {
        return Ok(None);
    }
    let record = Record::read(folder)?;
    let mut history = read_history(folder)?;
    // Resolving the stored manifest again adds the keys that its version did not have.
    let mut stored = stored_manifest(folder)?;
    if start == Start::Resume && manifest.adapt.accuracy.is_none() {
        // Without an accuracy, further keys get a default.
        Section::new("", &mut stored.root)?.section("adapt")?.entries.retain(|entry| entry.key != "accuracy");
    }
    // Before it is resolved again, the stored manifest names each table's file by the contents that the run had.
    let file = |root: &Node, name: &str| Some(root.get("data")?.get(name)?.get("file")?.to_string());
    for Entry { key, .. } in stored.root.get("data").map_or(&[][..], Node::entries) {
        if file(&stored.root, key).zip(file(&manifest.resolved, key)).is_some_and(|(then, now)| then != now) {
            return Err(FolderFault::Changed(format!("the file of the table `{key}` has changed")).at(folder));
        }
    }
    let earlier = Manifest::new(&stored, manifest.registry).map_or(stored.root, |manifest| manifest.resolved);
    let is_update = start == Start::Update;
    let free = if is_update { FREE_TO_UPDATE } else { FREE_TO_RESUME };
    let mut rebuilt = manifest.plugins().filter(|plugin| is_rebuilt(plugin, &record));
    let change = if let Some(change) = changed_key("", Some(&earlier), Some(&manifest.resolved), free) {
        Some(change)
    } else if record.mesh_sha256 != manifest.mesh.sha256() {
        Some("the mesh file has changed, or the run of `mesh.run`".to_owned())
    } else if let Some(plugin) = rebuilt.find(|plugin| is_update || !stays_stock(plugin, &record)) {
        Some(format!("the library of the {plugin} has changed"))
    } else {
        let done = history.len().saturating_sub(1);
        (done > manifest.cycles()).then(|| format!("it has done {done} cycles, more than `adapt.cycles`"))
    };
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

/// The note of a run that goes on after an upgrade, now or at an earlier resumption.
pub(super) fn upgrade_note(earlier: &Record, manifest: &Manifest) -> Option<String> {
    (has_upgrade_note(earlier) || manifest.plugins().any(|plugin| is_rebuilt(plugin, earlier)))
        .then(|| UPGRADE_NOTE.to_owned())
}

fn is_rebuilt(plugin: &LoadedPlugin, earlier: &Record) -> bool {
    let kind = plugin.kind().to_string();
    !earlier.plugins.iter().any(|other| other.kind == kind && other.sha256 == plugin.sha256())
}

/// A kind that the earlier version lacked was built into it, and so counts as stock.
fn stays_stock(plugin: &LoadedPlugin, earlier: &Record) -> bool {
    let kind = plugin.kind().to_string();
    let origin = plugin.origin().to_string();
    let mut same_kind = earlier.plugins.iter().filter(|other| other.kind == kind);
    matches!(plugin.origin(), Origin::Stock(_)) && same_kind.all(|other| other.origin == origin)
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
        (Some(Node { value: Value::List(earlier), .. }), Some(Node { value: Value::List(now), .. }))
            if name == "goal" && earlier.len() == now.len() =>
        {
            earlier
                .iter()
                .zip(now)
                .find_map(|(earlier, now)| changed_key(name, Some(earlier), Some(now), free))
        }
        _ => {
            Some(format!("the manifest changes `{name}`, which was {} and is {}", shown(earlier), shown(now)))
        }
    }
}
