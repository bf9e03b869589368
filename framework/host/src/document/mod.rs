//! TOML in which every key and value knows where it was written.

mod decode;
mod key;
mod parse;
mod place;
mod section;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub(crate) use key::Key;
pub use place::Place;
pub(crate) use section::{Item, Section, unknown};
pub(crate) use write::excerpt;

use crate::limits::MAX_MANIFEST_BYTES;
use crate::{Error, Result};
use place::Source;

/// A manifest as it was written, with any overrides, before its keys are checked.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) root: Node,
    source: Arc<Source>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub place: Place,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    /// In the order of writing.
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: String,
    /// Where the key stands.
    pub place: Place,
    pub node: Node,
    /// Whether `--set` or a sweep changed the value.
    pub overridden: bool,
}

impl Document {
    /// Reads a manifest file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        File::open(path)
            .and_then(|file| file.take(MAX_MANIFEST_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(Error::reading(path))?;
        Self::parse(path, &bytes)
    }

    /// Reads the contents of a manifest. Messages name `path`, and its files are looked for beside `path`.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self> {
        let source = decode::source(path.as_ref(), bytes)?;
        Ok(Self { root: parse::document(&source)?, source })
    }

    /// A table that is stated on the command line alone.
    pub(crate) fn from_assignments(assignments: &[String]) -> Result<Self> {
        let source = Arc::new(Source::command_line());
        let mut document = Self { root: Node::empty_table(&Place::new(&source, 0)), source };
        assignments.iter().try_for_each(|assignment| document.set(assignment))?;
        Ok(document)
    }

    /// Applies `KEY=VALUE`, as `--set` does. A value that is not TOML is text.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let (key, node) = self.assignment(assignment)?;
        self.root.set(&key, node)
    }

    pub(crate) fn assignment(&self, assignment: &str) -> Result<(Key, Node)> {
        let source = Arc::new(Source::argument(self.path(), assignment));
        let place = Place::new(&source, 0);
        let Some((key, value)) = assignment.split_once('=').filter(|(_, value)| !value.trim().is_empty())
        else {
            return Err(place.error("expected KEY=VALUE, such as adapt.cycles=10"));
        };
        Ok((Key::parse(key, &place)?, parse::argument(value.trim(), &source)?))
    }

    /// The manifest's file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text
    }

    /// The mesh, table and manifest files that it names, as they are written.
    pub fn files(&self) -> Vec<&str> {
        let mut files = Vec::new();
        self.root.collect_files("", &mut files);
        files
    }

    /// Whether it has a `[sweep]` table.
    pub fn has_sweep(&self) -> bool {
        self.root.get("sweep").is_some()
    }
}

impl Node {
    pub fn empty_table(place: &Place) -> Self {
        Self { place: place.clone(), value: Value::Table(Vec::new()) }
    }

    /// The entries of a table; anything else has none.
    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entry(key).map(|entry| &entry.node)
    }

    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        let index = entries.iter().position(|entry| entry.key == key)?;
        Some(entries.remove(index).node)
    }

    fn collect_files<'a>(&'a self, key: &str, files: &mut Vec<&'a str>) {
        match &self.value {
            Value::Text(file) if key.ends_with(".mesh.file") || key == ".sweep.case.manifest" => {
                files.push(file)
            }
            Value::Text(file) if key.starts_with(".data.") && key.ends_with(".file") => files.push(file),
            Value::List(items) => items.iter().for_each(|item| item.collect_files(key, files)),
            _ => self
                .entries()
                .iter()
                .for_each(|entry| entry.node.collect_files(&format!("{key}.{}", entry.key), files)),
        }
    }

    /// Whether the two mean the same: `1` is `1.0`, and the order of keys is free.
    pub fn same_as(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Boolean(a), Value::Boolean(b)) => a == b,
            (Value::Integer(a), Value::Integer(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b || a.is_nan() && b.is_nan(),
            (Value::Integer(a), Value::Float(b)) | (Value::Float(b), Value::Integer(a)) => *a as f64 == *b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::List(a), Value::List(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.same_as(b))
            }
            (Value::Table(a), Value::Table(b)) => {
                let agrees = |entry: &Entry| other.get(&entry.key).is_some_and(|b| entry.node.same_as(b));
                a.len() == b.len() && a.iter().all(agrees)
            }
            _ => false,
        }
    }

    /// The value as plugins get it.
    pub fn to_option(&self) -> hpdpg_abi::Value {
        use hpdpg_abi::Value as Plain;
        let entry = |entry: &Entry| hpdpg_abi::Entry {
            key: entry.key.as_str().into(),
            value: entry.node.to_option(),
        };
        match &self.value {
            &Value::Boolean(value) => Plain::Boolean(value),
            &Value::Integer(value) => Plain::Integer(value),
            &Value::Float(value) => Plain::Float(value),
            Value::Text(text) => Plain::Text(text.as_str().into()),
            Value::List(items) => Plain::List(items.iter().map(Self::to_option).collect()),
            Value::Table(entries) => Plain::Table(entries.iter().map(entry).collect()),
        }
    }

    /// A default value, which is blamed on the table that leaves it out.
    pub fn from_option(option: &hpdpg_abi::Value, place: &Place) -> Self {
        use hpdpg_abi::Value as Plain;
        let entry = |entry: &hpdpg_abi::Entry| Entry::new(&entry.key, Self::from_option(&entry.value, place));
        let value = match option {
            &Plain::Boolean(value) => Value::Boolean(value),
            &Plain::Integer(value) => Value::Integer(value),
            &Plain::Float(value) => Value::Float(value),
            Plain::Text(text) => Value::Text(text.to_string()),
            Plain::List(items) => {
                Value::List(items.iter().map(|item| Self::from_option(item, place)).collect())
            }
            Plain::Table(entries) => Value::Table(entries.iter().map(entry).collect()),
        };
        Self { place: place.clone(), value }
    }
}

impl Entry {
    pub fn new(key: &str, node: Node) -> Self {
        Self { key: key.to_owned(), place: node.place.clone(), node, overridden: false }
    }
}
