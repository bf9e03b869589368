//! The curves of `[mesh]`.

use hpdpg_curved::{Curve, Ellipse, LevelSet, NamedCurve};
use hpdpg_expr::{Scope, Variable};

use super::polygon::{one_or_many, point};
use crate::Result;
use crate::document::{Item, Value};

/// The `[[mesh.curve]]` entries, with one curve for each name that they are on.
pub(super) fn named(entries: Option<Item>, scope: &Scope) -> Result<Vec<NamedCurve>> {
    let mut curves = Vec::new();
    for entry in one_or_many(entries)? {
        entry.allow(&["on", "circle", "ellipse", "level_set"])?;
        let curve = match only_key(&entry, &["circle", "ellipse", "level_set"])? {
            ("level_set", expression) => level_set(&expression, scope)?,
            (kind, table) => Curve::Ellipse(ellipse(kind, &table, scope)?),
        };
        let on = entry.require("on")?;
        let names = one_or_many(Some(on.clone()))?;
        if names.is_empty() {
            return Err(on.error("names no side"));
        }
        for name in names {
            let on = match name.node.value {
                Value::Integer(number) => number.to_string(),
                _ => name.text()?.to_owned(),
            };
            curves.push(NamedCurve { on, curve: curve.clone() });
        }
    }
    Ok(curves)
}

/// The one of these keys that a table has.
pub(super) fn only_key<'a>(table: &Item<'a>, keys: &[&'static str]) -> Result<(&'static str, Item<'a>)> {
    let mut found = keys.iter().filter_map(|&key| Some((key, table.get(key)?)));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (Some((first, _)), Some((second, _))) => {
            Err(table.error(format!("has both `{first}` and `{second}`; it takes one of them")))
        }
        (None, _) => Err(table.error(format!("needs one of the keys `{}`", keys.join("`, `")))),
    }
}

/// The table under the key `circle` or `ellipse`.
pub(super) fn ellipse(kind: &str, table: &Item, scope: &Scope) -> Result<Ellipse> {
    let size = if kind == "circle" { "radius" } else { "radii" };
    table.allow(&["center", "centre", size])?;
    let size = table.require(size)?;
    let radii = if kind == "circle" { [size.clone(), size] } else { size.pair()? };
    Ok(Ellipse {
        center: center([table.get("center"), table.get("centre")], scope)?,
        radii: [length(&radii[0], scope)?, length(&radii[1], scope)?],
    })
}

/// A centre in either spelling; by default the origin.
pub(super) fn center(spellings: [Option<Item>; 2], scope: &Scope) -> Result<[f64; 2]> {
    match spellings {
        [Some(_), Some(second)] => Err(second.error("repeats `center`")),
        [Some(item), None] | [None, Some(item)] => point(&item, scope),
        [None, None] => Ok([0.0; 2]),
    }
}

/// A positive number or constant expression.
pub(super) fn length(item: &Item, scope: &Scope) -> Result<f64> {
    Some(item.constant(scope)?).filter(|&length| length > 0.0).ok_or_else(|| item.expected("positive"))
}

fn level_set(item: &Item, scope: &Scope) -> Result<Curve> {
    let expression =
        scope.parse(item.text()?).map_err(|error| item.error(format!("has an error at its {error}")))?;
    let uses = |variables: &[Variable]| variables.iter().any(|&variable| expression.depends_on(variable));
    if !uses(&[Variable::X, Variable::Y]) || uses(&[Variable::Nx, Variable::Ny, Variable::Region]) {
        return Err(item.expected("an expression in `x` and `y` alone"));
    }
    Ok(Curve::LevelSet(Box::new(LevelSet::new(&expression))))
}
