//! Checking a plugin's table against its schema. The plugin itself checks the values.

use hpdpg_abi::{Entry, OptionSpec, Value};

use crate::nearest;
use crate::spelling::{listing, suggestion};

/// Why a plugin's table is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptionError {
    /// The options are not a table.
    #[error("the options of the plugin `{plugin}` must be a table")]
    NotATable {
        /// The plugin's name.
        plugin: String,
    },
    /// A key is not in the schema.
    #[error(
        "the plugin `{plugin}` has no option `{path}`{}; the keys here are: {}",
        suggestion(nearest.as_deref()),
        listing(known)
    )]
    UnknownKey {
        /// The plugin's name.
        plugin: String,
        /// The key's place in the plugin's table, with lists counted from 0: `boundary[1].robin.c`.
        path: String,
        /// The known key that is nearest to the last part of the path.
        nearest: Option<String>,
        /// The keys of the table that holds it.
        known: Vec<String>,
    },
}

impl OptionError {
    /// The place of the key at fault, in the form of `PluginError::option`.
    pub fn path(&self) -> Option<&str> {
        match self {
            Self::NotATable { .. } => None,
            Self::UnknownKey { path, .. } => Some(path),
        }
    }
}

pub(crate) fn resolve(plugin: &str, specs: &[OptionSpec], given: Value) -> Result<Value, OptionError> {
    let Value::Table(mut entries) = given else {
        return Err(OptionError::NotATable { plugin: plugin.to_owned() });
    };
    Schema { plugin, specs }.check_table(&entries, "", "")?;
    for spec in specs.iter().filter(|spec| !spec.name.contains('.')) {
        if let Some(default) = spec.default.as_ref().into_option()
            && entries.iter().all(|entry| entry.key != spec.name)
        {
            entries.push(Entry { key: spec.name.clone(), value: default.clone() });
        }
    }
    Ok(Value::Table(entries))
}

/// In its methods a `prefix` is in the schema's terms (`boundary.`) and a `place` in the user's (`boundary[1]`).
struct Schema<'a> {
    plugin: &'a str,
    specs: &'a [OptionSpec],
}

impl Schema<'_> {
    fn keys(&self, prefix: &str) -> Vec<&str> {
        let mut keys = Vec::new();
        for key in self.specs.iter().filter_map(|spec| spec.name.strip_prefix(prefix)?.split('.').next()) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        keys
    }

    fn check_table(&self, entries: &[Entry], prefix: &str, place: &str) -> Result<(), OptionError> {
        let known = self.keys(prefix);
        for Entry { key, value } in entries {
            let path = if place.is_empty() { key.to_string() } else { format!("{place}.{key}") };
            if !known.contains(&key.as_str()) {
                return Err(OptionError::UnknownKey {
                    plugin: self.plugin.to_owned(),
                    path,
                    nearest: nearest(key, known.iter().copied()).map(str::to_owned),
                    known: known.into_iter().map(str::to_owned).collect(),
                });
            }
            // Under an option with no keys of its own the user chooses them, as in a table by region.
            let inner = format!("{prefix}{key}.");
            if !self.keys(&inner).is_empty() {
                self.check_value(value, &inner, &path)?;
            }
        }
        Ok(())
    }

    fn check_value(&self, value: &Value, prefix: &str, place: &str) -> Result<(), OptionError> {
        match value {
            Value::Table(entries) => self.check_table(entries, prefix, place),
            Value::List(items) => (items.iter().enumerate())
                .try_for_each(|(index, item)| self.check_value(item, prefix, &format!("{place}[{index}]"))),
            _ => Ok(()),
        }
    }
}
