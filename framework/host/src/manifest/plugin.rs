//! The table of a plugin.

use hpdpg_abi::PluginError;
use hpdpg_loader::{Kind, LoadedPlugin, Registry};

use super::goals::OWN_KEYS;
use crate::document::{Entry, Node, Section, Value, unknown};
use crate::{Error, Result, default_plugin};

/// A plugin with its options.
pub(crate) struct Choice<'r> {
    pub plugin: &'r LoadedPlugin,
    pub options: hpdpg_abi::Value,
    /// The options as they were written.
    table: Node,
}

impl<'r> Choice<'r> {
    pub fn read(
        mut section: Section,
        kind: Kind,
        registry: &'r Registry,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let plugin = find(&mut section, kind, registry)?;
        warnings.extend(registry.warning(plugin));
        let is_shared = |key: &str| has_option(plugin, key);
        let is_of_goals = |key: &str| key == "exact" || OWN_KEYS.contains(&key) && !is_shared(key);
        let is_hosts = |key: &str| key == "plugin" || kind == Kind::Goal && is_of_goals(key);
        if section.is_overridden("plugin") {
            // The file's options were written for another plugin, so only those that this one shares are kept.
            let is_left =
                |entry: &mut Entry| !(entry.overridden || is_hosts(&entry.key) || is_shared(&entry.key));
            warnings.extend(section.entries.extract_if(.., is_left).map(|Entry { key, place, .. }| {
                format!(
                    "{place}: `{key}` is left out, since the plugin `{}` has no such option",
                    plugin.name()
                )
            }));
        }
        let given = section.entries.iter().filter(|entry| !is_hosts(&entry.key)).cloned().collect();
        let table = Node { place: section.place().clone(), value: Value::Table(given) };
        let options = plugin
            .resolve_options(table.to_option())
            .map_err(|error| table.locate(error.path().unwrap_or_default())[0].error(&error))?;
        if let hpdpg_abi::Value::Table(entries) = &options {
            for entry in entries {
                section.or(&entry.key, entry.value.clone());
            }
        }
        section.entries.sort_by_key(|entry| entry.key != "plugin");
        Ok(Self { plugin, options, table })
    }

    pub fn has_option(&self, key: &str) -> bool {
        has_option(self.plugin, key)
    }

    /// Bad input is blamed on its place in the manifest, and anything else on the plugin and its library.
    pub fn blame(&self, error: PluginError) -> Error {
        if !error.bad_input {
            let plugin = self.plugin.to_string();
            let message =
                error.message.strip_prefix(&format!("{plugin}: ")).unwrap_or(&error.message).to_owned();
            return Error::Plugin { plugin, message };
        }
        let path = error.option.as_ref().map_or("", |path| path.as_str());
        self.refuse(path, format!("{} plugin `{}`: {error}", self.plugin.kind(), self.plugin.name()))
    }

    /// An error at an option, or at the table's header if the path is empty.
    pub fn refuse(&self, path: &str, message: impl std::fmt::Display) -> Error {
        self.table.locate(path)[1].error(message)
    }
}

fn has_option(plugin: &LoadedPlugin, key: &str) -> bool {
    plugin.descriptor().options.iter().any(|spec| spec.name.split('.').next() == Some(key))
}

fn find<'r>(section: &mut Section, kind: Kind, registry: &'r Registry) -> Result<&'r LoadedPlugin> {
    if let Some(default) = default_plugin(kind) {
        section.or("plugin", default);
    }
    let is_near = |entry: &&Entry| {
        entry.key != "plugin" && strsim::osa_distance(&entry.key.to_lowercase(), "plugin") <= 1
    };
    if let Some(Entry { key, place, .. }) = section.entries.iter().find(is_near) {
        return Err(place.error(unknown("key", key, key, &["plugin"])));
    }
    let Some(name) = section.get("plugin") else {
        let of_kind = registry.plugins().iter().filter(|plugin| plugin.kind() == kind);
        let names = of_kind.map(LoadedPlugin::name).collect::<Vec<_>>().join(", ");
        return Err(section.place().error(format!("[{kind}] needs the key `plugin`, one of: {names}")));
    };
    registry.find(kind, name.text()?).map_err(|error| name.node.place.error(error))
}
