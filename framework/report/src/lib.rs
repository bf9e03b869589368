//! Tables, plots and pages: plain data in, named text files out.
//!
//! A [`History`] is the table behind `history.csv`. [`RunReport::files`] turns one run into a page
//! and its figures, and [`Comparison::files`] does the same for several. Nothing here touches the
//! file system.

mod chain;
pub mod column;
mod comparison;
mod convergence;
mod curves;
mod figure;
mod history;
mod html;
mod input;
mod latex;
mod measure;
mod number;
mod page;
mod run;
mod sheet;

pub use chain::chains;
pub use comparison::{Difference, Group, Spread, describe};
pub use history::{History, HistoryError, TerminalTable};
pub use input::{
    Answer, Case, Comparison, Coordinate, CycleMesh, Field, Finding, PluginInfo, Profile, RunReport,
    Solution, Station, TextFile,
};
pub use latex::LatexError;
pub use measure::{UnknownMeasure, error_column};
