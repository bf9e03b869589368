//! The curves of `[mesh]`.

use std::sync::Arc;

use hpdpg_curved::{Chain, Curve, Ellipse, Ends, LevelSet, NamedCurve, Parametric, Spline};
use hpdpg_expr::{Expr, Scope, Variable};

use super::polygon::{one_or_many, point, points};
use crate::Result;
use crate::document::{Item, Value};

/// The keys that state a curve.
const KINDS: [&str; 5] = ["circle", "ellipse", "level_set", "spline", "parametric"];

/// The `[[mesh.curve]]` entries, with one curve for each name that they are on.
pub(super) fn named(entries: Option<Item>, scope: &Scope) -> Result<Vec<NamedCurve>> {
    let mut curves = Vec::new();
    for entry in one_or_many(entries)? {
        entry.allow(&[&["on"][..], &KINDS].concat())?;
        let curve = match only_key(&entry, &KINDS)? {
            ("level_set", expression) => level_set(&expression, scope)?,
            ("spline", table) => Curve::Chain(Arc::new(spline(&table, false, scope)?)),
            ("parametric", table) => Curve::Chain(Arc::new(parametric(&table, scope)?)),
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

/// The table under the key `spline`, once its file has been read.
pub(super) fn spline(table: &Item, is_loop: bool, scope: &Scope) -> Result<Chain> {
    table.allow(&["points", "file", "corners", "ends"])?;
    let ends =
        table.get("ends").map(|ends| ends.choice(&[("smooth", Ends::Smooth), ("corner", Ends::Corner)]));
    let spline = Spline {
        points: points(&only_key(table, &["points", "file"])?.1, scope)?,
        corners: table.get("corners").map_or(Ok(Vec::new()), |corners| points(&corners, scope))?,
        is_loop: is_loop || ends.is_some(),
        ends: ends.transpose()?,
    };
    spline.chain().map_err(|error| table.error(format!("is refused: {error}")))
}

/// The table under the key `parametric`.
pub(super) fn parametric(table: &Item, scope: &Scope) -> Result<Chain> {
    table.allow(&["x", "y", "t", "corners"])?;
    let coordinate = |key: &str| {
        let item = table.require(key)?;
        let parsed = scope.parse_with(&item.expression()?, &["t".to_owned()]);
        let expression = parsed.map_err(|error| item.error(format!("has an error at its {error}")))?;
        let others = [Variable::X, Variable::Y, Variable::Nx, Variable::Ny, Variable::Region];
        if others.into_iter().any(|variable| expression.depends_on(variable)) {
            return Err(item.expected("an expression in `t` alone"));
        }
        Ok(expression.replace_unknowns(|_| Expr::x()))
    };
    let range @ [from, to] = point(&table.require("t")?, scope)?;
    if from == to || !(to - from).is_finite() {
        return Err(table.require("t")?.expected("a range between two different numbers"));
    }
    let corner = |item: &Item| {
        Some(item.constant(scope)?)
            .filter(|t| (t - from) * (to - t) >= 0.0)
            .ok_or_else(|| item.expected("in the range of `t`"))
    };
    let corners = one_or_many(table.get("corners"))?.iter().map(corner).collect::<Result<_>>()?;
    let curve = Parametric { coordinates: [coordinate("x")?, coordinate("y")?], range, corners };
    curve.chain().map_err(|error| table.error(format!("is refused: {error}")))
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
