//! Reading options as Rust types, with errors that name the key.

use std::fmt::Display;

use hpdpg_expr::{ParseCause, Variable};
use hpdpg_mesh::{Groups, Tag};

use crate::columns::REGION;
use crate::{Complex, Error, Expr, Result, Setup, Value};

/// A value as the user gave it, with its place in the plugin's table.
#[derive(Clone)]
pub struct Given<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) key: String,
    /// The value.
    pub value: &'a Value,
    /// The names by which its expressions may use the fields.
    unknowns: &'a [String],
}

/// A type that an option can be read as. Nothing is coerced: 2.7 is no integer and "yes" no boolean.
pub trait FromOption<'a>: Sized {
    /// Reads the value.
    fn from_option(given: &Given<'a>) -> Result<Self>;
}

impl<'a> Given<'a> {
    pub(crate) fn root(setup: &'a Setup, value: &'a Value) -> Self {
        Self { setup, key: String::new(), value, unknowns: &[] }
    }

    /// The same value, whose expressions may use each of these names for the field of its position.
    pub fn with_unknowns(&self, unknowns: &'a [String]) -> Self {
        Self { unknowns, ..self.clone() }
    }

    /// The value as a `T`.
    pub fn read<T: FromOption<'a>>(&self) -> Result<T> {
        T::from_option(self)
    }

    /// This whole number, which must not exceed the limit.
    pub fn at_most(&self, limit: usize) -> Result<usize> {
        let count = self.read()?;
        if count <= limit { Ok(count) } else { Err(self.error(format!("{count} is more than {limit}"))) }
    }

    /// A required key of this table.
    pub fn get<T: FromOption<'a>>(&self, key: &str) -> Result<T> {
        self.optional(key)?.ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// A key of this table that may be left out.
    pub fn optional<T: FromOption<'a>>(&self, key: &str) -> Result<Option<T>> {
        let Value::Table(entries) = self.value else { return Err(self.expected("a table")) };
        entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| self.child(key, &entry.value).read())
            .transpose()
    }

    /// The keys of this table, with their values.
    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        let Value::Table(entries) = self.value else { return Err(self.expected("a table")) };
        Ok(entries.iter().map(|entry| (entry.key.as_str(), self.child(&entry.key, &entry.value))).collect())
    }

    /// Checks the key of a condition without data, such as `slip = true`.
    pub fn must_be_true(&self) -> Result<()> {
        if self.read()? {
            Ok(())
        } else {
            Err(self.error("this can only be true; give another condition instead"))
        }
    }

    /// The item that this text names.
    pub fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let text: String = self.read()?;
        choices.iter().find(|(name, _)| *name == text).map(|&(_, item)| item).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            self.error(format!("`{text}` is not one of: {}", names.join(", ")))
        })
    }

    /// This number, which must lie in the range.
    pub fn within(&self, range: std::ops::RangeInclusive<f64>) -> Result<f64> {
        let number: f64 = self.read()?;
        if range.contains(&number) {
            return Ok(number);
        }
        Err(self.error(format!("{number} is not between {} and {}", range.start(), range.end())))
    }

    /// An error about this value.
    pub fn error(&self, message: impl Display) -> Error {
        if self.key.is_empty() { Error::input(message) } else { Error::option(&self.key, message) }
    }

    /// The error for a value of the wrong type.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Boolean(value) => format!("the boolean {value}"),
            Value::Integer(value) => format!("the integer {value}"),
            Value::Float(value) => format!("the number {value:?}"),
            Value::Text(value) => format!("the text {:?}", value.as_str()),
            Value::List(values) => format!("a list of {}", values.len()),
            Value::Table(_) => "a table".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub(crate) fn child(&self, key: &str, value: &'a Value) -> Self {
        let separator = if self.key.is_empty() { "" } else { "." };
        Self { key: format!("{}{separator}{key}", self.key), value, ..*self }
    }

    fn formula(&self, expected: &str) -> Result<Complex> {
        match self.value {
            Value::Integer(value) => Ok((*value as f64).into()),
            Value::Float(value) => Ok((*value).into()),
            Value::Text(text) => {
                self.setup.scope.parse_complex(text, self.unknowns).map_err(|error| self.error(error))
            }
            _ => Err(self.expected(expected)),
        }
    }

    pub(crate) fn real(&self, value: Complex) -> Result<Expr> {
        if value.is_real() { Ok(value.re) } else { Err(self.error(ParseCause::Complex)) }
    }

    fn group_tags(&self, groups: &Groups, label: &str, what: &str) -> Result<Vec<Tag>> {
        groups.find(label).map(|group| group.tags.clone()).ok_or_else(|| {
            self.error(format!("the mesh has no {what} `{label}`; it has: {}", groups.labels().join(", ")))
        })
    }

    /// The tags of the regions that this names: a name, a number or a list of them.
    pub fn regions(&self) -> Result<Vec<Tag>> {
        let items: Vec<Self> =
            if let Value::List(_) = self.value { self.read()? } else { vec![self.clone()] };
        let mut tags = std::collections::BTreeSet::new();
        for item in items {
            let label = match item.value {
                Value::Integer(number) => number.to_string(),
                _ => item.read()?,
            };
            tags.extend(item.group_tags(&self.setup.domain().mesh.region_groups, &label, "region")?);
        }
        if tags.is_empty() { Err(self.error("this names no region")) } else { Ok(tags.into_iter().collect()) }
    }

    /// This coefficient as a part of a [derived field](crate::Form::derived).
    pub fn as_text(&self) -> Result<String> {
        match self.value {
            Value::Text(text) => Ok(format!("({text})")),
            Value::Table(entries) => {
                let cases = self.cases(entries, Self::as_text)?.into_iter();
                let summands: Vec<_> =
                    cases.map(|(tag, own)| format!("if({REGION} == {tag}, {own}, 0)")).collect();
                Ok(format!("({})", summands.join(" + ")))
            }
            _ => Ok(format!("({:?})", self.read::<f64>()?)),
        }
    }

    fn by_region(&self, entries: &'a [hpdpg_abi::Entry]) -> Result<Complex> {
        Ok(choose_by_region(&self.cases(entries, |given| given.formula("a number or an expression"))?))
    }

    /// Each region's value in a table by their names; `all` stands for the regions that it does not name.
    fn cases<T: Clone>(
        &self,
        entries: &'a [hpdpg_abi::Entry],
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<Vec<(Tag, T)>> {
        let domain = self.setup.domain();
        let groups = &domain.mesh.region_groups;
        let (mut values, mut rest) = (std::collections::BTreeMap::new(), None);
        for entry in entries {
            let given = self.child(&entry.key, &entry.value);
            let value = read(&given)?;
            if entry.key == "all" && groups.find("all").is_none() {
                rest = Some(value);
                continue;
            }
            for tag in given.group_tags(groups, &entry.key, "region")? {
                if values.insert(tag, value.clone()).is_some() {
                    return Err(given.error("this region overlaps another in the table"));
                }
            }
        }
        let mut cases = Vec::new();
        for &tag in &domain.region_tags {
            let value = values.get(&tag).or(rest.as_ref()).ok_or_else(|| {
                let group = groups.0.iter().find(|group| group.tags.contains(&tag));
                let label = group.map_or(tag.to_string(), |group| group.label());
                self.error(format!("region `{label}` has no value; give it one, or add `all` for the rest"))
            })?;
            cases.push((tag, value.clone()));
        }
        Ok(cases)
    }
}

/// A balanced tree of comparisons over cases sorted by tag.
fn choose_by_region(cases: &[(Tag, Complex)]) -> Complex {
    match cases {
        [] => 0.0.into(),
        [(_, only)] => only.clone(),
        _ => {
            let (low, high) = cases.split_at(cases.len() / 2);
            let is_low = Expr::variable(Variable::Region).less_than(f64::from(high[0].0));
            let [low, high] = [low, high].map(choose_by_region);
            let im =
                if low.is_real() && high.is_real() { low.im } else { Expr::select(&is_low, low.im, high.im) };
            Complex::new(Expr::select(is_low, low.re, high.re), im)
        }
    }
}

impl<'a> FromOption<'a> for Given<'a> {
    fn from_option(given: &Self) -> Result<Self> {
        Ok(given.clone())
    }
}

impl FromOption<'_> for bool {
    fn from_option(given: &Given) -> Result<Self> {
        if let Value::Boolean(value) = given.value {
            Ok(*value)
        } else {
            Err(given.expected("true or false"))
        }
    }
}

impl FromOption<'_> for usize {
    fn from_option(given: &Given) -> Result<Self> {
        let whole = if let Value::Integer(value) = given.value { Self::try_from(*value).ok() } else { None };
        whole.ok_or_else(|| given.expected("a whole number, 0 or more"))
    }
}

impl FromOption<'_> for String {
    fn from_option(given: &Given) -> Result<Self> {
        if let Value::Text(text) = given.value { Ok(text.to_string()) } else { Err(given.expected("text")) }
    }
}

/// A finite number, or an expression in the constants.
impl FromOption<'_> for f64 {
    fn from_option(given: &Given) -> Result<Self> {
        let value = given.real(given.formula("a number")?)?.as_constant().filter(|value| value.is_finite());
        value.ok_or_else(|| given.expected("a finite number that does not depend on x or y"))
    }
}

/// A number, an expression in `x` and `y`, or a table of those by region.
impl FromOption<'_> for Complex {
    fn from_option(given: &Given) -> Result<Self> {
        let value = match given.value {
            Value::Table(entries) => given.by_region(entries)?,
            _ => given.formula("a number, an expression or a table by region")?,
        };
        for part in value.parts().into_iter().take(if value.is_real() { 1 } else { 2 }) {
            if let Some(value) = part.as_constant().filter(|value| !value.is_finite()) {
                return Err(given.error(format!("the value is {value}, not a finite number")));
            }
            let entry = (given.key.clone(), part.clone());
            if part.has_unknowns() {
                given.setup.linearisation.borrow_mut().options.push(entry);
            } else {
                given.setup.expressions.borrow_mut().push(entry);
            }
        }
        Ok(value)
    }
}

/// The same, which must be real.
impl FromOption<'_> for Expr {
    fn from_option(given: &Given) -> Result<Self> {
        given.real(given.read()?)
    }
}

impl<'a, T: FromOption<'a>> FromOption<'a> for Vec<T> {
    fn from_option(given: &Given<'a>) -> Result<Self> {
        let Value::List(values) = given.value else { return Err(given.expected("a list")) };
        let item = |(index, value)| Given { key: format!("{}[{index}]", given.key), value, ..*given };
        values.iter().enumerate().map(|entry| item(entry).read()).collect()
    }
}

impl<'a, T: FromOption<'a>, const N: usize> FromOption<'a> for [T; N] {
    fn from_option(given: &Given<'a>) -> Result<Self> {
        let wrong = || given.expected(&format!("a list of {N}"));
        if !matches!(given.value, Value::List(_)) {
            return Err(wrong());
        }
        given.read::<Vec<T>>()?.try_into().map_err(|_| wrong())
    }
}

/// Parts of the boundary: a name, a number, or a list of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Boundaries {
    /// The word `all`.
    All,
    /// The tags of the boundary edges named, in order.
    Tags(Vec<Tag>),
}

impl FromOption<'_> for Boundaries {
    fn from_option(given: &Given) -> Result<Self> {
        let domain = given.setup.domain();
        let groups = &domain.mesh.boundary_groups;
        let items = match given.value {
            Value::Text(text) if text == "all" && groups.find("all").is_none() => return Ok(Self::All),
            Value::List(items) if !items.is_empty() => given.read()?,
            _ => vec![given.clone()],
        };
        let mut tags = std::collections::BTreeSet::new();
        for item in items {
            let label = match item.value {
                Value::Text(name) => name.to_string(),
                Value::Integer(number) => number.to_string(),
                _ => return Err(item.expected("a boundary's name or number")),
            };
            let mut named = item.group_tags(groups, &label, "boundary")?;
            named.retain(|tag| domain.boundary_tags.contains(tag));
            if named.is_empty() {
                return Err(item.error(format!("`{label}` lies inside the domain, not on its boundary")));
            }
            tags.extend(named);
        }
        Ok(Self::Tags(tags.into_iter().collect()))
    }
}
