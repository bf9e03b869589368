//! Programs written against version 0.1.0 of this crate still compile and run.

use std::path::{Path, PathBuf};

use hpdpg_host::*;

/// The example of that version's documentation, word for word.
#[test]
fn its_example_program_runs() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let text = "mesh.shape = 'l-shape'\npde = { plugin = 'poisson', exact = 'sin(x) * y' }";
    let mut document = Document::parse("corner.toml", text.as_bytes())?;
    document.set("adapt.cycles=2")?;
    let registry = Registry::load(&[])?;
    let experiment = Experiment::new(Manifest::new(&document, &registry)?)?;
    let folder = tempfile::tempdir()?;
    let run = experiment.run(folder.path(), Start::New, &mut ())?;
    assert!(run.history.last("l2_error") < run.history.get(0, "l2_error"));
    Ok(())
}

/// A new variant would break a user's `match`.
#[expect(dead_code, reason = "it only has to compile")]
fn its_enums_are_whole(start: Start, status: Status, error: Error, fault: FolderFault) {
    use {Error::*, FolderFault::*};
    let (Start::New | Start::Replace | Start::Resume | Start::Update) = start;
    let (Status::Running | Status::Done | Status::Interrupted | Status::Failed) = status;
    match error {
        Manifest { place: _, message: _ } | Plugin { plugin: _, message: _ } => {}
        Read { path: _, cause: _ } | Write { path: _, cause: _ } | Folder { path: _, fault: _ } => {}
        MeshFile(_) | Load(_) | Solve(_) | Slurm(_) => {}
    }
    match fault {
        Occupied | Foreign(_) | Locked | NotAFolder | NotARun | Format(_) | Changed(_) => {}
        Damaged { file: _, cause: _ } => {}
    }
}

struct Watcher;

impl Observer for Watcher {
    fn progress(&mut self, _: &History) {}

    fn should_stop(&self) -> bool {
        false
    }
}

#[expect(dead_code, reason = "it only has to compile")]
fn its_calls_compile(path: &Path, registry: &Registry) -> Result<()> {
    let sweep = Sweep::new(Document::read(path)?, &[String::new()])?;
    sweep.prepare(path)?;
    for case in Shard::WHOLE.of(sweep.cases()) {
        let manifest: Manifest = case.manifest(registry)?;
        let _: [String; 4] = [case.label(), case.folder(), manifest.to_toml(), manifest.fingerprint()];
        let _: (&str, usize, bool) = (manifest.name(), manifest.cycles(), case.is_done(&manifest, path));
        case.record_failure(&manifest, path, "")?;
        let experiment = Experiment::new(manifest)?;
        experiment.check()?;
        let _: &[String] = experiment.warnings();
        let solved = experiment.method().solve(experiment.first_state().clone());
        let _: Option<f64> =
            solved.and_then(|cycle| experiment.method().advance(cycle)).ok().map(|cycle| cycle.estimate());
        let _: Run = case.run(registry, path, &mut Watcher)?;
    }
    let request = SlurmRequest { command: Vec::new(), threads: 1, options: Vec::new() };
    let SlurmJobs { array: _, report: _ } = sweep.submit(&request, path)?;
    let _: [String; 2] = [sweep.report(registry, path)?.name, compare(&[PathBuf::new()], path)?.name];
    let Record { status, error, best_cycle, notes, plugins, .. } = Record::read(path)?;
    let _: (Status, Option<String>, Option<usize>) = (status, error, best_cycle);
    let _: (Vec<String>, Vec<PluginRecord>, History) = (notes, plugins, read_history(path)?);
    let _: (u64, usize, [&str; 2], String) =
        (RUN_FORMAT, MANIFEST_FORMAT, [VERSION, UNTRUSTED_BY], folder_name(""));
    let output = MeshOutput::new(path)?;
    output.write(&remesh(registry, &[], &Default::default(), &[])?)
}
