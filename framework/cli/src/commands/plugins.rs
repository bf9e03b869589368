//! `hpdpg plugins`.

use clap::Args;
use hpdpg_authoring::reference;
use hpdpg_loader::{LoadedPlugin, nearest};

use crate::console::{say, warn};
use crate::failure::{Failure, Result};
use crate::options::Common;

#[derive(Args)]
pub(crate) struct Plugins {
    /// The plugin whose options to show
    name: Option<String>,
    /// Prints the options as a Markdown page
    #[arg(long)]
    markdown: bool,
}

impl Plugins {
    pub fn execute(self, common: &Common) -> Result {
        let registry = common.registry()?;
        let all = registry.plugins();
        let chosen = all.iter().filter(|plugin| self.name.as_ref().is_none_or(|name| name == plugin.name()));
        warn(chosen.clone().filter_map(|plugin| registry.warning(plugin)));
        match &self.name {
            Some(name) if chosen.clone().next().is_none() => {
                let near = nearest(name, all.iter().map(LoadedPlugin::name));
                let hint = near.map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
                return Err(Failure::BadInput(format!(
                    "there is no plugin `{name}`{hint}; `hpdpg plugins` lists them, and --plugin-path adds more"
                )));
            }
            _ if self.markdown => say(reference::markdown(chosen)),
            Some(_) => say(chosen.map(reference::details).collect::<Vec<_>>().join("\n\n")),
            None => say(reference::listing(all)),
        }
        Ok(())
    }
}
