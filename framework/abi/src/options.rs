//! Option values and their schema.

use abi_stable::StableAbi;
use abi_stable::std_types::{ROption, RString, RVec};

/// A value in a plugin's table of the manifest.
#[repr(u8)]
#[derive(StableAbi, Clone, Debug, PartialEq)]
pub enum Value {
    /// `true` or `false`.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// A number with a point or an exponent.
    Float(f64),
    /// A string.
    Text(RString),
    /// An array.
    List(RVec<Value>),
    /// A table, in the manifest's order.
    Table(RVec<Entry>),
}

/// A key and its value.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, PartialEq)]
pub struct Entry {
    /// The key.
    pub key: RString,
    /// The value.
    pub value: Value,
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Boolean(value)
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Integer(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

impl From<&str> for Value {
    fn from(value: &str) -> Self {
        Self::Text(value.into())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(values: [T; N]) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }
}

/// One option of a plugin. The host refuses keys that have no entry, and fills in the defaults.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, PartialEq)]
pub struct OptionSpec {
    /// The key. `boundary.on` is the key `on` of the table, or of each table in the list, `boundary`.
    pub name: RString,
    /// What it takes, for people: `number`, `coefficient`, `list of points`.
    pub takes: RString,
    /// What it means.
    pub description: RString,
    /// The value when a top-level key is left out.
    pub default: ROption<Value>,
}

impl OptionSpec {
    /// An option with no default.
    pub fn new(name: &str, takes: &str, description: &str) -> Self {
        Self {
            name: name.into(),
            takes: takes.into(),
            description: description.into(),
            default: ROption::RNone,
        }
    }

    /// Sets the default.
    pub fn with_default(self, value: impl Into<Value>) -> Self {
        Self { default: ROption::RSome(value.into()), ..self }
    }
}
