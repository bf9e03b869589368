//! `hpdpg eval`.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hpdpg_host::Snapshot;
use hpdpg_mesh::Point;
use rayon::prelude::*;

use crate::console::{say, warn};
use crate::failure::Result;
use crate::options::{Common, Threads};
use crate::points::{self, Line};

/// How many rows are evaluated and printed at a time.
const BATCH: usize = 1 << 16;

#[derive(Args)]
#[command(group = ArgGroup::new("where").args(["at", "line", "points"]).required(true).multiple(true))]
pub(crate) struct Eval {
    /// A run's folder
    #[arg(value_name = "RUN_DIR")]
    folder: PathBuf,
    /// Points
    #[arg(long, value_name = "X,Y", num_args = 1.., value_parser = points::point)]
    at: Vec<Point>,
    /// N equally spaced points on a segment, its ends included
    #[arg(long, value_name = "X0,Y0,X1,Y1,N")]
    line: Vec<Line>,
    /// A table of points: its columns `x` and `y`, or without a header its first two
    #[arg(long, value_name = "FILE.csv")]
    points: Vec<PathBuf>,
    /// The cycle to evaluate [default: the one that the run delivers]
    #[arg(long, value_name = "N")]
    cycle: Option<usize>,
    #[command(flatten)]
    threads: Threads,
}

impl Eval {
    pub fn execute(self, common: &Common) -> Result {
        self.threads.start(common)?;
        let mut points = self.at;
        points.extend(self.line.iter().flat_map(Line::points));
        for path in &self.points {
            points.extend(points::read(path)?);
        }
        let snapshot = Snapshot::open(&self.folder, self.cycle, &common.registry()?)?;
        warn(snapshot.warnings());
        let columns = snapshot.columns();
        say(header(&columns));
        let mut outside = 0;
        for batch in points.chunks(BATCH) {
            let values = snapshot.evaluate(batch);
            outside += values.chunks(columns.len()).filter(|row| row[0].is_nan()).count();
            let rows: Vec<String> = batch.par_iter().zip(values.par_chunks(columns.len())).map(row).collect();
            say(rows.join("\n"));
        }
        warn((outside > 0).then(|| format!("points outside the domain: {outside} of {}", points.len())));
        Ok(())
    }
}

/// Keeps clap from taking coordinates such as `-0.5,1` for an option, by a space in front.
pub(crate) fn shield_coordinates(argument: OsString) -> OsString {
    match argument.as_encoded_bytes() {
        [b'-', b'0'..=b'9' | b'.', rest @ ..] if rest.contains(&b',') => {
            [" ".into(), argument].into_iter().collect()
        }
        _ => argument,
    }
}

fn header(columns: &[String]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["x", "y"].into_iter().chain(columns.iter().map(String::as_str))).ok();
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).trim_end().to_owned()
}

fn row((&[x, y], values): (&Point, &[f64])) -> String {
    let mut text = format!("{x:?},{y:?}");
    for value in values {
        text.push(',');
        if !value.is_nan() {
            write!(text, "{value:?}").ok();
        }
    }
    text
}
