//! `hpdpg compare`.

use std::path::{Path, PathBuf};

use clap::Args;
use hpdpg_report::{Case, Comparison, Difference, Group, column, error_column};

use crate::console::{remark, say, warn};
use crate::failure::Result;

#[derive(Args)]
pub(crate) struct Compare {
    /// The folders of the runs
    #[arg(value_name = "RUN_DIR", required = true)]
    runs: Vec<PathBuf>,
    /// The folder for report.html and the tables
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The error that rankings go by, such as h1_semi_error
    #[arg(long, value_name = "COLUMN", value_parser = error_column)]
    measure: Option<String>,
}

impl Compare {
    pub fn execute(self) -> Result {
        let comparison = hpdpg_host::compare_by(&self.runs, &self.out, self.measure)?;
        show(&comparison, &comparison.differences(), &self.out);
        Ok(())
    }
}

/// Prints how the cases differ, and where each ended: the median of its repeats, and their range.
pub(super) fn show(comparison: &Comparison, differences: &[Difference], folder: &Path) {
    if !differences.is_empty() {
        remark("with every default filled in, the cases differ in:");
        differences.iter().for_each(|difference| remark(format_args!("  {difference}")));
    }
    warn(comparison.measure_note());
    let groups = comparison.groups();
    let cells = |heading: &str, quantity: &dyn Fn(&Case) -> Option<f64>, number: fn(f64) -> String| {
        let cell =
            |group: &Group| group.spread(quantity).map(|spread| spread.shown(group.runs.len(), number));
        Column::new(heading, groups.iter().map(cell))
    };
    let scientific = |value: f64| format!("{value:.3e}");
    let mut columns =
        vec![cells(column::NDOF, &|run| run.history.last(column::NDOF), |ndof| ndof.to_string())];
    for name in [column::ENERGY_ERROR, column::L2_ERROR, column::GOAL_ERROR] {
        columns.push(cells(name, &|run| run.history.last(name), scientific));
    }
    let median = |heading: &str, part: fn(&Case) -> Option<f64>| {
        let cell = |group: &Group| group.spread(part).map(|spread| format!("{:.12e}", spread.median));
        Column::new(heading, groups.iter().map(cell))
    };
    columns
        .extend([median("value", |run| run.result.value), median("value_imag", |run| run.result.value_imag)]);
    columns.push(cells("relative_error", &|run| run.result.relative_error, scientific));
    let reached = |group: &Group| group.reached().map(|count| format!("{count} of {}", group.runs.len()));
    columns.push(Column::new("reached", groups.iter().map(reached)));
    columns.retain(Column::applies);

    let statuses = Column::new("status", groups.iter().map(|group| Some(group.status())));
    let labels = ["case"].into_iter().chain(groups.iter().map(|group| group.first().label.as_str()));
    for (row, label) in labels.enumerate() {
        let numbers = columns.iter().map(|Column { cells, width }| format!("{:>width$}  ", cells[row]));
        say(format_args!(
            "{:2$}  {}{label}",
            statuses.cells[row],
            numbers.collect::<String>(),
            statuses.width
        ));
    }
    remark(format_args!("the comparison is in {}", folder.join("report.html").display()));
}

struct Column {
    /// The heading first.
    cells: Vec<String>,
    width: usize,
}

impl Column {
    fn new(heading: &str, cells: impl Iterator<Item = Option<String>>) -> Self {
        let cells: Vec<_> =
            [heading.to_owned()].into_iter().chain(cells.map(Option::unwrap_or_default)).collect();
        Self { width: cells.iter().map(String::len).fold(11, usize::max), cells }
    }

    fn applies(&self) -> bool {
        self.cells[1..].iter().any(|cell| !cell.is_empty())
    }
}
