//! From text to nodes.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::place::{Place, Source};
use super::{Entry, Node, Value};
use crate::Result;

pub(super) fn document(source: &Arc<Source>) -> Result<Node> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        let offset = source.text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let start = source.text[..offset].rfind('\n').map_or(0, |index| index + 1);
        let line = source.text[start..].lines().next().unwrap_or_default();
        let shown = super::write::excerpt(line.trim());
        Place::new(source, offset).error(format!("{} in `{shown}`{}", error.message(), advice(line)))
    })?;
    Ok(Node { place: Place::new(source, 0), value: entries(table.into_inner(), source)? })
}

/// The value of `--set`, in which text needs no quotes.
pub(super) fn argument(text: &str, source: &Arc<Source>) -> Result<Node> {
    let place = Place::new(source, 0);
    match DeValue::parse(text) {
        Ok(value) if !value.get_ref().is_datetime() => node(value, source),
        Err(error) if text.starts_with(['[', '{', '"', '\'']) => {
            Err(place.error(format!("{}{}", error.message(), advice(text))))
        }
        _ => Ok(Node { place, value: Value::Text(text.to_owned()) }),
    }
}

/// What is probably wrong with a line that is not TOML.
fn advice(line: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or_default();
    let has_decimal_comma = line.rsplit_once('=').and_then(|(_, value)| value.split_once(',')).is_some_and(
        |(whole, fraction)| format!("{}.{}", whole.trim(), fraction.trim()).parse::<f64>().is_ok(),
    );
    if line.contains(['“', '”', '„', '‘', '’']) {
        "; the line has typographic quotes, where TOML needs straight ones"
    } else if line.contains(['−', '–', '—']) && !line.contains(['"', '\'']) {
        "; the line has a typographic minus, where a TOML number needs `-`"
    } else if line.contains(|letter: char| !letter.is_ascii() && letter.is_whitespace())
        || line.contains(['\u{200B}', '\u{FEFF}'])
    {
        "; the line has a no-break or invisible space, where TOML needs a plain one"
    } else if line.contains('\\') {
        "; write a path with `/`, or between single quotes"
    } else if has_decimal_comma {
        "; write decimals with a point"
    } else {
        ""
    }
}

fn entries(table: DeTable<'_>, source: &Arc<Source>) -> Result<Value> {
    let mut pairs: Vec<_> = table.into_iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let entries = pairs.into_iter().map(|(key, value)| {
        let place = Place::new(source, key.span().start);
        Ok(Entry { place, ..Entry::new(key.get_ref(), node(value, source)?) })
    });
    entries.collect::<Result<_>>().map(Value::Table)
}

fn node(value: Spanned<DeValue<'_>>, source: &Arc<Source>) -> Result<Node> {
    let place = Place::new(source, value.span().start);
    let value = match value.into_inner() {
        DeValue::Boolean(value) => Value::Boolean(value),
        DeValue::Integer(digits) => Value::Integer(
            i64::from_str_radix(digits.as_str(), digits.radix())
                .map_err(|_| place.error("this whole number is past the limit of 64 bits"))?,
        ),
        DeValue::Float(digits) => Value::Float(
            float(digits.as_str()).ok_or_else(|| place.error("double precision cannot hold this number"))?,
        ),
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Datetime(_) => return Err(place.error("no key takes a date or a time; put text in quotes")),
        DeValue::Array(items) => {
            Value::List(items.into_iter().map(|item| node(item, source)).collect::<Result<_>>()?)
        }
        DeValue::Table(table) => entries(table, source)?,
    };
    Ok(Node { place, value })
}

/// The number, unless it overflows, or underflows to zero.
fn float(digits: &str) -> Option<f64> {
    let value: f64 = digits.parse().ok()?;
    let is_nonzero = digits.split(['e', 'E']).next()?.contains(|digit| ('1'..='9').contains(&digit));
    (!is_nonzero || value.is_finite() && value != 0.0).then_some(value)
}
