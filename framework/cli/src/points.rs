//! Points as users give them: one by one, along a line, or in a table.

use std::fs;
use std::path::Path;
use std::str::FromStr;

use hpdpg_mesh::Point;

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

/// The points of a table whose cells are parted by commas, semicolons, tabs or spaces.
pub(crate) fn read(path: &Path) -> Result<Vec<Point>> {
    let bytes = fs::read(path).map_err(|cause| hpdpg_host::Error::Read { path: path.to_owned(), cause })?;
    let points =
        hpdpg_mesh::io::decode(&bytes).map_err(|error| error.to_string()).and_then(|text| table(&text));
    points.map_err(|cause| Failure::BadInput(format!("{}: {cause}", path.display())))
}

fn table(bytes: &[u8]) -> Result<Vec<Point>, String> {
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let first_row = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let first_row = first_row.ok_or("the file has no points")?;
    let delimiter =
        b";\t,".iter().copied().find(|&byte| first_row.contains(char::from(byte))).unwrap_or(b' ');
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(delimiter).has_headers(false).flexible(true).comment(Some(b'#'));
    let mut columns = None;
    let mut points = Vec::new();
    for record in format.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| error.to_string())?;
        let line = record.position().map_or(0, |position| position.line());
        let cells: Vec<&str> =
            record.iter().map(str::trim).filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        if columns.is_none() && cells.iter().all(|cell| cell.replace(',', ".").parse::<f64>().is_err()) {
            columns = Some(named_columns(&cells).map_err(|cause| format!("line {line}: {cause}"))?);
            continue;
        }
        // Where commas do not part the cells, spreadsheets may write them for decimal points.
        let coordinate = |column: usize| match cells.get(column) {
            Some(cell) if delimiter != b',' => number(&cell.replace(',', ".")),
            Some(cell) => number(cell),
            None => Err(format!("the row has no column {}", column + 1)),
        };
        let [x, y] = columns.get_or_insert([0, 1]).map(coordinate);
        points.push(x.and_then(|x| Ok([x, y?])).map_err(|cause| format!("line {line}: {cause}"))?);
    }
    Ok(points)
}

/// Where a header has `x` and `y`. Any other names will do if there are just two.
fn named_columns(header: &[&str]) -> Result<[usize; 2], String> {
    let column = |name: &str| header.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    match (column("x"), column("y")) {
        (Some(x), Some(y)) => Ok([x, y]),
        (None, None) if header.len() == 2 => Ok([0, 1]),
        _ => Err("the header needs the columns `x` and `y`".to_owned()),
    }
}
