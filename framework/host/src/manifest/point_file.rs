//! The files of splines' points, which the resolved manifest holds in their place.

use std::fs;

use hpdpg_mesh::{Point, Segment};

use crate::Result;
use crate::document::{Entry, Node, Value};
use crate::sheet::Sheet;

/// Replaces the `file` of every `spline` among some entries by its `points`.
pub(super) fn inline(entries: &mut [Entry]) -> Result<()> {
    for entry in entries {
        let has_file = entry.key == "spline" && entry.node.get("points").is_none();
        match &mut entry.node.value {
            Value::Table(keys) if has_file => {
                keys.iter_mut().filter(|key| key.key == "file").try_for_each(read)?
            }
            Value::Table(keys) => inline(keys)?,
            Value::List(nodes) => {
                for node in nodes {
                    if let Value::Table(keys) = &mut node.value {
                        inline(keys)?;
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn read(entry: &mut Entry) -> Result<()> {
    let place = entry.node.place.clone();
    let Value::Text(name) = &entry.node.value else {
        return Err(place.error("a spline's `file` must be text in quotes"));
    };
    let path = place.path_of(name);
    let fail = |cause: String| place.error(format!("cannot read the points of {}: {cause}", path.display()));
    let read = |kind: fs::Metadata| match kind.is_file() {
        true => fs::read(&path),
        false => Err(std::io::Error::other("it is not a file")),
    };
    let bytes = fs::metadata(&path).and_then(read).map_err(|cause| fail(cause.to_string()))?;
    let node = |value| Node { place: place.clone(), value };
    let point = |point: Point| node(Value::List(point.map(|value| node(Value::Float(value))).into()));
    let rows = Sheet::parse(&bytes).and_then(|sheet| sheet.points());
    let points = in_order(rows.map_err(|error| fail(error.to_string()))?);
    (entry.key, entry.node) =
        ("points".to_owned(), node(Value::List(points.into_iter().map(point).collect())));
    Ok(())
}

/// The points in order along the curve. Lednicer's layout has two surfaces that each start at the leading edge,
/// after a row with their counts.
fn in_order(mut rows: Vec<Point>) -> Vec<Point> {
    let are_counts = |counts: &Point| {
        counts.iter().all(|&count| count >= 2.0 && count.fract() == 0.0)
            && counts[0] + counts[1] + 1.0 == rows.len() as f64
    };
    // The surfaces start closer together than the first ends from the second's start.
    let restarts = |rows: &[Point], second: usize| {
        let distance = |from: usize| Segment([rows[from], rows[second]]).length();
        distance(0) < 0.5 * distance(second - 1)
    };
    let counted = rows.first().copied().filter(are_counts).map(|counts| counts[0] as usize);
    let counted = counted.filter(|&second| restarts(&rows[1..], second));
    if counted.is_some() {
        rows.remove(0);
    }
    let repeated =
        || (2..rows.len().saturating_sub(2)).find(|&row| rows[row] == rows[0] && restarts(&rows, row));
    if let Some(second) = counted.or_else(repeated) {
        rows[..second].reverse();
    }
    rows
}
