//! Where the numbers start, and which of the lines above them names the columns.

use super::split::{BLANKS, Record};
use super::{Cause, SheetError, number};

const UNITS: [&str; 22] = [
    "-", "m", "cm", "mm", "um", "µm", "km", "in", "ft", "s", "K", "°C", "Pa", "kPa", "MPa", "GPa", "N", "kg",
    "V", "Hz", "deg", "rad",
];

/// The names of the columns.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Header {
    pub line: usize,
    pub names: Vec<String>,
    /// A comment or a few words may as well be a title that happens to have a word for each column.
    pub may_be_title: bool,
    pub is_comment: bool,
}

impl Header {
    /// The only column with this name, or else the only one with it in another case or before a unit.
    pub fn column(&self, name: &str) -> Option<usize> {
        let only = |matches: &dyn Fn(&str) -> bool| {
            let mut columns = (0..self.names.len()).filter(|&column| matches(&self.names[column]));
            columns.next().filter(|_| columns.next().is_none())
        };
        only(&|cell| cell == name)
            .or_else(|| only(&|cell| without_unit(cell) == name))
            .or_else(|| only(&|cell| without_unit(cell).eq_ignore_ascii_case(name)))
    }

    /// The columns of x and y, by those names or ParaView's.
    pub fn coordinates(&self) -> Option<[usize; 2]> {
        let names = [["x", "y"], ["Points:0", "Points:1"], ["Points_0", "Points_1"]];
        names.into_iter().find_map(|[x, y]| Some([self.column(x)?, self.column(y)?]))
    }

    fn has_only_units(&self) -> bool {
        let is_unit =
            |name: &String| name.is_empty() || name.starts_with(['(', '[']) || UNITS.contains(&name.as_str());
        self.names.iter().all(is_unit) || self.names.iter().any(|name| without_unit(name).contains('/'))
    }
}

fn without_unit(name: &str) -> &str {
    let end = [name.find(['(', '[']), name.find(" /"), name.find(" in ")].into_iter().flatten().min();
    name[..end.unwrap_or(name.len())].trim_end()
}

/// The words of a record as names. Between blanks, a unit in brackets belongs to the word before it.
fn names(record: &Record, delimiter: char) -> Header {
    let mut names: Vec<String> = Vec::new();
    for cell in &record.cells {
        match names.last_mut() {
            Some(name)
                if delimiter == BLANKS && cell.starts_with(['(', '[']) && !name.starts_with(['(', '[']) =>
            {
                *name = format!("{name} {cell}");
            }
            _ => names.push(cell.to_string()),
        }
    }
    Header {
        line: record.line,
        names,
        is_comment: record.is_comment,
        may_be_title: record.is_comment || delimiter == BLANKS,
    }
}

/// The index of the first record of data. A damaged row counts as data, so that it is reported, not skipped.
pub(super) fn start_of_data(records: &[Record], delimiter: char) -> Result<usize, SheetError> {
    let rows = || records.iter().enumerate().filter(|(_, record)| !record.is_comment);
    let Some((_, model)) = rows().rev().find(|(_, row)| row.numbers() >= 2) else {
        let only_header = |(_, row)| names(row, delimiter).coordinates().is_some() && rows().count() == 1;
        let attempt = rows().find(|(_, row)| row.cells.iter().any(|cell| number::is_attempt(cell)));
        let cause = if rows().any(only_header) { Cause::OnlyHeader } else { Cause::NoNumbers };
        return attempt.map(|(index, _)| index).ok_or(cause.into());
    };
    let numeric: Vec<usize> =
        (0..model.cells.len()).filter(|&column| model.has_number(column)).take(2).collect();
    let is_sound = |row: &Record| numeric.iter().all(|&column| row.has_number(column));
    let sound = rows().find(|(_, row)| is_sound(row)).map_or(0, |(index, _)| index);
    let header = rows().find(|&(index, row)| {
        index < sound && row.numbers() == 0 && names(row, delimiter).coordinates().is_some()
    });
    let width = records[sound].cells.len();
    let is_data = |index: usize, row: &Record| {
        let is_full = row.cells.len() == width;
        let is_attempt = |column: &usize| number::is_attempt(row.cell(*column));
        match row.numbers() {
            0 => numeric.iter().all(is_attempt) && !row.cells.iter().all(|cell| cell.starts_with("1/")),
            _ if header.is_some_and(|(header, _)| header < index) || is_attempt(&numeric[0]) => true,
            // `NACA 0012` is a title.
            1 if delimiter == BLANKS => false,
            _ => is_full,
        }
    };
    let above = rows().rev().skip_while(|&(index, _)| index >= sound);
    let start =
        above.take_while(|&(index, row)| is_data(index, row)).last().map_or(sound, |(index, _)| index);
    // Under a header nothing that holds a number is skipped.
    let first_below =
        header.and_then(|(header, _)| rows().find(|&(index, row)| index > header && row.numbers() > 0));
    Ok(first_below.map_or(start, |(index, _)| index.min(start)))
}

/// The header among the records above data that are `width` cells wide.
pub(super) fn header(above: &[Record], width: usize, delimiter: char) -> Option<Header> {
    let texts = above.iter().rev().filter(|record| record.numbers() == 0);
    let is_last = |record: &Record| above.last().is_some_and(|last| last.line == record.line);
    let mut candidates: Vec<Header> = Vec::new();
    for record in texts.filter(|record| !record.is_comment || is_last(record)) {
        let mut header = names(record, delimiter);
        if let [whole] = &header.names[..] {
            // NumPy writes the header as it was given, whatever parts the numbers.
            let names = whole.split([',', ';', ' ', '\t']).filter(|name| !name.is_empty());
            header = Header { names: names.map(str::to_owned).collect(), may_be_title: true, ..header };
            if header.coordinates().is_none() || header.names.len() != width {
                continue;
            }
        }
        let leads = !record.is_comment && header.coordinates().is_some_and(|[x, y]| x.max(y) < width);
        if !header.may_be_title || header.names.len() == width || leads {
            candidates.push(header);
        }
    }
    let rank = |header: &Header| {
        (
            header.coordinates().is_none(),
            header.is_comment,
            header.names.len() != width,
            header.has_only_units(),
        )
    };
    candidates.into_iter().min_by_key(rank)
}

/// Whether the cells are `first`, `first + 1` and so on.
pub(super) fn counts<'a>(cells: impl Iterator<Item = &'a str>, first: usize) -> bool {
    cells.zip(first..).all(|(cell, count)| cell.parse() == Ok(count))
}

/// Whether the first row is the `0,1` that pandas writes over unnamed columns.
///
/// pandas spells a column either all as integers or all with decimal marks, so a mixed column shows that the
/// row is data. So do integers throughout. `2.0` beside numbers too long to be typed shows a program that
/// would have written the data as `0.0,1.0`. Anything between is ambiguous.
pub(super) fn is_numbered_header(rows: &[Record]) -> Result<bool, SheetError> {
    const UNTYPED_LENGTH: usize = 15;
    let [first, rest @ ..] = rows else { return Ok(false) };
    let width = first.cells.len();
    if width < 2
        || !counts(first.cells.iter().map(|cell| &**cell), 0)
        || rest.iter().any(|row| row.cells.len() > width)
    {
        return Ok(false);
    }
    let integers = |column| rest.iter().filter(|row| number::is_integer(row.cell(column))).count();
    let integers: Vec<usize> = (0..width).map(integers).collect();
    if integers.iter().any(|&count| 0 < count && count < rest.len())
        || integers.iter().all(|&count| count == rest.len())
    {
        return Ok(false);
    }
    let cells = || rest.iter().flat_map(|row| &row.cells);
    let is_from_pandas = cells().any(|cell| cell.ends_with(".0") || cell.ends_with(",0"))
        && cells().any(|cell| cell.len() >= UNTYPED_LENGTH);
    if is_from_pandas { Ok(true) } else { Err(Cause::NumberedHeader.at(first.line)) }
}
