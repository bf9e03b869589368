//! The names in a run's folder.

use hpdpg_loader::{Kind, Origin};

use crate::folder::{Folder, Layout, PARTIAL, names_in};
use crate::{Manifest, Result};

pub(crate) const RECORD: &str = "run.json";
pub(crate) const MANIFEST: &str = "manifest.toml";
pub(crate) const HISTORY: &str = "history.csv";
pub(crate) const INPUT_MSH: &str = "input.msh";
pub(crate) const INPUT_MESH: &str = "input.mesh";
pub(crate) const FINAL_MESH: &str = "final.mesh";
pub(crate) const FINAL_VTU: &str = "final.vtu";
const SERIES: &str = "cycles.pvd";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const RATES: &str = "rates.csv";
pub(crate) const ORIGIN_MANIFEST: &str = "origin.toml";
pub(crate) const ORIGIN_STATE: &str = "origin.state";
pub(crate) const ORIGIN_FIELDS: &str = "origin.vtu";
const CHECKPOINTS: &str = "checkpoints";

pub(super) const LAYOUT: Layout = Layout { lock: ".run.lock", record: RECORD, uses };

pub(crate) fn checkpoint(cycle: usize) -> String {
    format!("{CHECKPOINTS}/cycle-{cycle:04}.state")
}

pub(crate) fn vtu(cycle: usize) -> String {
    format!("cycle-{cycle:04}.vtu")
}

/// The copy of a table's file. Its name tells its contents, so whatever compares manifests compares those too.
pub(crate) fn table(name: &str, contents: &[u8]) -> String {
    format!("data-{name}-{}.csv", &crate::manifest::sha256(contents)[..16])
}

/// The record that lists claimed names is input, so this admits no path.
pub(super) fn is_table(name: &str) -> bool {
    name.starts_with("data-") && name.ends_with(".csv") && !name.contains(['/', '\\'])
}

fn source(kind: Kind) -> String {
    format!("source-{kind}.py")
}

fn uses(name: &str) -> bool {
    let fixed = [
        RECORD,
        MANIFEST,
        HISTORY,
        INPUT_MSH,
        INPUT_MESH,
        FINAL_MESH,
        FINAL_VTU,
        SERIES,
        REPORT,
        CHECKPOINTS,
        "plots",
    ];
    fixed.contains(&name)
        || Kind::ALL.iter().any(|&kind| name == source(kind))
        || cycle_of(name).is_some_and(|cycle| name == vtu(cycle))
}

/// The number in `cycle-0012.anything`.
fn cycle_of(name: &str) -> Option<usize> {
    name.strip_prefix("cycle-")?.split('.').next()?.parse().ok()
}

/// Removes an earlier run's results, and nothing else. The history goes first, since it vouches for the rest.
pub(super) fn clear(folder: &Folder, plots: &[String]) -> Result<()> {
    [HISTORY, FINAL_MESH, FINAL_VTU, REPORT].into_iter().try_for_each(|name| folder.remove(name))?;
    folder.release(RATES)?;
    folder.remove_plots(plots)?;
    remove_cycles_from(folder, 0)
}

/// Saves the code of each plugin that is a script, in place of an earlier run's.
pub(super) fn save_sources(folder: &Folder, manifest: &Manifest) -> Result<()> {
    Kind::ALL.iter().try_for_each(|&kind| {
        match manifest.plugins().find(|plugin| plugin.kind() == kind).map(|plugin| plugin.origin()) {
            Some(Origin::Script(listing)) => folder.save(&source(kind), &listing.source),
            _ => folder.remove(&source(kind)),
        }
    })
}

/// Removes the checkpoints and fields of this cycle and later ones, and lists the fields that stay.
pub(super) fn remove_cycles_from(folder: &Folder, first: usize) -> Result<()> {
    let checkpoints = names_in(&folder.path.join(CHECKPOINTS))?;
    for name in names_in(&folder.path)?.iter().chain(&checkpoints) {
        if let Some(cycle) = cycle_of(name).filter(|&cycle| cycle >= first) {
            let is_vtu = name.trim_end_matches(PARTIAL) == vtu(cycle);
            folder.remove(&if is_vtu { vtu(cycle) } else { checkpoint(cycle) })?;
        }
    }
    let kept: Vec<usize> = (0..first).filter(|&cycle| folder.has(&vtu(cycle))).collect();
    if kept.is_empty() {
        folder.remove(SERIES)
    } else {
        folder.save_derived(SERIES, super::vtu::series(&kept))
    }
}
