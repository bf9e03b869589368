//! The table of a run: one row per solve.

mod file;
mod rates;
mod terminal;
mod time;

pub use file::HistoryError;
pub use terminal::TerminalTable;
pub(crate) use time::Clock;

use crate::column;

/// Named columns of optional numbers, one row per solve.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    columns: Vec<String>,
    rows: Vec<Vec<Option<f64>>>,
}

impl Default for History {
    /// The [standard columns](column::STANDARD) and no rows.
    fn default() -> Self {
        Self { columns: column::STANDARD.map(String::from).to_vec(), rows: Vec::new() }
    }
}

impl History {
    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Appends a row. Columns left out stay empty, and a new name adds a column.
    pub fn push<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = (S, Option<f64>)>) {
        let row = self.len();
        self.rows.push(vec![None; self.columns.len()]);
        for (name, value) in cells {
            self.set(row, name.as_ref(), value);
        }
    }

    /// Changes a cell; a new name adds a column.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn set(&mut self, row: usize, column: &str, value: Option<f64>) {
        let index = self.position(column).unwrap_or_else(|| {
            // That one stays last, so that the others have the places that scripts know.
            let index = self.position(column::EFFECTIVITY).unwrap_or(self.columns.len());
            self.columns.insert(index, column.to_owned());
            self.rows.iter_mut().for_each(|cells| cells.insert(index, None));
            index
        });
        self.rows[row][index] = value;
    }

    /// Keeps only the first `rows` rows.
    pub fn truncate(&mut self, rows: usize) {
        self.rows.truncate(rows);
    }

    /// A cell, or `None` if it is empty or does not exist.
    pub fn get(&self, row: usize, column: &str) -> Option<f64> {
        self.rows.get(row)?[self.position(column)?]
    }

    /// A column's cell in the last row.
    pub fn last(&self, column: &str) -> Option<f64> {
        self.get(self.len().checked_sub(1)?, column)
    }

    /// A column's cells, one per row; all empty if there is no such column.
    pub fn column(&self, name: &str) -> Vec<Option<f64>> {
        let index = self.position(name);
        self.rows.iter().map(|cells| cells[index?]).collect()
    }

    /// Whether the column has a value in some row.
    pub fn applies(&self, column: &str) -> bool {
        self.column(column).iter().any(Option::is_some)
    }

    /// The first row in which the column's magnitude is least, and that magnitude.
    pub fn best(&self, column: &str) -> Option<(usize, f64)> {
        let cells = self.column(column).into_iter().enumerate();
        cells
            .filter_map(|(row, cell)| Some((row, cell.filter(|value| value.is_finite())?.abs())))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }
}
