//! Dotted keys, such as `pde.boundary[0].on` and `functions."g(t)"`.

use super::{Entry, Node, Place, Value};
use crate::Result;
use crate::limits::MAX_KEY_PARTS;

/// The way to a value through tables and lists.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    /// Never empty. In a list, a part is an index from 0.
    pub parts: Vec<String>,
    pub place: Place,
}

impl Key {
    pub fn parse(text: &str, place: &Place) -> Result<Self> {
        match split(text) {
            Some(parts) if parts.len() <= MAX_KEY_PARTS => Ok(Self { parts, place: place.clone() }),
            Some(_) => Err(place.error(format!("the key has more than the limit of {MAX_KEY_PARTS} parts"))),
            None => Err(place.error(format!("`{text}` is not a key such as `adapt.cycles`"))),
        }
    }

    pub fn name(&self) -> String {
        self.parts.join(".")
    }
}

fn split(text: &str) -> Option<Vec<String>> {
    let (mut parts, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() || parts.is_empty() {
        let is_joined = parts.is_empty() || rest.starts_with('[');
        rest = if is_joined { rest } else { rest.strip_prefix('.')? };
        let (part, after) = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
            '[' => rest[1..].split_once(']')?,
            _ => rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len())),
        };
        parts.push(Some(part.trim()).filter(|part| !part.is_empty())?.to_owned());
        rest = after;
    }
    Some(parts)
}

impl Node {
    /// Replaces or adds a value, with the tables that lead to it.
    pub fn set(&mut self, key: &Key, new: Self) -> Result<()> {
        let mut node = self;
        for (depth, part) in key.parts.iter().enumerate() {
            let holder = || key.parts[..depth].join(".");
            node = match &mut node.value {
                Value::Table(entries) => {
                    let index = entries.iter().position(|entry| entry.key == *part).unwrap_or_else(|| {
                        entries.push(Entry {
                            overridden: true,
                            ..Entry::new(part, Self::empty_table(&key.place))
                        });
                        entries.len() - 1
                    });
                    let entry = &mut entries[index];
                    if depth + 1 == key.parts.len() && !entry.node.same_as(&new) {
                        (entry.place, entry.overridden) = (key.place.clone(), true);
                    }
                    &mut entry.node
                }
                Value::List(items) => {
                    let count = items.len();
                    part.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or_else(|| {
                        let list = holder();
                        key.place.error(format!(
                            "`{list}` is a list of length {count}, so it has no `{part}`; its first item is `{list}[0]`"
                        ))
                    })?
                }
                _ => {
                    return Err(key
                        .place
                        .error(format!("`{}` is not a table, so it has no `{part}`", holder())));
                }
            };
        }
        *node = new;
        Ok(())
    }

    /// The places of the key and the value that a plugin means, or of the nearest that were written.
    pub fn locate(&self, path: &str) -> [&Place; 2] {
        let (mut key, mut node) = (&self.place, self);
        for part in split(path).unwrap_or_default() {
            let found = match &node.value {
                Value::List(items) => part
                    .parse()
                    .ok()
                    .and_then(|index: usize| items.get(index))
                    .map(|item| (&item.place, item)),
                _ => node.entry(&part).map(|entry| (&entry.place, &entry.node)),
            };
            let Some(found) = found else { break };
            (key, node) = found;
        }
        [key, &node.place]
    }
}
