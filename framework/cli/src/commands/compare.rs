//! `hpdpg compare`.

use std::path::{Path, PathBuf};

use clap::Args;
use hpdpg_report::{Comparison, column};

use crate::console::{remark, say};
use crate::failure::Result;

#[derive(Args)]
pub(crate) struct Compare {
    /// The folders of the runs
    #[arg(value_name = "RUN_DIR", required = true)]
    runs: Vec<PathBuf>,
    /// The folder for report.html and summary.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Compare {
    pub fn execute(self) -> Result {
        show(&hpdpg_host::compare(&self.runs, &self.out)?, &self.out);
        Ok(())
    }
}

/// Prints where each case ended.
pub(super) fn show(comparison: &Comparison, folder: &Path) {
    let mut errors = vec![column::ENERGY_ERROR, column::L2_ERROR, column::GOAL_ERROR];
    errors.retain(|name| comparison.cases.iter().any(|case| case.history.applies(name)));
    let line = |status: &str, numbers: Vec<String>, label: &str| {
        let numbers: String = numbers.iter().map(|number| format!("{number:>12}  ")).collect();
        say(format_args!("{status:11}  {numbers}{label}"));
    };
    line("status", [column::NDOF].iter().chain(&errors).map(ToString::to_string).collect(), "case");
    for case in &comparison.cases {
        let ndof = case.history.last(column::NDOF).map(|ndof| ndof.to_string());
        let errors = errors.iter().map(|name| case.history.last(name).map(|error| format!("{error:.3e}")));
        line(
            &case.status,
            [ndof].into_iter().chain(errors).map(Option::unwrap_or_default).collect(),
            &case.label,
        );
    }
    remark(format_args!("the comparison is in {}", folder.join("report.html").display()));
}
