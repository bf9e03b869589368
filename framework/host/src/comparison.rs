//! Several runs side by side.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use hpdpg_report::{Case, Comparison, Difference, Finding};
use serde_json::json;

use crate::document::{Document, Node};
use crate::folder::{Folder, IfLocked, Layout, left_alone};
use crate::manifest::sha256;
use crate::run::files::{MANIFEST, REPORT};
use crate::settings::{brief, settings};
use crate::{Error, FolderFault, RUN_FORMAT, Record, Result, RunResult, VERSION, read_history};

pub(crate) const RECORD: &str = "comparison.json";

/// The tables of a manifest that state the problem.
pub(crate) const PROBLEM_TABLES: [&str; 7] =
    ["constants", "functions", "data", "mesh", "pde", "fields", "goal"];

const MEDIANS: &str = "medians.csv";

/// The names that must be [claimed](Folder::claim).
const TABLES: [&str; 2] = ["ranking.csv", "rates.csv"];

/// The key in which the repeats of a case differ.
pub(crate) const JITTER_KEY: &str = "mesh.jitter";

const LAYOUT: Layout = Layout {
    lock: ".comparison.lock",
    record: RECORD,
    uses: |name| [RECORD, REPORT, "summary.csv", MEDIANS, "plots"].contains(&name),
};

/// The locked folder of a comparison or a sweep.
pub(crate) struct ComparisonFolder(Folder);

impl ComparisonFolder {
    pub fn open(path: &Path) -> Result<Self> {
        Folder::open(path, &LAYOUT, IfLocked::Wait).map(Self)
    }

    /// Replaces the report, the tables and the plots. A note tells of each table that gives way to a user's file.
    pub fn write(&self, comparison: &mut Comparison, differences: &[Difference]) -> Result<()> {
        let Self(folder) = self;
        let taken: Vec<&str> = TABLES.into_iter().filter(|name| !folder.claim(name)).collect();
        comparison.notes.extend(taken.iter().map(|name| left_alone(name)));
        let mut files = comparison.files_with(differences);
        files.retain(|file| !taken.contains(&file.name.as_str()));
        folder.remove_plots(&self.earlier_plots().unwrap_or_default())?;
        folder.remove(MEDIANS)?;
        let plots: Vec<_> =
            files.iter().map(|file| &file.name).filter(|name| name.starts_with("plots/")).collect();
        let record = json!({
            "format": RUN_FORMAT,
            "program": "hpdpg",
            "version": VERSION,
            "plots": plots,
            "files": *folder.claimed(),
            "comparison": comparison,
            "manifests": fingerprints(comparison, &folder.path),
        });
        folder.save(RECORD, format!("{record:#}\n"))?;
        files.iter().try_for_each(|file| folder.save_derived(&file.name, &file.text))
    }

    fn earlier_plots(&self) -> Option<Vec<String>> {
        let mut record: serde_json::Value =
            serde_json::from_slice(&fs::read(self.0.path.join(RECORD)).ok()?).ok()?;
        serde_json::from_value(record.get_mut("plots")?.take()).ok()
    }
}

/// The cases of the sweep or comparison in a folder, with the histories that their runs have now.
pub(crate) fn read(folder: &Path) -> Result<Comparison> {
    let bytes = fs::read(folder.join(RECORD)).map_err(Error::reading(&folder.join(RECORD)))?;
    let damaged = |cause| FolderFault::damaged(RECORD, cause).at(folder);
    let mut record: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    let Some(listed) = record.get_mut("comparison") else {
        let cause = "an earlier version wrote it, without a list of its runs; repeat the `sweep` or `compare`, which \
                     solves nothing again with --report-only";
        return Err(Error::reading(folder)(io::Error::other(cause)));
    };
    let mut comparison: Comparison = serde_json::from_value(listed.take()).map_err(damaged)?;
    let present = fingerprints(&comparison, folder);
    for (at, case) in comparison.cases.iter_mut().enumerate() {
        let Some(run) = case.folder.as_ref().map(|run| folder.join(run)) else { continue };
        Record::read(&run)?;
        if record["manifests"][at].as_str() != present[at].as_deref() {
            let cause = "its manifest has changed since it was compared; repeat the `sweep` or `compare`";
            return Err(Error::reading(&run)(io::Error::other(cause)));
        }
        case.history = read_history(&run)?;
    }
    Ok(comparison)
}

/// A hash of the manifest in each case's folder.
fn fingerprints(comparison: &Comparison, here: &Path) -> Vec<Option<String>> {
    let of = |case: &Case| Some(sha256(&fs::read(here.join(case.folder.as_ref()?).join(MANIFEST)).ok()?));
    comparison.cases.iter().map(of).collect()
}

/// Writes `report.html` and the tables for runs, with a column for each key in which their manifests differ.
pub fn compare(runs: &[PathBuf], out: &Path) -> Result<Comparison> {
    compare_by(runs, out, None)
}

/// The same, with rankings by this column of the histories.
pub fn compare_by(runs: &[PathBuf], out: &Path, measure: Option<String>) -> Result<Comparison> {
    let mut cases = runs.iter().map(|run| read_case(run, label(run, runs))).collect::<Result<Vec<_>>>()?;
    if cases.iter().any(|case| case.repeat.is_some()) {
        cases.iter_mut().for_each(|case| case.repeat = case.repeat.or(Some(0)));
    }
    let mut uses = BTreeMap::new();
    cases
        .iter()
        .flat_map(|case| case.settings.clone())
        .for_each(|setting| *uses.entry(setting).or_insert(0) += 1);
    let output = ComparisonFolder::open(out)?;
    let here = out.canonicalize().map_err(Error::reading(out))?;
    for (case, run) in cases.iter_mut().zip(runs) {
        case.settings.retain(|setting| uses[setting] < runs.len());
        case.folder = run.canonicalize().ok().and_then(|run| relative(&run, &here));
        case.link = run.join(REPORT).canonicalize().ok().and_then(|page| relative(&page, &here));
    }
    let name = here.file_name().map_or("comparison".into(), |name| name.to_string_lossy().into_owned());
    let mut comparison = Comparison { name, cases, measure, ..Comparison::default() };
    let differences = comparison.differences();
    output.write(&mut comparison, &differences).map(|()| comparison)
}

pub(crate) fn read_case(run: &Path, label: String) -> Result<Case> {
    let record = Record::read(run)?;
    let manifest = Document::read(run.join(MANIFEST))?.root;
    let mut settings: Vec<_> =
        settings(&manifest).into_iter().map(|(key, value)| (key, brief(value))).collect();
    let jitter = settings.extract_if(.., |(key, _)| key == JITTER_KEY).next();
    Ok(Case {
        label,
        settings,
        result: finding(&record),
        status: record.status.to_string(),
        error: record.error,
        history: read_history(run)?,
        link: None,
        folder: None,
        repeat: jitter.and_then(|(_, seed)| seed.parse().ok()),
        problem: Some(problem(&manifest, record.mesh_sha256)),
    })
}

/// A hash of what a resolved manifest says about the problem, rather than about how to solve it.
pub(crate) fn problem(manifest: &Node, mesh_file: Option<String>) -> String {
    let mut settings = Vec::new();
    for table in PROBLEM_TABLES {
        settings.extend(
            manifest
                .get(table)
                .into_iter()
                .flat_map(Node::entries)
                .map(|entry| (format!("{table}.{}", entry.key), entry.node.to_string())),
        );
    }
    settings.extend(
        manifest
            .get("goal")
            .filter(|goals| !goals.is_table())
            .map(|goals| ("goal".to_owned(), goals.to_string())),
    );
    settings.retain(|(key, _)| !["mesh.cells", "mesh.size", JITTER_KEY].contains(&key.as_str()));
    settings.sort();
    sha256(format!("{settings:?} {mesh_file:?}").as_bytes())
}

/// What a run delivers. One of version 0.1.0 does not say.
pub(crate) fn finding(record: &Record) -> Finding {
    let RunResult { value, value_imag, relative_error, reached, reason, .. } =
        record.result.clone().unwrap_or_default();
    Finding { value, value_imag, relative_error, reached, reason }
}

/// The folder's name, or its whole path if another has that name.
fn label(run: &Path, runs: &[PathBuf]) -> String {
    let is_unique = runs.iter().filter(|other| other.file_name() == run.file_name()).count() == 1;
    run.file_name().filter(|_| is_unique).unwrap_or(run.as_os_str()).to_string_lossy().into_owned()
}

/// The way from a folder to a file, both absolute.
fn relative(file: &Path, folder: &Path) -> Option<String> {
    let shared = file.iter().zip(folder).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| Some(".."));
    let parts: Option<Vec<_>> = up.chain(file.iter().skip(shared).map(|part| part.to_str())).collect();
    Some(parts?.join("/"))
}
