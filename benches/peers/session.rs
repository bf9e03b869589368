//! What every benchmark needs: its sizes, a scratch folder, and the program.

use std::path::{Path, PathBuf};
use std::process::Command;

use hpdpg_host::History;
use hpdpg_mesh::{Mesh, io, shapes};
use tempfile::TempDir;

use crate::process::{self, Cost};
use crate::table::Row;
use crate::{Result, layer};

/// The checkout.
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// The threads of each side of a comparison.
pub const THREADS: usize = 2;

/// The `hpdpg` program.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_hpdpg");

/// One benchmark's settings and scratch folder.
pub struct Session {
    quick: bool,
    /// How often each side runs.
    pub repeats: usize,
    folder: TempDir,
}

impl Session {
    pub fn new(quick: bool, repeats: usize) -> Result<Self> {
        Ok(Self { quick, repeats, folder: tempfile::tempdir()? })
    }

    /// The size that the targets are for, or the small one of `--quick`.
    pub fn size<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    pub fn print(&self, row: Row) {
        println!("{}", row.line(!self.quick));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A measured program that will run in the scratch folder.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = process::measured(program);
        command.current_dir(self.folder.path());
        command
    }

    /// Writes the layer problem on a perturbed mesh, and returns the names of the manifest and the mesh.
    pub fn write_layer(&self, cells: usize, order: usize) -> Result<[String; 2]> {
        let (manifest, mesh) = (format!("layer-{cells}-{order}.toml"), format!("perturbed-{cells}.mesh"));
        io::write(self.path(&mesh), &layer::perturbed(unit_square(cells)?))?;
        std::fs::write(self.path(&manifest), layer::manifest(&mesh, order))?;
        Ok([manifest, mesh])
    }

    /// `hpdpg run`.
    pub fn run(&self, manifest: &str, threads: usize, sets: &[&str]) -> Result<(Cost, History)> {
        self.run_program(Path::new(PROGRAM), manifest, threads, sets)
    }

    /// The same with another build.
    pub fn run_program(
        &self,
        program: &Path,
        manifest: &str,
        threads: usize,
        sets: &[&str],
    ) -> Result<(Cost, History)> {
        let out = tempfile::tempdir_in(self.folder.path())?;
        let mut command = self.command(program);
        command.args(["run", manifest, "--threads", &threads.to_string(), "--out"]).arg(out.path());
        let (cost, _) = process::finish(command.args(sets.iter().flat_map(|set| ["--set", set])))?;
        Ok((cost, hpdpg_host::read_history(out.path())?))
    }

    /// The least measure of each side, as the two run in turn.
    pub fn least<T>(&self, sides: [T; 2], measure: impl Fn(&T) -> Result<f64>) -> Result<[f64; 2]> {
        let mut least = [f64::INFINITY; 2];
        for _ in 0..self.repeats {
            for (least, side) in least.iter_mut().zip(&sides) {
                *least = least.min(measure(side)?);
            }
        }
        Ok(least)
    }

    /// `hpdpg remesh`.
    pub fn remesh(&self, mesh: &str, metric: &str, out: &str) -> Result<Cost> {
        Ok(process::finish(self.command(PROGRAM).args(["remesh", mesh, "--metric", metric, "--out", out]))?.0)
    }
}

pub fn unit_square(cells: usize) -> Result<Mesh> {
    Ok(shapes::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2])?)
}

/// The sum of a column over the cycles.
pub fn total(history: &History, column: &str) -> Result<f64> {
    let values = history.column(column).into_iter().flatten();
    Ok(values.reduce(|sum, value| sum + value).ok_or(format!("the history has no `{column}`"))?)
}
