//! Points as users give them: one by one, along a line, or in a table.

use std::fs;
use std::path::Path;
use std::str::FromStr;

use hpdpg_host::sheet::{Cause, Sheet};
use hpdpg_mesh::Point;

use crate::console::warn;
use crate::failure::{Failure, Result};

const MAX_LINE_POINTS: usize = 10_000_000;

/// Equally spaced points from one end to the other.
#[derive(Clone)]
pub(crate) struct Line {
    ends: [Point; 2],
    count: usize,
}

impl Line {
    pub fn points(&self) -> impl Iterator<Item = Point> {
        let [from, to] = self.ends;
        let steps = self.count - 1;
        let between = move |step: usize| {
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps as f64)
        };
        (0..steps).map(between).chain([to])
    }
}

impl FromStr for Line {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let [x0, y0, x1, y1, count] = numbers(text, "five numbers, such as 0,0.5,1,0.5,101")?;
        if count.fract() != 0.0 || !(2.0..=MAX_LINE_POINTS as f64).contains(&count) {
            return Err(format!("N must be a whole number from 2 to {MAX_LINE_POINTS}"));
        }
        Ok(Self { ends: [[x0, y0], [x1, y1]], count: count as usize })
    }
}

pub(crate) fn point(text: &str) -> Result<Point, String> {
    numbers(text, "two numbers with a comma between them, such as 0.5,0.25")
}

fn numbers<const N: usize>(text: &str, expected: &str) -> Result<[f64; N], String> {
    let parts: Vec<&str> = text.split(',').collect();
    if parts.len() != N {
        return Err(format!("expected {expected}"));
    }
    let values: Vec<f64> = parts.into_iter().map(number).collect::<Result<_, _>>()?;
    Ok(std::array::from_fn(|index| values[index]))
}

fn number(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("`{text:.40}` is not a finite number"))
}

/// The points of a table. One with a header and no rows has none.
pub(crate) fn read(path: &Path) -> Result<Vec<Point>> {
    let bytes = fs::read(path).map_err(|cause| hpdpg_host::Error::Read { path: path.to_owned(), cause })?;
    let (points, doubt) = match Sheet::plain_points(&bytes) {
        Err(error) if error.cause == Cause::OnlyHeader => return Ok(Vec::new()),
        points => points.map_err(|error| Failure::BadInput(format!("{}: {error}", path.display())))?,
    };
    warn(doubt.map(|doubt| {
        format!("{}: {doubt}. The first two numbers of each row are taken as a point", path.display())
    }));
    Ok(points)
}
