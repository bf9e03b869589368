//! `[data]`: functions from tables, in files or inline.

use std::fs;

use hpdpg_abi::TableData;
use hpdpg_expr::Table;
use hpdpg_sdk::convert::table_from_data;

use super::samples::{Row, Samples};
use crate::Result;
use crate::document::{Item, Section, Value, unknown};
use crate::limits::MAX_TABLE_BYTES;
use crate::run::files;
use crate::sheet::{Sheet, SheetError};

const FILE_KEYS: [&str; 3] = ["file", "columns", "interpolation"];
const INLINE_KEYS: [&str; 4] = ["x", "y", "values", "interpolation"];

/// The name and contents of a file that a run's folder gets.
pub(crate) type FileCopy = (String, Vec<u8>);

#[derive(Default)]
pub(crate) struct Tables {
    pub data: Vec<TableData>,
    pub functions: Vec<Table>,
    pub copies: Vec<FileCopy>,
}

impl Tables {
    /// Reads them, and points the resolved manifest at the run's own copies.
    pub fn read(root: &mut Section) -> Result<Self> {
        let mut tables = Self::default();
        let Some(all) = root.get("data") else { return Ok(tables) };
        let names: Vec<String> = all.entries()?.iter().map(|entry| entry.key.clone()).collect();
        let mut all = root.section("data")?;
        for name in names {
            let mut section = all.section(&name)?;
            section.allow(&[&FILE_KEYS[..2], &INLINE_KEYS].concat())?;
            let is_cubic =
                section.or("interpolation", "cubic").choice(&[("cubic", true), ("linear", false)])?;
            let keys = if section.get("file").is_some() { &FILE_KEYS[..] } else { &INLINE_KEYS };
            let stray = section.entries.iter().find(|entry| !keys.contains(&entry.key.as_str()));
            if stray.is_some() || section.get("file").or(section.get("values")).is_none() {
                let message = format!(
                    "`data.{name}` needs either `file`, with any `columns`, or `x` and `values`, with any `y`"
                );
                return Err(stray.map_or(section.place(), |entry| &entry.place).error(message));
            }
            let place = section.place().clone();
            let refuse = |cause: String| place.error(format!("the table `{name}`: {cause}"));
            let samples = match section.get("file") {
                Some(file) => {
                    let (samples, bytes) =
                        from_file(&file, section.get("columns")).map_err(|fault| match fault {
                            Fault::Key(error) => error,
                            Fault::File(cause) => refuse(cause),
                        })?;
                    let copy = files::table(&name, &bytes);
                    super::mesh::point_at(&mut section, "file", &copy);
                    tables.copies.push((copy, bytes));
                    samples
                }
                None => Samples::arrange(inline(&all.get(&name).expect("it was listed"))?).map_err(refuse)?,
            };
            let data = samples.into_data(&name, is_cubic);
            tables.functions.push(table_from_data(&data).map_err(|error| refuse(error.to_string()))?);
            tables.data.push(data);
        }
        Ok(tables)
    }
}

enum Fault {
    Key(crate::Error),
    File(String),
}

fn from_file(file: &Item, columns: Option<Item>) -> std::result::Result<(Samples, Vec<u8>), Fault> {
    let path = file.node.place.path_of(file.text().map_err(Fault::Key)?);
    let within = |cause: String| Fault::File(format!("{}: {cause}", path.display()));
    let read = |kind: fs::Metadata| match kind.len() {
        _ if !kind.is_file() => Err(std::io::Error::other("it is not a file")),
        ..=MAX_TABLE_BYTES => fs::read(&path),
        _ => Err(std::io::Error::other(format!("it is larger than the limit of {MAX_TABLE_BYTES} bytes"))),
    };
    let bytes = (fs::metadata(&path).and_then(read))
        .map_err(|cause| Fault::File(format!("cannot read {}: {cause}", path.display())))?;
    let sheet = Sheet::parse(&bytes).map_err(|error| within(error.to_string()))?;
    let rows = match columns {
        Some(columns) => chosen_rows(&sheet, &chosen(&sheet, &columns).map_err(Fault::Key)?),
        None => all_rows(&sheet),
    };
    let rows = rows.map_err(|error| within(error.to_string()))?;
    if let Some(width) = rows.first().map(|row| row.numbers.len()).filter(|width| !(2..=3).contains(width)) {
        return Err(within(format!(
            "a table has two or three columns, not {width}; `columns` chooses the arguments and then the value"
        )));
    }
    Ok((Samples::arrange(rows).map_err(within)?, bytes))
}

/// The columns, each by its name or by its number from 1.
fn chosen(sheet: &Sheet, columns: &Item) -> Result<Vec<usize>> {
    let names: Vec<&str> = sheet.names().unwrap_or_default().iter().map(String::as_str).collect();
    let column = |item: &Item| match &item.node.value {
        Value::Text(_) if names.is_empty() => Err(item.expected("a number, since the file has no header")),
        Value::Text(name) => sheet
            .column(name)
            .ok_or_else(|| item.error(format!("has an {}", unknown("column", name, name, &names)))),
        _ => Ok(item.whole(1..=sheet.width())? - 1),
    };
    let found = columns.list()?.iter().map(column).collect::<Result<Vec<_>>>()?;
    let repeats = (1..found.len()).any(|at| found[..at].contains(&found[at]));
    if repeats || !(2..=3).contains(&found.len()) {
        return Err(columns.expected("two or three different columns: the arguments and then the value"));
    }
    Ok(found)
}

fn chosen_rows(sheet: &Sheet, columns: &[usize]) -> std::result::Result<Vec<Row>, SheetError> {
    let row = |row: &crate::sheet::Row| {
        let numbers =
            columns.iter().map(|&column| row.number(column)).collect::<std::result::Result<_, _>>()?;
        Ok(Row { place: ("line", row.line()), numbers })
    };
    sheet.rows().iter().map(row).collect()
}

fn all_rows(sheet: &Sheet) -> std::result::Result<Vec<Row>, SheetError> {
    let places = sheet.rows().iter().map(|row| ("line", row.line()));
    let Some(grid) = sheet.grid()? else {
        return Ok(places.zip(sheet.numbers()?).map(|(place, numbers)| Row { place, numbers }).collect());
    };
    let lines = places.skip(sheet.rows().len() - grid.y.len()).zip(grid.y.iter().zip(&grid.values));
    let rows = lines.flat_map(|(place, (&y, values))| {
        grid.x.iter().zip(values).map(move |(&x, &value)| Row { place, numbers: vec![x, y, value] })
    });
    Ok(rows.collect())
}

/// `values` has a number for each `x` and any `y`, or on a grid `values[i][j]` for `x[i]` and `y[j]`.
fn inline(table: &Item) -> Result<Vec<Row>> {
    let list = |item: &Item, count: usize, axis: &str| {
        let found = item.list()?.len();
        let wrong = || item.error(format!("has {found} entries, but `{axis}` has {count}"));
        if found == count { Ok(()) } else { Err(wrong()) }
    };
    let numbers = |item: &Item| {
        item.list()?.iter().map(|entry| entry.number(f64::MIN..=f64::MAX)).collect::<Result<Vec<_>>>()
    };
    let (x, y, values) = (numbers(&table.require("x")?)?, table.get("y"), table.require("values")?);
    list(&values, x.len(), "x")?;
    let lines = values.list()?;
    if lines.first().is_some_and(|line| line.list().is_ok()) {
        let (y, mut rows) = (numbers(&table.require("y")?)?, Vec::new());
        for (at, (line, &x)) in lines.iter().zip(&x).enumerate() {
            list(line, y.len(), "y")?;
            let row = |(&y, value)| Row { place: ("index", at), numbers: vec![x, y, value] };
            rows.extend(y.iter().zip(numbers(line)?).map(row));
        }
        return Ok(rows);
    }
    let mut columns = vec![x];
    for column in y.iter().chain([&values]) {
        list(column, lines.len(), "x")?;
        columns.push(numbers(column)?);
    }
    let row = |at| Row { place: ("index", at), numbers: columns.iter().map(|column| column[at]).collect() };
    Ok((0..lines.len()).map(row).collect())
}
