//! A polygon written in `[mesh]`.

use hpdpg_expr::Scope;
use hpdpg_mesh::Point;
use hpdpg_mesh::polygon::{Domain, Loop, Region, Slit};

use super::MeshSource;
use crate::Result;
use crate::document::{Item, Section, Value};

pub(super) fn read(section: &mut Section, scope: &Scope) -> Result<MeshSource> {
    let points = |item: Item| item.list()?.iter().map(|item| point(item, scope)).collect::<Result<Vec<_>>>();
    let outline = section.get("outline").map_or(Ok(Vec::new()), points)?;
    let holes = tables(section.get("holes"), &["points", "sides"], |hole| {
        Ok(Loop { points: points(hole.require("points")?)?, sides: names(hole.get("sides"))? })
    })?;
    let slits = tables(section.get("slits"), &["points", "faces"], |slit| {
        Ok(Slit { points: points(slit.require("points")?)?, faces: names(slit.get("faces"))? })
    })?;
    let regions = tables(section.get("regions"), &["name", "points"], |region| {
        Ok(Region {
            name: region.require("name")?.text()?.to_owned(),
            points: points(region.require("points")?)?,
        })
    })?;
    Ok(MeshSource::Polygon(Domain {
        outer: Loop { points: outline, sides: names(section.get("sides"))? },
        holes,
        slits,
        regions,
        size: section.get("size").map(|size| size.constant(scope)).transpose()?,
    }))
}

/// Two numbers or constant expressions.
pub(super) fn point(item: &Item, scope: &Scope) -> Result<Point> {
    let [first, second] = item.pair()?;
    Ok([first.constant(scope)?, second.constant(scope)?])
}

/// No name, one, or a list.
fn names(item: Option<Item>) -> Result<Vec<String>> {
    let items = match item {
        Some(item) if matches!(item.node.value, Value::List(_)) => item.list()?,
        item => item.into_iter().collect(),
    };
    items.iter().map(|item| item.text().map(str::to_owned)).collect()
}

fn tables<T>(list: Option<Item>, keys: &[&str], read: impl Fn(&Item) -> Result<T>) -> Result<Vec<T>> {
    let tables = list.map_or(Ok(Vec::new()), |list| list.list())?;
    tables.iter().map(|table| table.allow(keys).and_then(|()| read(table))).collect()
}
