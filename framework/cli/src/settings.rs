//! The settings of a machine: defaults, then a user's file, then `HPDPG_*` variables. Flags override all three.

use std::env;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use config::{Config, ConfigError, Environment, File, FileFormat, Value, ValueKind};
use hpdpg_loader::nearest;

use crate::failure::{Failure, Result};

pub(crate) const THREADS: RangeInclusive<i64> = 1..=1024;
pub(crate) const TASKS: RangeInclusive<i64> = 1..=100_000;

const FILE_VARIABLE: &str = "HPDPG_CONFIG";
const KEYS: [&str; 5] = ["threads", "output_root", "plugin_path", "sbatch", "max_tasks"];

/// What does not change a result, and so has no place in a manifest.
#[derive(Default)]
pub struct Settings {
    /// The user's file, whether or not it exists.
    pub file: Option<PathBuf>,
    /// None stands for one for each core.
    pub threads: Option<usize>,
    /// The folder of the runs that are given none.
    pub output_root: PathBuf,
    /// Those of the file. The loader adds those of `HPDPG_PLUGIN_PATH`.
    pub plugin_path: Vec<PathBuf>,
    /// Arguments for every `sbatch`.
    pub sbatch: Vec<String>,
    /// Slurm's default `MaxArraySize` allows 1000.
    pub max_tasks: usize,
}

impl Settings {
    /// The settings in force, or what is wrong with them.
    pub fn read() -> Result<Self, String> {
        Self::load().map_err(|failure| match failure {
            Failure::BadInput(message) => message,
            other => other.to_string(),
        })
    }

    pub(crate) fn load() -> Result<Self> {
        let named = env::var_os(FILE_VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        let file = named.clone().or_else(|| Some(config_home()?.join("hpdpg/config.toml")));
        let mut layers = Layers { file: file.clone().unwrap_or_default(), config: Config::default() };
        let text = match std::fs::read_to_string(&layers.file) {
            Ok(text) => text,
            Err(_) if named.is_none() && !layers.file.exists() => String::new(),
            Err(cause) => return Err(layers.in_file(cause)),
        };
        layers.config = stack(text.trim_start_matches('\u{FEFF}')).map_err(|error| layers.in_file(error))?;
        layers.refuse_unknown_keys()?;
        Ok(Self {
            threads: layers.count("threads", THREADS)?,
            output_root: layers.paths("output_root", Form::One)?.pop().unwrap_or_default(),
            plugin_path: layers.paths("plugin_path", Form::List)?,
            sbatch: layers.words("sbatch", Form::List)?,
            max_tasks: layers.count("max_tasks", TASKS)?.unwrap_or_default(),
            file,
        })
    }
}

fn config_home() -> Option<PathBuf> {
    let stated = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    stated.or_else(|| Some(env::home_dir()?.join(".config")))
}

fn variable(key: &str) -> String {
    format!("HPDPG_{}", key.to_uppercase())
}

fn stack(file: &str) -> Result<Config, ConfigError> {
    let names = KEYS.into_iter().filter(|&key| key != "plugin_path").map(variable);
    let variables = names.filter_map(|name| env::var(&name).ok().map(|value| (name, value))).collect();
    Config::builder()
        .set_default("output_root", "runs")?
        .set_default("max_tasks", 1000)?
        .add_source(File::from_str(file, FileFormat::Toml))
        .add_source(Environment::with_prefix("HPDPG").ignore_empty(true).source(Some(variables)))
        .build()
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    One,
    List,
}

/// Typed reading. `config` itself would round 2.7 to 3, and take `true` for 1.
struct Layers {
    file: PathBuf,
    config: Config,
}

impl Layers {
    fn value(&self, key: &str) -> Option<&Value> {
        let ValueKind::Table(table) = &self.config.cache.kind else { return None };
        table.get(key)
    }

    fn is_from_variable(&self, key: &str) -> bool {
        env::var(variable(key)).is_ok_and(|value| !value.is_empty()) && key != "plugin_path"
    }

    fn count(&self, key: &str, range: RangeInclusive<i64>) -> Result<Option<usize>> {
        let Some(value) = self.value(key) else { return Ok(None) };
        match value.to_string().trim().parse() {
            Ok(count) if range.contains(&count) => Ok(Some(count as usize)),
            _ => {
                Err(self.expected(key, &format!("a whole number from {} to {}", range.start(), range.end())))
            }
        }
    }

    /// A list's texts. A variable parts them by white space.
    fn words(&self, key: &str, form: Form) -> Result<Vec<String>> {
        let text = |value: &Value| match &value.kind {
            ValueKind::String(text) => Ok(text.clone()),
            _ => Err(self.expected(key, if form == Form::List { "a list of texts" } else { "text" })),
        };
        match self.value(key) {
            None => Ok(Vec::new()),
            Some(Value { kind: ValueKind::Array(items), .. }) if form == Form::List => {
                items.iter().map(text).collect()
            }
            Some(value) if form == Form::List && self.is_from_variable(key) => {
                Ok(text(value)?.split_whitespace().map(str::to_owned).collect())
            }
            Some(value) => Ok(vec![text(value)?]),
        }
    }

    /// `~` is the home folder. A relative plugin path starts at the file, so that no library of the current
    /// folder is loaded unasked.
    fn paths(&self, key: &str, form: Form) -> Result<Vec<PathBuf>> {
        let base = self.file.parent().filter(|_| form == Form::List).unwrap_or(Path::new(""));
        let path = |word: String| match Path::new(&word).strip_prefix("~").ok().zip(env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => base.join(word),
        };
        Ok(self.words(key, form)?.into_iter().map(path).collect())
    }

    fn refuse_unknown_keys(&self) -> Result {
        let ValueKind::Table(table) = &self.config.cache.kind else { return Ok(()) };
        let Some(key) = table.keys().filter(|key| !KEYS.contains(&key.as_str())).min() else { return Ok(()) };
        let hint = nearest(key, KEYS).map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
        Err(self.in_file(format!("unknown key `{key}`{hint}; the known ones are: {}", KEYS.join(", "))))
    }

    fn expected(&self, key: &str, what: &str) -> Failure {
        let found = self.value(key).map(Value::to_string).unwrap_or_default();
        if self.is_from_variable(key) {
            Failure::BadInput(format!("{} must be {what}, not `{found}`", variable(key)))
        } else {
            self.in_file(format!("`{key}` must be {what}, not `{found}`"))
        }
    }

    fn in_file(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::BadInput(format!("{}: {cause}", self.file.display()))
    }
}
