//! Runs, checks and the command line.

use std::ffi::OsString;
use std::path::PathBuf;

use hpdpg_authoring::check::{self, Miss};
use hpdpg_cli::{Embedding, Settings};
use hpdpg_host::{
    Document, Experiment, History, Manifest, Monitor, Observer, Start, UNTRUSTED_BY, folder_name,
};
use hpdpg_loader::{Kind, LoadedPlugin};
use hpdpg_report::TerminalTable;
use pyo3::prelude::*;

use crate::bridge::{Caller, attend, on_threads};
use crate::plugin::Resources;
use crate::{InputError, RunError, exception};

/// An `hpdpg._manifest.Source`: a manifest's file, or its text and a name for it.
#[derive(FromPyObject)]
pub struct Source {
    path: PathBuf,
    text: Option<String>,
    /// As for `--set`.
    pub assignments: Vec<String>,
}

impl Source {
    /// The manifest without the assignments.
    pub fn as_written(&self) -> PyResult<Document> {
        let document = match &self.text {
            Some(text) => Document::parse(&self.path, text.as_bytes()),
            None => Document::read(&self.path),
        };
        document.map_err(exception)
    }

    fn document(&self) -> PyResult<Document> {
        let mut document = self.as_written()?;
        self.assignments.iter().try_for_each(|assignment| document.set(assignment)).map_err(exception)?;
        Ok(document)
    }
}

impl Caller {
    /// Where the job wants the results of an experiment of this name.
    pub fn folder(&self, name: String) -> PyResult<PathBuf> {
        let folder = self.call(|job| job.call_method1("choose_folder", (name,))?.extract());
        folder.map_err(|error| RunError::new_err(error.to_string()))
    }

    /// Shows a line of progress. A closed output never ends a run.
    pub fn say(&self, line: String) {
        self.call(|job| job.call_method1("say", (line,)).map(drop)).ok();
    }
}

/// Shows each cycle's row.
struct Table<'a> {
    caller: &'a Caller,
    rows: usize,
}

impl Observer for Table<'_> {
    fn progress(&mut self, history: &History) {
        let layout = TerminalTable::new(history);
        if self.rows == 0 {
            self.caller.say(layout.header());
        }
        for row in self.rows..history.len() {
            let doubt = history.get(row, UNTRUSTED_BY).map_or("", |_| "  not trusted");
            self.caller.say(layout.row(history, row) + doubt);
        }
        self.rows = history.len();
    }

    fn remark(&mut self, line: &str) {
        self.caller.say(line.to_owned());
    }

    fn should_stop(&self) -> bool {
        self.caller.is_stopping()
    }

    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(Waiting { caller: self.caller.clone(), shows: true })
    }
}

/// Passes an interrupt into a cycle, and may say what takes long.
pub struct Waiting {
    pub caller: Caller,
    pub shows: bool,
}

impl Monitor for Waiting {
    fn should_stop(&self) -> bool {
        self.caller.is_stopping()
    }

    fn show(&self, line: &str) {
        if self.shows {
            self.caller.say(line.to_owned());
        }
    }
}

/// Runs an experiment into the job's folder.
#[pyfunction]
pub fn run(job: &Bound<'_, PyAny>, source: Source, resume: bool, force: bool) -> PyResult<()> {
    let resources: Resources = job.extract()?;
    let start = match (resume, force) {
        (true, _) => Start::Resume,
        (_, true) => Start::Replace,
        _ => Start::New,
    };
    attend(job, move |caller| {
        on_threads(resources.threads, || {
            let document = source.document()?;
            let registry = resources.registry(caller)?;
            let manifest = Manifest::new(&document, &registry).map_err(exception)?;
            let waiting = Waiting { caller: caller.clone(), shows: true };
            let experiment = Experiment::monitored(manifest, &waiting).map_err(exception)?;
            let folder = caller.folder(folder_name(experiment.manifest().name()))?;
            experiment.run(&folder, start, &mut Table { caller, rows: 0 }).map(drop).map_err(exception)
        })
    })
}

/// The name of each check of a plugin, its verdict (`ok`, `failed` or `not made`), and what it found.
#[pyfunction]
pub fn check_plugin(
    job: &Bound<'_, PyAny>,
    kind: &str,
    name: String,
    source: Option<Source>,
) -> PyResult<Vec<(String, &'static str, String)>> {
    let resources: Resources = job.extract()?;
    let kind = kind.parse::<Kind>().map_err(|error| InputError::new_err(error.to_string()))?;
    attend(job, move |caller| {
        on_threads(resources.threads, || {
            let registry = resources.registry(caller)?;
            let plugin =
                registry.find(kind, &name).map_err(|error| InputError::new_err(error.to_string()))?;
            let build = |source: &Source| {
                Manifest::new(&source.document()?, &registry).and_then(Experiment::new).map_err(exception)
            };
            let experiment = source.as_ref().map(build).transpose()?;
            let uses = |experiment: &Experiment| {
                experiment.manifest().plugins().any(|used| used.kind() == kind && used.name() == name)
            };
            if !experiment.as_ref().is_none_or(uses) {
                return Err(InputError::new_err(format!("the manifest does not use the {plugin}")));
            }
            let mut verdicts = Vec::new();
            check::check_plugin(plugin, &registry, experiment.as_ref(), &mut |check, verdict| {
                let (word, text) = match verdict {
                    Ok(found) => ("ok", found),
                    Err(Miss::Failed(cause)) => ("failed", cause),
                    Err(Miss::NotMade(cause)) => ("not made", cause),
                };
                verdicts.push((check.to_owned(), word, text));
            });
            Ok(verdicts)
        })
    })
}

/// The kind, name, origin and description of each plugin.
#[pyfunction]
pub fn plugins(job: &Bound<'_, PyAny>) -> PyResult<Vec<[String; 4]>> {
    let resources: Resources = job.extract()?;
    let row = |plugin: &LoadedPlugin| {
        let description = plugin.descriptor().description.to_string();
        [plugin.kind().to_string(), plugin.name().to_owned(), plugin.origin().to_string(), description]
    };
    attend(job, move |caller| Ok(resources.registry(caller)?.plugins().iter().map(row).collect()))
}

/// The text of `rates.csv` for that of a `history.csv`.
#[pyfunction]
pub fn rates(history: &str) -> PyResult<String> {
    let history = History::from_csv(history).map_err(|error| InputError::new_err(error.to_string()))?;
    Ok(history.rates().to_csv())
}

/// The machine's threads, output root and plugin path.
#[pyfunction]
pub fn settings() -> PyResult<(Option<usize>, PathBuf, Vec<PathBuf>)> {
    let Settings { threads, output_root, plugin_path, .. } = Settings::read().map_err(InputError::new_err)?;
    Ok((threads, output_root, plugin_path))
}

/// The `hpdpg` program, once in a process. `command` starts it again.
#[pyfunction]
pub fn main(job: &Bound<'_, PyAny>, command: Vec<OsString>, arguments: Vec<OsString>) -> PyResult<u8> {
    attend(job, |caller| {
        let embedding = Embedding { command, interpreter: Box::new(caller.clone()) };
        Ok(hpdpg_cli::run(arguments, Some(embedding)))
    })
}
