//! Several runs side by side.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use hpdpg_report::{Case, Comparison};
use serde_json::json;

use crate::document::{Document, Node, excerpt};
use crate::folder::{Folder, IfLocked, Layout};
use crate::run::files::{MANIFEST, REPORT};
use crate::sweep::shown;
use crate::{Error, RUN_FORMAT, Record, Result, VERSION, read_history};

const RECORD: &str = "comparison.json";

const LAYOUT: Layout = Layout {
    lock: ".comparison.lock",
    record: RECORD,
    uses: |name| [RECORD, REPORT, "summary.csv", "plots"].contains(&name),
};

/// The locked folder of a comparison or a sweep.
pub(crate) struct ComparisonFolder(Folder);

impl ComparisonFolder {
    pub fn open(path: &Path) -> Result<Self> {
        Folder::open(path, &LAYOUT, IfLocked::Wait).map(Self)
    }

    /// Replaces the report, the summary and the plots.
    pub fn write(&self, comparison: &Comparison) -> Result<()> {
        let (Self(folder), files) = (self, comparison.files());
        folder.remove_plots(&self.earlier_plots().unwrap_or_default())?;
        let plots: Vec<_> =
            files.iter().map(|file| &file.name).filter(|name| name.starts_with("plots/")).collect();
        let record = json!({ "format": RUN_FORMAT, "program": "hpdpg", "version": VERSION, "plots": plots });
        folder.save(RECORD, format!("{record:#}\n"))?;
        files.iter().try_for_each(|file| folder.save_derived(&file.name, &file.text))
    }

    fn earlier_plots(&self) -> Option<Vec<String>> {
        let mut record: serde_json::Value =
            serde_json::from_slice(&fs::read(self.0.path.join(RECORD)).ok()?).ok()?;
        serde_json::from_value(record.get_mut("plots")?.take()).ok()
    }
}

/// Writes `report.html` and `summary.csv` for runs, with a column for each key in which their manifests differ.
pub fn compare(runs: &[PathBuf], out: &Path) -> Result<Comparison> {
    let read = |run: &PathBuf| {
        let (record, mut settings) = (Record::read(run)?, Vec::new());
        list_settings("", &Document::read(run.join(MANIFEST))?.root, &mut settings);
        let (status, history) = (record.status.to_string(), read_history(run)?);
        Ok(Case { label: label(run, runs), settings, status, error: record.error, history, link: None })
    };
    let mut cases = runs.iter().map(read).collect::<Result<Vec<_>>>()?;
    let mut uses = BTreeMap::new();
    cases
        .iter()
        .flat_map(|case| case.settings.clone())
        .for_each(|setting| *uses.entry(setting).or_insert(0) += 1);
    let output = ComparisonFolder::open(out)?;
    let here = out.canonicalize().map_err(Error::reading(out))?;
    for (case, run) in cases.iter_mut().zip(runs) {
        case.settings.retain(|setting| setting.0 != "name" && uses[setting] < runs.len());
        case.link = run.join(REPORT).canonicalize().ok().and_then(|page| relative(&page, &here));
    }
    let name = here.file_name().map_or("comparison".into(), |name| name.to_string_lossy().into_owned());
    let comparison = Comparison { name, cases, ..Comparison::default() };
    output.write(&comparison).map(|()| comparison)
}

/// The folder's name, or its whole path if another has that name.
fn label(run: &Path, runs: &[PathBuf]) -> String {
    let is_unique = runs.iter().filter(|other| other.file_name() == run.file_name()).count() == 1;
    run.file_name().filter(|_| is_unique).unwrap_or(run.as_os_str()).to_string_lossy().into_owned()
}

fn list_settings(table: &str, node: &Node, settings: &mut Vec<(String, String)>) {
    for entry in node.entries() {
        let key = format!("{table}{}", entry.key);
        if entry.node.is_table() {
            list_settings(&format!("{key}."), &entry.node, settings);
        } else {
            settings.push((key, excerpt(&shown(&entry.node))));
        }
    }
}

/// The way from a folder to a file, both absolute.
fn relative(file: &Path, folder: &Path) -> Option<String> {
    let shared = file.iter().zip(folder).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| Some(".."));
    let parts: Option<Vec<_>> = up.chain(file.iter().skip(shared).map(|part| part.to_str())).collect();
    Some(parts?.join("/"))
}
