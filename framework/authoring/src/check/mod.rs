//! Conformance checks, which find the mistakes that authors of plugins usually make.

mod consistency;
mod goal;
mod linearisation;
mod norm;
mod pde;
mod problems;
mod remesher;
mod scheme;
mod strategy;

use std::collections::BTreeSet;

use hpdpg_adapt::AdaptError;
use hpdpg_host::{Experiment, Registry};
use hpdpg_loader::{Kind, LoadedPlugin};

/// Why a check did not pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Miss {
    /// The plugin is wrong, for this reason.
    Failed(String),
    /// The check could not be made, for this reason.
    NotMade(String),
}

/// What a check that passed has found, or why it did not pass.
pub type Verdict = Result<String, Miss>;

/// Receives the name and the verdict of each check as soon as it is made.
pub type Report<'a> = &'a mut dyn FnMut(&str, Verdict);

/// Checks a plugin with its example options, or with an experiment that uses it.
pub fn check_plugin(plugin: &LoadedPlugin, registry: &Registry, own: Option<&Experiment>, report: Report) {
    report("options", options(plugin));
    let examples = match own {
        Some(_) => Vec::new(),
        None => match problems::examples(plugin, registry) {
            Ok(examples) => examples,
            Err(miss) => return report("example", Err(miss)),
        },
    };
    let experiments: Vec<&Experiment> = own.into_iter().chain(&examples).collect();
    let subject = Subject { plugin, registry, experiment: experiments[0], is_example: own.is_none() };
    match plugin.kind() {
        Kind::Pde => pde::check(&subject, report),
        Kind::TestNorm => norm::check(&subject, report),
        Kind::Goal => goal::check(&subject, report),
        Kind::Remesher => remesher::check(&subject, report),
        kind => {
            for experiment in experiments {
                strategy::check(&Subject { experiment, ..subject }, report);
            }
            if kind == Kind::Scheme {
                scheme::check(&subject, report);
            }
        }
    }
}

/// A plugin, and an experiment that uses it.
struct Subject<'a> {
    plugin: &'a LoadedPlugin,
    registry: &'a Registry,
    experiment: &'a Experiment<'a>,
    /// Whether the experiment is the plugin's example rather than a user's manifest.
    is_example: bool,
}

impl Subject<'_> {
    /// An error is a failure, unless another plugin of the experiment caused it.
    fn judge(&self, error: impl Into<AdaptError>) -> Miss {
        let error = error.into();
        let AdaptError::Plugin { kind, .. } = error else { return Miss::Failed(error.to_string()) };
        match self.experiment.manifest().plugins().find(|plugin| plugin.kind() == kind) {
            Some(other) if kind != self.plugin.kind() => {
                Miss::NotMade(format!("the {other} failed: {error}"))
            }
            _ => Miss::Failed(error.to_string()),
        }
    }
}

fn options(plugin: &LoadedPlugin) -> Verdict {
    let (options, mut seen) = (&plugin.descriptor().options, BTreeSet::new());
    for name in options.iter().map(|option| option.name.as_str()) {
        if name == "plugin" || name == "exact" && plugin.kind() == Kind::Goal {
            return Err(Miss::Failed(format!("the host reads the key `{name}` itself; rename the option")));
        }
        if !seen.insert(name) {
            return Err(Miss::Failed(format!("the option `{name}` is declared twice")));
        }
    }
    match options.iter().find(|option| option.name.contains('.') && option.default.is_some()) {
        Some(inner) => Err(Miss::Failed(format!(
            "`{}` has a default, but the host fills in only those of top-level options",
            inner.name
        ))),
        None => Ok(format!("{} declared", options.len())),
    }
}
