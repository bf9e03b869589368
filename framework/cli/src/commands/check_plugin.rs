//! `hpdpg check-plugin`.

use std::path::PathBuf;

use clap::Args;
use hpdpg_authoring::check::{Miss, check_plugin};
use hpdpg_host::{Document, Experiment, Manifest, Registry};
use hpdpg_loader::{LoadedPlugin, Origin, open_file};

use crate::console::{say, warn};
use crate::failure::{Failure, Result};
use crate::options::Common;

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 every check passed, 1 one failed, 2 one could not be made, or bad input."
)]
pub(crate) struct CheckPlugin {
    /// The compiled library, such as target/release/libheat.so, or with the Python package a .py file
    #[arg(required_unless_present = "stock")]
    library: Option<PathBuf>,
    /// Checks the stock plugins instead
    #[arg(long, conflicts_with = "library")]
    stock: bool,
    /// Checks only the plugins that this manifest uses, with its problem instead of their examples
    #[arg(long, value_name = "MANIFEST")]
    manifest: Option<PathBuf>,
}

impl CheckPlugin {
    pub fn execute(self, common: &Common) -> Result {
        let exported =
            self.library.as_deref().map(|path| open_file(path, common.interpreter())).transpose()?;
        let is_subject = |plugin: &&LoadedPlugin| match &exported {
            Some(exported) => exported.iter().any(|other| other.sha256() == plugin.sha256()),
            None => matches!(plugin.origin(), Origin::Stock(_)),
        };
        let paths: Vec<PathBuf> = self.library.iter().chain(&common.plugin_path).cloned().collect();
        let registry = Registry::load_with(&paths, common.interpreter())?;
        let Some(path) = &self.manifest else {
            return check_all(registry.plugins().iter().filter(is_subject), &registry, None);
        };
        let experiment = Experiment::new(Manifest::new(&Document::read(path)?, &registry)?)?;
        warn(experiment.warnings());
        let mut used = experiment.manifest().plugins().filter(is_subject).peekable();
        if used.peek().is_none() {
            return Err(Failure::BadInput(format!("{} uses no plugin of this library", path.display())));
        }
        check_all(used, &registry, Some(&experiment))
    }
}

fn check_all<'r>(
    plugins: impl Iterator<Item = &'r LoadedPlugin>,
    registry: &Registry,
    experiment: Option<&Experiment>,
) -> Result {
    let (mut passed, mut failed, mut not_made) = (0, 0, 0);
    let mut culprits = Vec::new();
    for plugin in plugins {
        say(plugin);
        let before = failed + not_made;
        check_plugin(plugin, registry, experiment, &mut |name, verdict| {
            let (count, word, text) = match verdict {
                Ok(found) => (&mut passed, "ok", found),
                Err(Miss::Failed(cause)) => (&mut failed, "FAILED", cause),
                Err(Miss::NotMade(cause)) => (&mut not_made, "not made", cause),
            };
            *count += 1;
            say(format_args!("  {word:8}  {name}: {text}"));
        });
        culprits.extend((failed + not_made > before).then(|| format!("`{}`", plugin.name())));
    }
    say(format_args!("checks: {passed} passed, {failed} failed, {not_made} not made"));
    let culprits = culprits.join(", ");
    match (failed, not_made) {
        (0, 0) => Ok(()),
        (0, _) => Err(Failure::BadInput(format!("some checks of {culprits} could not be made"))),
        _ => Err(Failure::Failed(format!("{culprits} did not pass"))),
    }
}
