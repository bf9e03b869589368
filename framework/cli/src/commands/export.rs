//! `hpdpg export`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hpdpg_host::{Matrices, export_latex, export_matrix};
use hpdpg_report::error_column;

use crate::console::{say, warn};
use crate::failure::Result;
use crate::options::{Common, Threads};

#[derive(Args)]
#[command(group = ArgGroup::new("format").args(["latex", "matrix"]).required(true))]
pub(crate) struct Export {
    /// The folder of a run, a sweep or a comparison
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Writes tables, pgfplots figures, and main.tex, which shows them all
    #[arg(long)]
    latex: bool,
    /// An error for the tables and figures, such as l2_error; may be repeated [default: the main ones]
    #[arg(long, value_name = "COLUMN", conflicts_with = "matrix", value_parser = error_column)]
    measure: Vec<String>,
    /// Writes a run's system of the traces in Matrix Market format
    #[arg(long)]
    matrix: bool,
    /// The cycle of that system [default: the one that the run delivers]
    #[arg(long, value_name = "N", conflicts_with = "latex")]
    cycle: Option<usize>,
    /// Where the files go [default: DIR/latex or DIR/matrix]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

impl Export {
    pub fn execute(self, common: &Common) -> Result {
        self.threads.start(common)?;
        let out = self.out.unwrap_or_else(|| self.folder.join(if self.latex { "latex" } else { "matrix" }));
        let files = if self.latex {
            export_latex(&self.folder, &out, &self.measure)?
        } else {
            let matrices = Matrices::open(&self.folder, self.cycle, &common.registry()?)?;
            warn(matrices.warnings());
            export_matrix(&matrices.system(), &out)?
        };
        files.iter().for_each(|file| say(file.display()));
        Ok(())
    }
}
