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

#[cfg(test)]
mod tests {
    use super::*;

    fn table<const N: usize>(entries: [(&str, Value); N]) -> Value {
        Value::Table(entries.into_iter().map(|(key, value)| Entry { key: key.into(), value }).collect())
    }

    fn resolved(given: Value) -> Result<Value, OptionError> {
        let spec = |name| OptionSpec::new(name, "", "");
        let specs = [
            spec("diffusion").with_default(1.0),
            spec("source").with_default(0.0),
            spec("boundary.on").with_default("all"),
            spec("boundary.robin.value"),
        ];
        resolve("heat", &specs, given)
    }

    #[test]
    fn top_level_defaults_follow_the_given_values() {
        let expected = table([("source", "x".into()), ("diffusion", 1.0.into())]);
        assert_eq!(resolved(table([("source", "x".into())])), Ok(expected));
    }

    #[test]
    fn an_unknown_key_in_a_list_of_tables_has_its_path_and_a_suggestion() {
        let misspelt = table([("robin", table([("valeu", 1.0.into())]))]);
        let error = resolved(table([("boundary", [table([("on", "left".into())]), misspelt].into())]));
        assert_eq!(
            error.unwrap_err().to_string(),
            "the plugin `heat` has no option `boundary[1].robin.valeu` (did you mean `value`?); \
             the keys here are: value"
        );
    }

    #[test]
    fn a_key_is_known_only_at_its_own_depth() {
        let path = |given| resolved(given).unwrap_err().path().map(str::to_owned);
        assert_eq!(path(table([("on", "left".into())])).unwrap(), "on");
        assert_eq!(path(table([("boundary.on", "left".into())])).unwrap(), "boundary.on");
        assert_eq!(path(table([("boundary", table([("source", 1.0.into())]))])).unwrap(), "boundary.source");
        assert_eq!(path(1.0.into()), None);
    }

    #[test]
    fn the_user_chooses_the_keys_under_an_option_that_declares_none() {
        let given = table([("diffusion", table([("steel", 2.0.into())])), ("source", 1.0.into())]);
        assert_eq!(resolved(given.clone()), Ok(given));
    }
}
