//! Tables of numbers, as spreadsheets, pandas, NumPy and ParaView save them.
//!
//! Titles, units, comments, empty rows and an index column are set aside. A cell that is no number is an error
//! only when it is asked for, so a table may have columns of text.
//!
//! ```
//! use hpdpg_host::sheet::Sheet;
//!
//! let sheet = Sheet::parse(b"Steel\nT;k\nK;W/mK\n300;14,9\n400;16,6\n")?;
//! assert_eq!(sheet.column("k"), Some(1));
//! assert_eq!(sheet.numbers()?, [[300.0, 14.9], [400.0, 16.6]]);
//! assert_eq!(sheet.rows()[1].line(), 5);
//! # Ok::<(), hpdpg_host::sheet::SheetError>(())
//! ```

mod error;
mod heading;
mod number;
mod split;

use hpdpg_mesh::Point;

pub use self::error::{Cause, SheetError};
use self::heading::{Header, counts};
use self::number::Marks;
use self::split::{BLANKS, Record};

/// A table with at least one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    title: Option<String>,
    header: Option<Header>,
    rows: Vec<Row>,
    /// Whether the header and index `,0,1` of pandas were set aside. They may be the axes of a grid.
    is_numbered: bool,
    /// Why the first two columns may not be x and y, if no header says so.
    doubt: Option<SheetError>,
}

/// A row of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    line: usize,
    /// How many columns of the file, empty or an index, precede the cells.
    margin: usize,
    cells: Vec<Result<f64, Box<Cause>>>,
    follows_gap: bool,
}

/// Values over a rectangular grid. The axes are in the order of the file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The first row.
    pub x: Vec<f64>,
    /// The first column.
    pub y: Vec<f64>,
    /// `values[j][i]` belongs to `x[i]` and `y[j]`.
    pub values: Vec<Vec<f64>>,
}

impl Row {
    /// The line of the file, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of cells, up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The finite number in a column, counted from 0.
    pub fn number(&self, column: usize) -> Result<f64, SheetError> {
        let place = self.margin + column + 1;
        let cell = self.cells.get(column).ok_or(Cause::NoColumn(place).at(self.line))?;
        cell.clone().map_err(|cause| SheetError { column: Some(place), ..cause.at(self.line) })
    }

    /// The cells, which must be `width` finite numbers.
    pub fn numbers(&self, width: usize) -> Result<Vec<f64>, SheetError> {
        let numbers = (0..width).map(|column| self.number(column)).collect::<Result<_, _>>()?;
        self.is_within(width).map(|()| numbers)
    }

    fn is_within(&self, expected: usize) -> Result<(), SheetError> {
        let found = self.width();
        if found <= expected { Ok(()) } else { Err(Cause::Width { found, expected }.at(self.line)) }
    }

    fn is_text(&self) -> bool {
        self.cells.iter().all(|cell| {
            matches!(cell.as_ref().map_err(|cause| &**cause), Err(Cause::NotNumber(text)) if !number::is_attempt(text))
        })
    }
}

impl Sheet {
    /// Reads the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self, SheetError> {
        Self::read(bytes, true)
    }

    /// The [points](Self::points) in the bytes of a file. Where that has two readings, every row is a point whose first two
    /// numbers are x and y, and the doubt comes with them.
    pub fn plain_points(bytes: &[u8]) -> Result<(Vec<Point>, Option<SheetError>), SheetError> {
        match Self::parse(bytes).and_then(|sheet| sheet.points()) {
            Err(doubt)
                if matches!(doubt.cause, Cause::NumberedHeader | Cause::NumberedRows | Cause::Commas) =>
            {
                Ok((Self::read(bytes, false)?.points()?, Some(doubt)))
            }
            points => Ok((points?, None)),
        }
    }

    fn read(bytes: &[u8], has_doubts: bool) -> Result<Self, SheetError> {
        let bytes = hpdpg_mesh::io::decode(bytes).map_err(|_| Cause::NotText)?;
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let text = text.trim_end_matches(['\u{1A}', '\0']);
        if text.contains('\0') {
            return Err(Cause::NotText.into());
        }
        let (delimiter, mut above) = split::records(text)?;
        let mut records = above.split_off(heading::start_of_data(&above, delimiter)?);
        records.retain(|record| !record.is_comment);
        let width = records[0].cells.len();
        let mut header = heading::header(&above, width, delimiter);
        if let Some(header) = header.as_ref() {
            check_widths(header, &records, delimiter)?;
        }

        let first = &records[0];
        let is_numbered = above.is_empty()
            && (width > 2 && records.len() > 1 && first.cell(0).is_empty())
            && counts(first.cells[1..].iter().map(|cell| &**cell), 0)
            && counts(records[1..].iter().map(|row| row.cell(0)), 0);
        if is_numbered || has_doubts && above.is_empty() && heading::is_numbered_header(&records)? {
            records.remove(0);
        }
        let margin = if is_numbered { 1 } else { margin(header.as_ref(), &records) };
        if let Some(header) = &mut header {
            header.names.drain(..margin.min(header.names.len()));
        }

        let marks =
            Marks::of(records.iter().flat_map(|row| &row.cells).map(|cell| &**cell), delimiter == ';');
        let row = |record: &Record| Row {
            line: record.line,
            margin,
            cells: record.cells.iter().skip(margin).map(|cell| marks.read(cell).map_err(Box::new)).collect(),
            follows_gap: record.follows_gap,
        };
        let title = above.iter().find(|record| !record.is_comment).map(|record| record.cells.join(" "));
        let doubt = doubt(&records, delimiter).filter(|_| has_doubts && margin == 0);
        Ok(Self { title, header, rows: records.iter().map(row).collect(), is_numbered, doubt })
    }

    /// The first line above the numbers that is no comment. It may be the header.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The names of the columns, if there is a header.
    pub fn names(&self) -> Option<&[String]> {
        self.header.as_ref().map(|header| &header.names[..])
    }

    /// The one column with this name. Case and a unit, as in `T [K]`, count only where they decide.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.as_ref()?.column(name)
    }

    /// The rows from the first number on, without comments and empty ones.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The number of columns: the header's, or else the first row's.
    pub fn width(&self) -> usize {
        self.names().map_or(self.rows[0].width(), <[String]>::len)
    }

    /// All rows, which must be equally wide and hold only numbers.
    pub fn numbers(&self) -> Result<Vec<Vec<f64>>, SheetError> {
        self.rows.iter().map(|row| row.numbers(self.width())).collect()
    }

    /// The runs of rows between empty lines, each without the line of words that may head it.
    pub fn blocks(&self) -> impl Iterator<Item = &[Row]> {
        let blocks = self.rows.chunk_by(|_, next| !next.follows_gap);
        blocks.map(|block| &block[usize::from(block[0].is_text())..]).filter(|block| !block.is_empty())
    }

    /// The table as a grid, if its first row is x values after a corner that is empty or text.
    pub fn grid(&self) -> Result<Option<Grid>, SheetError> {
        let (first, rest) = (&self.rows[0], &self.rows[1..]);
        if self.is_numbered {
            let count = |length| (0..length).map(|index| index as f64).collect();
            return match (self.width(), self.rows.len()) {
                (2, 3..) => Ok(None),
                // Three columns are also x, y and a value.
                (..=3, _) => Err(Cause::GridOrIndex.into()),
                (x, y) => Ok(Some(Grid { x: count(x), y: count(y), values: self.numbers()? })),
            };
        }
        let Some(second) = rest.first().filter(|row| row.width() > 2 && row.number(0).is_ok()) else {
            return Ok(None);
        };
        let corner = match first.number(0) {
            // Between blanks an empty corner leaves no cell.
            Ok(_) if rest.iter().all(|row| row.width() == first.width() + 1) => 0,
            Err(_) => 1,
            Ok(_) => return Ok(None),
        };
        if self
            .header
            .as_ref()
            .is_some_and(|header| !header.may_be_title && header.names.len() == second.width())
        {
            return Ok(None);
        }
        let x: Vec<f64> =
            (corner..first.width()).map(|column| first.number(column)).collect::<Result<_, _>>()?;
        let mut values: Vec<Vec<f64>> =
            rest.iter().map(|row| row.numbers(x.len() + 1)).collect::<Result<_, _>>()?;
        let y = values.iter_mut().map(|row| row.remove(0)).collect();
        Ok(Some(Grid { x, y, values }))
    }

    /// The columns of x and y: those so named, or ParaView's, or the only two, or without a header the first two.
    pub fn coordinates(&self) -> Result<[usize; 2], SheetError> {
        let unnamed = || self.doubt.clone().map_or(Ok([0, 1]), Err);
        let Some(header) = &self.header else { return unnamed() };
        match (header.coordinates(), header.column("x"), header.column("y")) {
            (Some(columns), ..) => Ok(columns),
            (None, None, None)
                if header.names.len() == 2 && !header.names[0].eq_ignore_ascii_case(&header.names[1]) =>
            {
                Ok([0, 1])
            }
            (None, None | Some(0), None | Some(1))
                if header.may_be_title && (header.is_comment || header.names.len() == 2) =>
            {
                unnamed()
            }
            _ => Err(Cause::NoCoordinates.at(header.line)),
        }
    }

    /// The point in each row, from the columns that [`Self::coordinates`] gives.
    pub fn points(&self) -> Result<Vec<Point>, SheetError> {
        let [x, y] = self.coordinates()?;
        self.rows.iter().map(|row| Ok([row.number(x)?, row.number(y)?])).collect()
    }
}

/// Refuses a row with more numbers than names, if an index or a split cell may have shifted them.
fn check_widths(header: &Header, rows: &[Record], delimiter: char) -> Result<(), SheetError> {
    let expected = header.names.len();
    let has_index = has_index(rows);
    let may_be_shifted = |row: &&Record| {
        let is_split = |pair: &[_]| pair.iter().all(|cell: &std::borrow::Cow<str>| number::is_integer(cell));
        (expected..row.cells.len()).any(|column| row.has_number(column))
            && (has_index || delimiter == BLANKS || delimiter == ',' && row.cells.windows(2).any(is_split))
    };
    // The rows of a grid are wider than a title, and between blanks than the first row.
    let is_grid = header.coordinates().is_none() && (header.may_be_title || !rows[0].has_number(0));
    match rows.iter().find(may_be_shifted).filter(|_| !is_grid) {
        Some(row) => Err(Cause::Width { found: row.cells.len(), expected }.at(row.line)),
        None => Ok(()),
    }
}

fn has_index(rows: &[Record]) -> bool {
    [0, 1].into_iter().any(|first| counts(rows.iter().map(|row| row.cell(0)), first))
}

/// The number of leading columns that are empty, or are an index with no name of its own.
fn margin(header: Option<&Header>, rows: &[Record]) -> usize {
    let names = header.map_or(&[][..], |header| &header.names);
    if names.len() > 2 && ["", "index", "Unnamed: 0"].contains(&&*names[0]) && has_index(rows) {
        return 1;
    }
    let filled = rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()));
    filled.chain(names.iter().position(|name| !name.is_empty())).min().unwrap_or(0)
}

/// What else than x and y the first two of several unnamed columns may be.
fn doubt(rows: &[Record], delimiter: char) -> Option<SheetError> {
    let wide = rows.iter().find(|row| row.numbers() > 2)?;
    let are_integers = rows.iter().flat_map(|row| &row.cells).all(|cell| number::is_integer(cell));
    if delimiter == ',' && are_integers && rows.iter().any(|row| row.cells.len() != 3) {
        return Some(Cause::Commas.at(wide.line));
    }
    (rows.len() > 1 && !are_integers && has_index(rows)).then(|| Cause::NumberedRows.at(wide.line))
}
