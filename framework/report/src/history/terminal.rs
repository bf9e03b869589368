//! A history as aligned text.

use super::History;
use crate::column::*;
use crate::number;

/// The columns worth a terminal's width, each with the width of its usual values.
const SHOWN: [(&str, usize); 15] = [
    (CYCLE, 3),
    (ELEMENTS, 7),
    (NDOF, 8),
    (P_AVG, 5),
    (P_MAX, 2),
    (NEWTON_STEPS, 3),
    (ENERGY_ERROR, 9),
    (L2_ERROR, 9),
    (H1_ERROR, 9),
    (GOAL_VALUE, 19),
    (GOAL_VALUE_IMAG, 19),
    (GOAL_ERROR, 10),
    (DWR, 10),
    (ERROR_BOUND, 9),
    (SECONDS_TOTAL, 8),
];

/// A layout with fixed widths, so that rows can be printed as their cycles finish.
#[derive(Clone, Debug)]
pub struct TerminalTable {
    columns: Vec<(&'static str, usize)>,
}

impl TerminalTable {
    /// Chooses the main columns that have a value so far; call it once there is a row.
    pub fn new(history: &History) -> Self {
        // Bounds come with the later rows.
        let is_pending =
            |name: &str| name == ERROR_BOUND && history.columns().iter().any(|column| column == name);
        let shown = SHOWN.into_iter().filter(|(name, _)| history.applies(name) || is_pending(name));
        Self { columns: shown.map(|(name, width)| (name, width.max(heading(name).len()))).collect() }
    }

    /// The headings, without a line break.
    pub fn header(&self) -> String {
        self.line(|name| heading(name).to_owned())
    }

    /// One row, without a line break.
    pub fn row(&self, history: &History, row: usize) -> String {
        self.line(|name| number::readable(name, history.get(row, name)))
    }

    fn line(&self, cell: impl Fn(&'static str) -> String) -> String {
        let cells = self.columns.iter().map(|&(name, width)| format!("{:>width$}", cell(name)));
        cells.collect::<Vec<_>>().join("  ")
    }
}

fn heading(name: &str) -> &str {
    name.strip_suffix("_total").unwrap_or(name)
}
