//! Running the program in a scratch folder and reading what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub use hpdpg_host::History;
use tempfile::TempDir;

/// The built program.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_hpdpg");

/// A quick problem with an exact solution, which [`Sandbox::new`] writes as `small.toml`.
pub const SMALL: &str = r#"name = "small"

[constants]
k = 2

[mesh]
shape = "rectangle"
cells = 2

[pde]
plugin = "poisson"
exact = "sin(k*x) * exp(y)"

[adapt]
cycles = 2
"#;

/// A path in the checkout.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A scratch folder in which the program runs. Paths given to its methods are relative to it.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("small.toml", SMALL);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The program, not started yet.
    pub fn command(&self, arguments: &[&str]) -> Command {
        self.tool(PROGRAM, arguments)
    }

    /// Any program, not started yet.
    pub fn tool(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"HPDPG_"))
        {
            command.env_remove(name);
        }
        command.env("XDG_CONFIG_HOME", self.path(".config"));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the program to its end.
    pub fn hpdpg(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(arguments).spawn().unwrap())
    }

    /// Runs the program to its end under a shell's limit, such as `ulimit -v 1000000`.
    pub fn hpdpg_within(&self, limit: &str, arguments: &[&str]) -> Outcome {
        let script = format!("ulimit -c 0 && {limit} && exec \"$@\"");
        Outcome::of(self.tool("sh", &["-c", &script, "sh", PROGRAM]).args(arguments).spawn().unwrap())
    }

    /// Runs a manifest into a folder with these `--set` values, which must succeed.
    #[track_caller]
    pub fn run(&self, manifest: &str, out: &str, sets: &[&str]) -> History {
        let sets = sets.iter().flat_map(|set| ["--set", set]);
        self.hpdpg(&["run", manifest, "--out", out].into_iter().chain(sets).collect::<Vec<_>>()).succeeds();
        self.history(out)
    }

    pub fn history(&self, run: &str) -> History {
        hpdpg_host::read_history(&self.path(run)).unwrap()
    }

    /// A run's history without its times, which is the same whenever the run is repeated.
    pub fn results(&self, run: &str) -> Vec<(String, Vec<Option<f64>>)> {
        let history = self.history(run);
        assert!(!history.is_empty(), "{run} has no history");
        let names = history.columns().iter().filter(|name| !name.starts_with("seconds"));
        names.map(|name| (name.clone(), history.column(name))).collect()
    }

    /// The rows of a CSV file, by the names of its columns.
    pub fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// A run's `run.json`.
    pub fn record(&self, run: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{run}/run.json"))).unwrap()
    }
}

/// How a process ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0, &[])
    }

    /// Asserts the exit status of bad input, and that standard error has each of these words.
    #[track_caller]
    pub fn is_refused(&self, words: &[&str]) -> &Self {
        self.assert_ending(2, words);
        self
    }

    /// Asserts the exit status, and that standard error has each of these words.
    #[track_caller]
    pub fn exits(self, status: i32, words: &[&str]) -> Self {
        self.assert_ending(status, words);
        self
    }

    #[track_caller]
    fn assert_ending(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is missing from: {}", self.stderr);
        }
    }
}

/// Presses Ctrl-C for one process.
pub fn interrupt(child: &Child) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
}

/// Waits until another process has made a file.
#[track_caller]
pub fn wait_for(path: &Path) {
    let start = Instant::now();
    while !path.exists() {
        assert!(start.elapsed() < Duration::from_secs(300), "{} never appeared", path.display());
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// A column that has a value in every row.
#[track_caller]
pub fn column(history: &History, name: &str) -> Vec<f64> {
    let values: Option<Vec<f64>> = history.column(name).into_iter().collect();
    values.filter(|values| !values.is_empty()).unwrap_or_else(|| panic!("`{name}` has no values"))
}

#[track_caller]
pub fn last(history: &History, name: &str) -> f64 {
    column(history, name).pop().unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found:e} is not {expected:e}");
}

/// The least value of a column among the cycles with at most this many `ndof`.
#[track_caller]
pub fn best_within(history: &History, name: &str, ndof: f64) -> f64 {
    let rows = column(history, name).into_iter().zip(column(history, "ndof"));
    rows.filter(|row| row.1 <= ndof).map(|row| row.0).fold(f64::INFINITY, f64::min)
}

/// Runs a manifest of `experiments/`, such as `paper/l-shape`, with these `--set` values and no plots.
#[track_caller]
pub fn run_shipped(name: &str, sets: &[&str]) -> History {
    let sets = [&["output.report=false", "output.fields=none"], sets].concat();
    Sandbox::new().run(&repository(&format!("experiments/{name}.toml")), "out", &sets)
}
