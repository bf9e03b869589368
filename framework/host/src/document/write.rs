//! From nodes to TOML that reads back exactly.

use std::fmt::{self, Write};

use super::{Entry, Node, Value};

/// The start of a text that may be too long for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LETTERS: usize = 100;
    let visible = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    visible.take(LETTERS).chain(text.chars().nth(LETTERS).map(|_| '…')).collect()
}

fn quoted(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |formatter| {
        formatter.write_char('"')?;
        text.chars().try_for_each(|letter| match letter {
            '"' | '\\' => write!(formatter, "\\{letter}"),
            '\n' => formatter.write_str("\\n"),
            _ if letter.is_control() => write!(formatter, "\\u{:04X}", u32::from(letter)),
            _ => formatter.write_char(letter),
        })?;
        formatter.write_char('"')
    })
}

fn key(name: &str) -> String {
    let is_bare = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if !name.is_empty() && name.chars().all(is_bare) { name.to_owned() } else { quoted(name).to_string() }
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} = {}", key(&self.key), self.node)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Boolean(value) => value.fmt(formatter),
            Value::Integer(value) => value.fmt(formatter),
            Value::Float(value) if value.is_nan() => formatter.write_str("nan"),
            Value::Float(value) => write!(formatter, "{value:?}"),
            Value::Text(text) => quoted(text).fmt(formatter),
            Value::List(items) => write!(formatter, "[{}]", joined(items.iter().map(Self::to_string))),
            Value::Table(entries) if entries.is_empty() => formatter.write_str("{}"),
            Value::Table(entries) => {
                write!(formatter, "{{ {} }}", joined(entries.iter().map(Entry::to_string)))
            }
        }
    }
}

impl Node {
    /// A table as a file, with a header for each section and for each table in a section's lists.
    pub fn to_file(&self) -> String {
        let (sections, values): (Vec<_>, Vec<_>) =
            self.entries().iter().partition(|entry| entry.node.is_table() || entry.node.tables().is_some());
        let lines =
            |entries: &[&Entry]| -> String { entries.iter().map(|entry| format!("{entry}\n")).collect() };
        let list = |name: &str, tables: &[Self]| -> String {
            let table =
                |own: &Self| format!("\n[[{name}]]\n{}", lines(&own.entries().iter().collect::<Vec<_>>()));
            tables.iter().map(table).collect()
        };
        let mut text = lines(&values);
        for Entry { key: name, node, .. } in sections {
            if let Some(tables) = node.tables() {
                text += &list(&key(name), tables);
                continue;
            }
            let (lists, values): (Vec<_>, Vec<_>) =
                node.entries().iter().partition(|entry| entry.node.tables().is_some());
            text += &format!("\n[{}]\n{}", key(name), lines(&values));
            for entry in lists {
                text += &list(
                    &format!("{}.{}", key(name), key(&entry.key)),
                    entry.node.tables().unwrap_or_default(),
                );
            }
        }
        text
    }

    /// Its items, if it is a list of tables.
    fn tables(&self) -> Option<&[Self]> {
        match &self.value {
            Value::List(tables) if !tables.is_empty() && tables.iter().all(Self::is_table) => Some(tables),
            _ => None,
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }
}
