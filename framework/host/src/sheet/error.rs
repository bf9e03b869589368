//! Why a table cannot be read.

use std::fmt;

/// A fault of a table, with its place. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct SheetError {
    /// The line, from 1.
    pub line: Option<usize>,
    /// The column of the file, from 1.
    pub column: Option<usize>,
    /// What is wrong there.
    pub cause: Cause,
}

impl fmt::Display for SheetError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        write!(f, "{}", self.cause)?;
        self.column.map_or(Ok(()), |column| write!(f, " (column {column})"))
    }
}

/// What is wrong with a table.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Cause {
    #[error("the file is not text; save the table as CSV")]
    NotText,
    #[error("the file has no rows of numbers")]
    NoNumbers,
    #[error("the file has a header, but no rows of numbers")]
    OnlyHeader,
    #[error("a quote opens here and is never closed")]
    OpenQuote,
    #[error("`{0}` is not a finite number")]
    NotNumber(String),
    #[error("the cell is empty")]
    EmptyCell,
    #[error("the row has no column {0}")]
    NoColumn(usize),
    #[error("`{0}` is ambiguous: its mark may part thousands or decimals; save numbers as 1234.5")]
    Thousands(String),
    #[error(
        "the row has {found} cells, where {expected} are expected; name every column in a header, and use \
         decimal commas only between semicolons or tabs"
    )]
    Width { found: usize, expected: usize },
    #[error(
        "the commas are ambiguous: they may part cells or decimals; add a header that names every column"
    )]
    Commas,
    #[error(
        "the row `0, 1, ...` is ambiguous: it may be data, or the header that pandas writes; put names in \
         its place if it is a header, or above it if it is data"
    )]
    NumberedHeader,
    #[error(
        "the first column is ambiguous: it may be data, or number the rows; add a header that names every \
         column"
    )]
    NumberedRows,
    #[error(
        "the table is ambiguous: it may be a grid, or have the header and index that pandas writes; put \
         `y\\x` in the first cell of a grid, or name the columns"
    )]
    GridOrIndex,
    #[error("the header needs the columns `x` and `y`, once each")]
    NoCoordinates,
}

impl Cause {
    pub(super) fn at(self, line: usize) -> SheetError {
        SheetError { line: Some(line), column: None, cause: self }
    }
}

impl From<Cause> for SheetError {
    fn from(cause: Cause) -> Self {
        Self { line: None, column: None, cause }
    }
}
