//! Results in the formats of other programs: LaTeX and Matrix Market.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use hpdpg_report::{Comparison, TextFile};

use crate::comparison::{self, read_case};
use crate::folder::replace_file;
use crate::{Error, FolderFault, Record, Result, TraceSystem};

/// A comment in both formats. A file that lacks it in its first two lines is never replaced.
const MARK: &str = "% Written by hpdpg export, which replaces this file unless this line is removed.";

/// Writes tables and figures for a run, a sweep or a comparison into `out`, and returns their paths. They show these
/// errors, or the main ones if none is named.
pub fn export_latex(folder: &Path, out: &Path, columns: &[String]) -> Result<Vec<PathBuf>> {
    let comparison = match folder.join(comparison::RECORD).exists() {
        true => comparison::read(folder)?,
        false => {
            let name = Record::read(folder)?.name;
            Comparison { cases: vec![read_case(folder, name.clone())?], name, ..Comparison::default() }
        }
    };
    let files =
        comparison.latex(columns).map_err(|cause| Error::reading(folder)(std::io::Error::other(cause)))?;
    let marked = |TextFile { name, text }| TextFile { name, text: format!("{MARK}\n{text}") };
    write(out, files.into_iter().map(marked).collect())
}

/// Writes `A`, `b` and `x` as `matrix.mtx`, `load.mtx` and `solution.mtx`.
pub fn export_matrix(system: &TraceSystem, out: &Path) -> Result<Vec<PathBuf>> {
    let size = system.load.len();
    let lower = || system.entries.iter().filter(|entry| entry.0 >= entry.1);
    let mut matrix = format!(
        "%%MatrixMarket matrix coordinate real symmetric\n{MARK}\n{size} {size} {}\n",
        lower().count()
    );
    for (row, column, value) in lower() {
        writeln!(matrix, "{} {} {value:e}", row + 1, column + 1).ok();
    }
    let vector = |values: &[f64]| {
        let lines: Vec<String> = values.iter().map(|value| format!("{value:e}\n")).collect();
        format!("%%MatrixMarket matrix array real general\n{MARK}\n{size} 1\n{}", lines.concat())
    };
    let files = [("matrix", matrix), ("load", vector(&system.load)), ("solution", vector(&system.solution))];
    write(out, files.map(|(name, text)| TextFile { name: format!("{name}.mtx"), text }).into())
}

fn write(out: &Path, files: Vec<TextFile>) -> Result<Vec<PathBuf>> {
    let is_foreign = |file: &&TextFile| {
        let is_marked = |text: String| text.lines().take(2).any(|line| line == MARK);
        out.join(&file.name).exists() && !fs::read_to_string(out.join(&file.name)).is_ok_and(is_marked)
    };
    if let Some(file) = files.iter().find(is_foreign) {
        return Err(FolderFault::Foreign(file.name.clone()).at(out));
    }
    if out.exists() && !out.is_dir() {
        return Err(FolderFault::NotAFolder.at(out));
    }
    fs::create_dir_all(out).map_err(Error::writing(out))?;
    let save = |TextFile { name, text }| {
        let path = out.join(name);
        replace_file(&path, text.as_bytes(), |_| Ok(())).map(|()| path)
    };
    files.into_iter().map(save).collect()
}
