//! `history.csv`.

use std::collections::BTreeSet;

use super::History;
use crate::{column, number, sheet};

/// Why a text is not a history. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum HistoryError {
    /// The header lacks a column that every history has.
    #[error("line 1: no column is named \"{0}\"; a history has a comma-separated header")]
    MissingColumn(&'static str),
    /// Two columns share a name.
    #[error("line 1: two columns are named {0:?}")]
    RepeatedColumn(String),
    /// A row is shorter or longer than the header.
    #[error("line {line}: {found} cells, but the header has {expected}")]
    CellCount {
        /// The line, from 1.
        line: usize,
        /// The length of the row.
        found: usize,
        /// The length of the header.
        expected: usize,
    },
    /// A cell is neither empty nor a number.
    #[error("line {line}, column {column:?}: {text:?} is not a number")]
    NotANumber {
        /// The line, from 1.
        line: usize,
        /// The column's name.
        column: String,
        /// The start of the cell.
        text: String,
    },
    /// The text is not CSV.
    #[error(transparent)]
    Csv(#[from] csv::Error),
}

impl History {
    /// The text of `history.csv`. Every number reads back exactly.
    pub fn to_csv(&self) -> String {
        let header = self.columns.iter().map(|name| sheet::text(name)).collect();
        let rows = self.rows.iter().map(|cells| {
            let named = self.columns.iter().zip(cells);
            named.map(|(name, &cell)| number::exact(name, cell)).collect()
        });
        sheet::write(std::iter::once(header).chain(rows))
    }

    /// Reads the text of `history.csv`.
    pub fn from_csv(text: &str) -> Result<Self, HistoryError> {
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
        let names = reader.headers()?.iter().map(sheet::original_text);
        let columns: Vec<String> = names.map(String::from).collect();
        check_header(&columns)?;
        let mut rows = Vec::new();
        for record in reader.records() {
            let record = record?;
            let line = || line_of(&record, text);
            if record.len() != columns.len() {
                let (found, expected) = (record.len(), columns.len());
                return Err(HistoryError::CellCount { line: line(), found, expected });
            }
            let cells = record.iter().zip(&columns).map(|(cell, name)| match cell.trim() {
                "" => Ok(None),
                cell => cell.parse().map(Some).map_err(|_| HistoryError::NotANumber {
                    line: line(),
                    column: name.clone(),
                    text: cell.chars().take(40).collect(),
                }),
            });
            rows.push(cells.collect::<Result<_, _>>()?);
        }
        Ok(Self { columns, rows })
    }
}

fn check_header(columns: &[String]) -> Result<(), HistoryError> {
    let mut seen = BTreeSet::new();
    if let Some(name) = columns.iter().find(|name| !seen.insert(name.as_str())) {
        return Err(HistoryError::RepeatedColumn(name.clone()));
    }
    match [column::CYCLE, column::NDOF].into_iter().find(|name| !seen.contains(name)) {
        Some(name) => Err(HistoryError::MissingColumn(name)),
        None => Ok(()),
    }
}

/// The reader's own position lies before blank lines and before the LF of a CRLF.
fn line_of(record: &csv::StringRecord, text: &str) -> usize {
    let start = record.position().map_or(0, |position| position.byte() as usize);
    let breaks = text.bytes().skip(start).take_while(|byte| b"\r\n".contains(byte)).count();
    1 + text.bytes().take(start + breaks).filter(|&byte| byte == b'\n').count()
}
