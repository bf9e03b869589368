//! `[goal]` or `[[goal]]`, and `[fields]`.

use hpdpg_expr::Scope;
use hpdpg_loader::{Kind, Registry};
use num_complex::Complex64;

use super::polygon::one_or_many;
use super::{Choice, adapt};
use crate::Result;
use crate::derived::Formula;
use crate::document::{Item, Place, Section, Value};

/// The keys of a goal that are the host's, unless its plugin has such an option.
pub(super) const OWN_KEYS: [&str; 2] = ["name", "accuracy"];

pub(crate) struct Goal<'r> {
    pub choice: Choice<'r>,
    pub name: String,
    /// Its own, or else that of the run.
    pub accuracy: Option<f64>,
    pub exact: Option<Complex64>,
}

/// Without an `adapt.accuracy`, the loosest that a goal has becomes that.
pub(super) fn read<'r>(
    root: &mut Section,
    scope: &Scope,
    registry: &'r Registry,
    warnings: &mut Vec<String>,
) -> Result<Vec<Goal<'r>>> {
    let mut goals: Vec<Goal> = Vec::new();
    let tables = match root.entries.iter_mut().find(|entry| entry.key == "goal").map(|entry| &mut entry.node)
    {
        Some(node) if node.is_table() && node.entries().is_empty() => Vec::new(),
        Some(node) => match node.value {
            Value::List(ref mut nodes) => {
                nodes.iter_mut().enumerate().map(|(at, node)| (format!("goal[{at}]"), node)).collect()
            }
            _ => vec![("goal".to_owned(), node)],
        },
        None => Vec::new(),
    };
    for (key, node) in tables {
        let choice = Choice::read(Section::new(&key, node)?, Kind::Goal, registry, warnings)?;
        let table = Item { name: key, node };
        let own = |key: &str| table.get(key).filter(|_| !choice.has_option(key));
        let is_taken = |name: &str| goals.iter().any(|goal| goal.name == name);
        let name = match own("name") {
            Some(item) if is_taken(item.text()?) => return Err(item.error("is that of an earlier goal")),
            Some(item) => name(&item)?,
            None if is_taken(choice.plugin.name()) => format!("{}-{}", choice.plugin.name(), goals.len() + 1),
            None => choice.plugin.name().to_owned(),
        };
        if is_taken(&name) {
            return Err(table.error("needs a `name`"));
        }
        let accuracy = own("accuracy").map(adapt::accuracy).transpose()?;
        let exact = table.get("exact").map(|exact| exact.complex(scope)).transpose()?;
        goals.push(Goal { choice, name, accuracy, exact });
    }
    let mut adapt = root.section("adapt")?;
    if let Some(loosest) = goals.iter().filter_map(|goal| goal.accuracy).reduce(f64::max) {
        adapt.or("accuracy", loosest);
    }
    let common = adapt.get("accuracy").map(adapt::accuracy).transpose()?;
    goals.iter_mut().for_each(|goal| goal.accuracy = goal.accuracy.or(common));
    Ok(goals)
}

/// It becomes a part of the names of columns.
fn name(item: &Item) -> Result<String> {
    let name = item.text()?;
    let is_plain =
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_-. ".contains(letter));
    if name == "imag" || name.starts_with("imag_") {
        return Err(item.error("would be taken for an imaginary part in history.csv; choose another"));
    }
    if is_plain {
        Ok(name.to_owned())
    } else {
        Err(item.expected("made of letters, digits, spaces and `_-.`"))
    }
}

/// The derived fields, each with its place.
pub(super) fn fields(root: &Section, scope: &Scope) -> Result<Vec<(Formula, Place)>> {
    let Some(table) = root.get("fields") else { return Ok(Vec::new()) };
    let formula = |name: &String| {
        let item = table.require(name)?;
        if !scope.is_free_name(name) {
            return Err(item.error("needs a name such as `speed`, which no constant or function has"));
        }
        let of = one_or_many(Some(item.clone()))?.iter().map(Item::expression).collect::<Result<Vec<_>>>()?;
        if of.is_empty() {
            return Err(item.expected("an expression, or a list of them"));
        }
        Ok((Formula { name: name.clone(), of, is_shown: true }, item.node.place.clone()))
    };
    table.entries()?.iter().map(|entry| formula(&entry.key)).collect()
}
