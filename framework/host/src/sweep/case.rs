//! One combination of a sweep's lists.

use std::path::Path;
use std::sync::Arc;

use hpdpg_loader::Registry;
use hpdpg_report::describe;

use super::axis::{Axis, Edit, Variant};
use crate::comparison::{JITTER_KEY, finding, problem};
use crate::document::{Document, Key, Node, Value};
use crate::manifest::sha256;
use crate::run::{Journal, files};
use crate::{Experiment, Manifest, Observer, Record, Result, Run, Start, Status, folder_name, read_history};

/// What every case of a sweep has in common.
pub(super) struct Common {
    pub name: String,
    pub base: Document,
    pub axes: Vec<Axis>,
    /// Those of `--set`, which override all else.
    pub edits: Vec<Edit>,
    pub repeats: usize,
}

/// One run of a sweep. Its methods take the sweep's folder.
pub struct Case {
    common: Arc<Common>,
    /// Its place in each list.
    pub(super) indices: Vec<usize>,
    /// The seed of its first mesh's jitter, if the sweep has repeats.
    pub(super) repeat: Option<usize>,
}

impl Case {
    /// The case at a position in the product, in which the repeat varies fastest, then the last list.
    pub(super) fn new(common: &Arc<Common>, mut position: usize) -> Self {
        let repeat = (common.repeats > 1).then_some(position % common.repeats);
        position /= common.repeats;
        let mut indices = Vec::new();
        for axis in common.axes.iter().rev() {
            indices.push(position % axis.variants.len());
            position /= axis.variants.len();
        }
        indices.reverse();
        Self { common: common.clone(), indices, repeat }
    }

    fn variants(&self) -> impl Iterator<Item = &Variant> {
        self.common.axes.iter().zip(&self.indices).map(|(axis, &index)| &axis.variants[index])
    }

    /// Each swept key with this case's value.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.common.axes.iter().zip(self.variants()).map(|(axis, variant)| (&*axis.name, &*variant.shown))
    }

    /// What tables call it. A list of one value tells no cases apart, and is left out.
    pub fn label(&self) -> String {
        self.with_repeat(self.shared_label())
    }

    /// The label that its repeats have in common.
    fn shared_label(&self) -> String {
        let telling = self.settings().zip(&self.common.axes).filter(|(_, axis)| axis.variants.len() > 1);
        describe(telling.map(|(setting, _)| setting)).unwrap_or_else(|| self.settings_label())
    }

    /// The label with every list, which no other case has a say in.
    fn full_label(&self) -> String {
        // The first repeat is the plain case, so it keeps its folder when a sweep gains repeats.
        if self.seed().is_some() { self.with_repeat(self.settings_label()) } else { self.settings_label() }
    }

    fn settings_label(&self) -> String {
        describe(self.settings()).unwrap_or_else(|| "base".to_owned())
    }

    fn with_repeat(&self, label: String) -> String {
        self.repeat.map_or(label.clone(), |repeat| format!("{label}, repeat={repeat}"))
    }

    fn seed(&self) -> Option<usize> {
        self.repeat.filter(|&repeat| repeat > 0)
    }

    /// The name of its folder, which stays the same when a list grows or is reordered.
    pub fn folder(&self) -> String {
        let mut identities: String = self.variants().map(|variant| &*variant.identity).collect();
        identities.extend(self.seed().map(|seed| seed.to_string()));
        format!("{}-{}", folder_name(&self.full_label()), &sha256(identities.as_bytes())[..8])
    }

    /// Its manifest.
    pub fn manifest<'r>(&self, registry: &'r Registry) -> Result<Manifest<'r>> {
        let base = self.variants().find_map(|variant| variant.base.as_deref());
        let mut document = base.unwrap_or(&self.common.base).clone();
        for (key, node) in self.variants().flat_map(|variant| &variant.edits).chain(&self.common.edits) {
            document.root.set(key, node.clone())?;
        }
        let place = document.root.place.clone();
        let mut set =
            |key, value| document.root.set(&Key::parse(key, &place)?, Node { place: place.clone(), value });
        set("name", Value::Text(format!("{}: {}", self.common.name, self.full_label())))?;
        if let Some(seed) = self.seed() {
            set(JITTER_KEY, Value::Integer(seed as i64))?;
        }
        Manifest::new(&document, registry)
    }

    /// Whether its folder holds the finished run of this very manifest, mesh and plugins.
    pub fn is_done(&self, manifest: &Manifest, sweep: &Path) -> bool {
        let folder = sweep.join(self.folder());
        let wanted =
            [(files::HISTORY, true), (files::FINAL_MESH, true), (files::REPORT, manifest.output.report)];
        self.record(manifest, sweep).is_some_and(|record| record.status == Status::Done)
            && wanted.iter().all(|&(name, is_wanted)| !is_wanted || folder.join(name).exists())
    }

    /// Why its finished run has not confirmed the `accuracy` that the manifest asks for, if it has not.
    pub fn missed_accuracy(&self, manifest: &Manifest, sweep: &Path) -> Option<String> {
        manifest.adapt.accuracy?;
        finding(&self.record(manifest, sweep)?).shortfall().map(str::to_owned)
    }

    /// Runs it, going on from what its folder holds wherever that gives the same result.
    pub fn run(&self, registry: &Registry, sweep: &Path, observer: &mut dyn Observer) -> Result<Run> {
        Experiment::new(self.manifest(registry)?)?.run(&sweep.join(self.folder()), Start::Update, observer)
    }

    /// Notes in its folder a failure that the run could not: it never began, or its process died.
    pub fn record_failure(&self, manifest: &Manifest, sweep: &Path, message: &str) -> Result<()> {
        let recorded = self.record(manifest, sweep).and_then(|record| record.error);
        if recorded.is_some_and(|error| message.ends_with(&error)) {
            return Ok(());
        }
        Journal::open(&sweep.join(self.folder()), manifest, Start::Update)?.0.close_as_failed(message)
    }

    /// Its row of the report. What an earlier version of the case left is not shown.
    pub(super) fn summary(&self, registry: &Registry, sweep: &Path) -> hpdpg_report::Case {
        let mut case = hpdpg_report::Case {
            label: self.shared_label(),
            repeat: self.repeat,
            settings: self.settings().map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
            status: "not run".to_owned(),
            ..Default::default()
        };
        let folder = self.folder();
        let found = self.manifest(registry).and_then(|manifest| {
            case.problem = Some(problem(&manifest.resolved, manifest.mesh.sha256()));
            let with_history = |record| Ok((record, read_history(&sweep.join(&folder))?));
            self.record(&manifest, sweep).map(with_history).transpose()
        });
        match found {
            Ok(Some((record, history))) => {
                case.result = finding(&record);
                (case.status, case.error, case.history) = (record.status.to_string(), record.error, history);
                case.link =
                    Some(format!("{folder}/{}", files::REPORT)).filter(|link| sweep.join(link).exists());
                case.folder = Some(folder);
            }
            Ok(None) => {}
            Err(error) => (case.status, case.error) = (Status::Failed.to_string(), Some(error.to_string())),
        }
        case
    }

    fn record(&self, manifest: &Manifest, sweep: &Path) -> Option<Record> {
        Record::read(&sweep.join(self.folder()))
            .ok()
            .filter(|record| record.fingerprint == manifest.fingerprint())
    }
}
