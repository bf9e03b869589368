//! A domain that is drawn in `[mesh]`.

use hpdpg_curved::{Drawing, Layout, Path};
use hpdpg_expr::Scope;
use hpdpg_mesh::Point;

use super::curve;
use crate::Result;
use crate::document::{Item, Section, Value};
use crate::limits::MAX_HOLES;

/// The keys that state a closed line.
const LOOPS: [&str; 5] = ["points", "circle", "ellipse", "spline", "parametric"];

/// The `outline`: a list of corners, or a table like that of a hole.
pub(super) fn outline(section: &Section, scope: &Scope) -> Result<Path> {
    let path = match section.get("outline") {
        Some(table) if table.node.is_table() => closed(&table, &[], scope)?,
        Some(list) => Path { points: points(&list, scope)?, ..Path::default() },
        None => Path::default(),
    };
    Ok(Path { names: names(section.get("sides"))?, ..path })
}

/// The inside of a path, with the table's holes, slits and regions.
pub(super) fn drawing(outer: Path, section: &mut Section, scope: &Scope) -> Result<Drawing> {
    let layout =
        section.or("layout", "fitted").choice(&[("fitted", Layout::Fitted), ("plain", Layout::Plain)])?;
    if let Some(holes) = section.get("holes")
        && let count = holes.list()?.len()
        && count > MAX_HOLES
    {
        return Err(
            holes.error(format!("has {count} holes, more than the limit of {MAX_HOLES}; use a mesh file"))
        );
    }
    let slit = |slit: &Item| {
        slit.allow(&["points", "faces"])?;
        let points = points(&slit.require("points")?, scope)?;
        Ok(Path { points, names: names(slit.get("faces"))?, curve: None })
    };
    let region = |region: &Item| {
        let path = closed(region, &["name", "sides"], scope)?;
        Ok((region.require("name")?.text()?.to_owned(), path))
    };
    Ok(Drawing {
        holes: tables(section.get("holes"), |hole| closed(hole, &["sides"], scope))?,
        slits: tables(section.get("slits"), slit)?,
        regions: tables(section.get("regions"), region)?,
        size: section.get("size").map(|size| size.constant(scope)).transpose()?,
        layout,
        ..Drawing::new(outer)
    })
}

/// A table that states a closed line, and may have some other keys.
fn closed(table: &Item, others: &[&str], scope: &Scope) -> Result<Path> {
    table.allow(&[&LOOPS, others].concat())?;
    let path = match curve::only_key(table, &LOOPS)? {
        ("points", list) => Path { points: points(&list, scope)?, ..Path::default() },
        ("spline", inner) => Path::chain(curve::spline(&inner, true, scope)?),
        ("parametric", inner) => Path::chain(curve::parametric(&inner, scope)?),
        (kind, inner) => Path::ellipse(curve::ellipse(kind, &inner, scope)?),
    };
    Ok(Path { names: names(table.get("sides"))?, ..path })
}

pub(super) fn points(list: &Item, scope: &Scope) -> Result<Vec<Point>> {
    list.list()?.iter().map(|item| point(item, scope)).collect()
}

/// Two numbers or constant expressions.
pub(super) fn point(item: &Item, scope: &Scope) -> Result<Point> {
    let [first, second] = item.pair()?;
    Ok([first.constant(scope)?, second.constant(scope)?])
}

/// No value, one, or the members of a list.
pub(super) fn one_or_many(item: Option<Item>) -> Result<Vec<Item>> {
    match item {
        Some(item) if matches!(item.node.value, Value::List(_)) => item.list(),
        item => Ok(item.into_iter().collect()),
    }
}

fn names(item: Option<Item>) -> Result<Vec<String>> {
    one_or_many(item)?.iter().map(|item| item.text().map(str::to_owned)).collect()
}

fn tables<T>(list: Option<Item>, read: impl Fn(&Item) -> Result<T>) -> Result<Vec<T>> {
    list.map_or(Ok(Vec::new()), |list| list.list())?.iter().map(read).collect()
}
