//! Typed reading of tables. Defaults are written back, so what was read is also the resolved manifest.

use std::fmt;
use std::ops::RangeInclusive;

use hpdpg_expr::Scope;
use hpdpg_loader::nearest;
use num_complex::Complex64;

use super::write::excerpt;
use super::{Entry, Node, Place, Value};
use crate::{Error, Result};

/// A table that is being read.
pub(crate) struct Section<'a> {
    name: String,
    place: &'a Place,
    pub entries: &'a mut Vec<Entry>,
}

/// A value with its dotted key.
#[derive(Clone)]
pub(crate) struct Item<'a> {
    pub name: String,
    pub node: &'a Node,
}

/// The message for a word that is not one of those known.
pub(crate) fn unknown(what: &str, shown: &str, word: &str, known: &[&str]) -> String {
    let near = nearest(&excerpt(word), known.iter().copied());
    let hint = near.map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
    format!("unknown {what} `{}`{hint}; the known ones are: {}", excerpt(shown), known.join(", "))
}

impl<'a> Section<'a> {
    pub fn new(name: &str, node: &'a mut Node) -> Result<Self> {
        Item { name: name.to_owned(), node }.entries()?;
        let Node { place, value: Value::Table(entries) } = node else { unreachable!("it has entries") };
        Ok(Self { name: name.to_owned(), place, entries })
    }

    /// The table under a key, which is added if it is missing.
    pub fn section(&mut self, key: &str) -> Result<Section<'_>> {
        let index = self.position_or(key, Node::empty_table);
        Section::new(&self.name_of(key), &mut self.entries[index].node)
    }

    /// Refuses any key but these.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        refuse_unknown(&self.name, self.entries, keys)
    }

    pub fn get(&self, key: &str) -> Option<Item<'_>> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        Some(Item { name: self.name_of(key), node: &entry.node })
    }

    /// The value of a key, which is set to the default if it is missing.
    pub fn or(&mut self, key: &str, default: impl Into<hpdpg_abi::Value>) -> Item<'_> {
        let index = self.position_or(key, |place| Node::from_option(&default.into(), place));
        Item { name: self.name_of(key), node: &self.entries[index].node }
    }

    pub fn is_overridden(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key && entry.overridden)
    }

    pub fn place(&self) -> &Place {
        self.place
    }

    fn position_or(&mut self, key: &str, default: impl FnOnce(&Place) -> Node) -> usize {
        self.entries.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
            self.entries.push(Entry::new(key, default(self.place)));
            self.entries.len() - 1
        })
    }

    fn name_of(&self, key: &str) -> String {
        dotted(&self.name, key)
    }
}

fn dotted(table: &str, key: &str) -> String {
    if table.is_empty() { key.to_owned() } else { format!("{table}.{key}") }
}

fn refuse_unknown(table: &str, entries: &[Entry], keys: &[&str]) -> Result<()> {
    match entries.iter().find(|entry| !keys.contains(&entry.key.as_str())) {
        Some(Entry { key, place, .. }) => Err(place.error(unknown("key", &dotted(table, key), key, keys))),
        None => Ok(()),
    }
}

impl<'a> Item<'a> {
    /// An error whose message continues a sentence about this key.
    pub fn error(&self, predicate: impl fmt::Display) -> Error {
        self.node.place.error(format!("`{}` {predicate}", self.name))
    }

    pub fn expected(&self, what: impl fmt::Display) -> Error {
        let kind = if matches!(self.node.value, Value::Text(_)) { "the text " } else { "" };
        self.error(format!("must be {what}, not {kind}{}", excerpt(&self.node.to_string())))
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.node.value {
            Value::Boolean(value) => Ok(value),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn text(&self) -> Result<&'a str> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let (word, words) = (self.text()?, choices.iter().map(|&(word, _)| word).collect::<Vec<_>>());
        let chosen = choices.iter().find(|(known, _)| *known == word).map(|&(_, value)| value);
        chosen.ok_or_else(|| self.error(format!("has an {}", unknown("value", word, word, &words))))
    }

    pub fn whole(&self, range: RangeInclusive<usize>) -> Result<usize> {
        let Value::Integer(value) = self.node.value else { return Err(self.expected("a whole number")) };
        let allowed = usize::try_from(value).ok().filter(|value| range.contains(value));
        allowed.ok_or_else(|| self.outside(&range))
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let value = self.finite("a number")?;
        if range.contains(&value) { Ok(value) } else { Err(self.outside(&range)) }
    }

    pub fn positive(&self) -> Result<f64> {
        Some(self.finite("a number")?).filter(|&value| value > 0.0).ok_or_else(|| self.expected("positive"))
    }

    /// The text of an expression, which may be written as a number.
    pub fn expression(&self) -> Result<String> {
        match &self.node.value {
            Value::Text(text) => Ok(text.clone()),
            _ => Ok(format!("{:?}", self.finite("a number or an expression")?)),
        }
    }

    /// A number, or an expression without `x` and `y`.
    pub fn constant(&self, scope: &Scope) -> Result<f64> {
        let value = self.complex(scope)?;
        if value.im == 0.0 { Ok(value.re) } else { Err(self.expected("a real constant")) }
    }

    /// The same, which may be complex.
    pub fn complex(&self, scope: &Scope) -> Result<Complex64> {
        let Value::Text(text) = &self.node.value else {
            return self.finite("a number or an expression").map(Complex64::from);
        };
        let expression = scope
            .parse_complex(text, &[])
            .map_err(|error| self.error(format!("has an error at its {error}")))?;
        let value = expression.as_constant().map(|[re, im]| Complex64::new(re, im));
        value.filter(|value| value.is_finite()).ok_or_else(|| self.expected("a finite constant"))
    }

    pub fn list(&self) -> Result<Vec<Item<'a>>> {
        let Value::List(nodes) = &self.node.value else { return Err(self.expected("a list")) };
        let item = |(index, node)| Item { name: format!("{}[{index}]", self.name), node };
        Ok(nodes.iter().enumerate().map(item).collect())
    }

    pub fn pair(&self) -> Result<[Item<'a>; 2]> {
        self.list().ok().and_then(|items| items.try_into().ok()).ok_or_else(|| self.expected("a list of two"))
    }

    pub fn entries(&self) -> Result<&'a [Entry]> {
        match &self.node.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table")),
        }
    }

    /// Refuses anything but a table with some of these keys.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        refuse_unknown(&self.name, self.entries()?, keys)
    }

    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        Some(Item { name: dotted(&self.name, key), node: self.node.get(key)? })
    }

    pub fn require(&self, key: &str) -> Result<Item<'a>> {
        self.get(key).ok_or_else(|| self.error(format!("needs the key `{key}`")))
    }

    fn finite(&self, what: &str) -> Result<f64> {
        match self.node.value {
            Value::Integer(value) => Ok(value as f64),
            Value::Float(value) if value.is_finite() => Ok(value),
            Value::Float(_) => Err(self.expected("finite")),
            _ => Err(self.expected(what)),
        }
    }

    fn outside(&self, range: &RangeInclusive<impl fmt::Display>) -> Error {
        self.expected(format!("within the limits of {} to {}", range.start(), range.end()))
    }
}
