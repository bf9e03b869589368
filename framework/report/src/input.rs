//! What reports are made from, and what they return.

use hpdpg_curved::Map;
use hpdpg_mesh::{Mesh, Point};
use serde::{Deserialize, Serialize};

use crate::History;

/// A file to write into the folder of a run or comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextFile {
    /// `report.html`, a table such as `summary.csv`, or `plots/<name>.svg` or `.csv`, where the name has only
    /// `a-z`, `0-9`, `_` and `-`.
    pub name: String,
    /// The contents.
    pub text: String,
}

/// Everything shown about one run. Any part may be empty.
#[derive(Clone, Debug, Default)]
pub struct RunReport {
    /// The experiment's name.
    pub name: String,
    /// How the run ended, in a word or two.
    pub status: String,
    /// Sentences for the top of the page, such as why convergence stopped.
    pub notes: Vec<String>,
    /// What the run delivers.
    pub answers: Vec<Answer>,
    /// One row per solve.
    pub history: History,
    /// The meshes in the order of their cycles. Cycles may be missing; the page says so.
    pub meshes: Vec<CycleMesh>,
    /// The solution on the last of `meshes`.
    pub solution: Option<Solution>,
    /// Quantities along sides.
    pub profiles: Vec<Profile>,
    /// The text of the resolved manifest.
    pub manifest: String,
    /// The plugins in use.
    pub plugins: Vec<PluginInfo>,
}

/// A goal's value, or the fields of a run without a goal, and how far it is to be trusted.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// What the page calls it. Of several goals, each has the history's columns that end in `_` and this name.
    pub name: String,
    /// The value or its real part, which may be infinite. The fields have none.
    pub value: Option<f64>,
    /// The imaginary part of a complex value, whose errors are moduli.
    pub value_imag: Option<f64>,
    /// Where a maximum or minimum is taken.
    pub place: Option<Point>,
    /// The bound on the relative error.
    pub relative_error: Option<f64>,
    /// The bound on the error.
    pub absolute_error: Option<f64>,
    /// The relative accuracy that was asked for.
    pub accuracy: Option<f64>,
    /// Whether the accuracy or tolerance is confirmed, if one was asked for.
    pub reached: Option<bool>,
    /// Why not, or why there is no bound.
    pub reason: Option<String>,
    /// The real and imaginary part of the true value, if it is known.
    pub exact: Option<[f64; 2]>,
}

/// A quantity along some sides of the domain.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The names of the sides.
    pub sides: String,
    /// The name of the quantity.
    pub field: String,
    /// What it is plotted against.
    pub against: Coordinate,
    /// The samples of each [chain](crate::chains), in order.
    pub chains: Vec<Vec<Station>>,
}

/// What tells the points of a side apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coordinate {
    /// The length of the curve from the start of the chain.
    #[default]
    Arc,
    /// The first coordinate.
    X,
    /// The second coordinate.
    Y,
}

/// A sample on a side.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    /// The length of the curve from the start of the chain.
    pub arc: f64,
    /// The point of the true domain.
    pub point: Point,
    /// The quantity there.
    pub value: f64,
}

/// The mesh and orders of one solve.
#[derive(Clone, Debug, Default)]
pub struct CycleMesh {
    /// The cycle.
    pub cycle: usize,
    /// The triangulation; its groups are not used.
    pub mesh: Mesh,
    /// What takes the triangulation onto the true domain.
    pub map: Map,
    /// One order per triangle.
    pub orders: Vec<usize>,
}

impl CycleMesh {
    /// The most triangles that a page holds over all cycles; a larger mesh is never drawn.
    pub const MAX_TRIANGLES: usize = 200_000;
}

/// A plugin's identity.
#[derive(Clone, Debug, Default)]
pub struct PluginInfo {
    /// `pde`, `test-norm` and so on.
    pub kind: String,
    /// The name.
    pub name: String,
    /// The version.
    pub version: String,
    /// Where it came from: "built in", or a library's path or hash.
    pub origin: String,
}

/// Fields sampled on the same uniform lattice in every triangle.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The number of intervals along each edge, at least 1.
    pub subdivisions: usize,
    /// The scalar fields, and vector fields by component.
    pub fields: Vec<Field>,
}

/// One scalar field or component.
#[derive(Clone, Debug, Default)]
pub struct Field {
    /// Such as `u` or `sigma_x`.
    pub name: String,
    /// The field that it is a part of, such as `sigma`. The parts of one follow each other.
    pub whole: String,
    /// Whether it is the phase of a complex number, whose modulus is the field before it.
    pub is_phase: bool,
    /// The values at the points of [`Solution::lattice`], triangle after triangle.
    pub values: Vec<f64>,
}

impl Solution {
    /// The most values of one field that a page holds.
    pub const MAX_VALUES: usize = 150_000;

    /// The subdivisions worth sampling on a mesh, or `None` if it is too large to be shown.
    pub fn subdivisions_for(triangles: usize) -> Option<usize> {
        // Past this many samples a finer lattice adds more bytes than visible detail.
        const ENOUGH_VALUES: usize = 20_000;
        let values = |n| triangles.saturating_mul(Self::lattice_size(n));
        let fine = (2..=12).rev().find(|&n| values(n) <= ENOUGH_VALUES);
        fine.or((1..=2).rev().find(|&n| values(n) <= Self::MAX_VALUES))
    }

    /// The sample points `[s, t] = [i, j] / subdivisions` with `i + j <= subdivisions`, `i` running
    /// fastest. In a triangle with vertices `a, b, c` they lie at `a + s (b - a) + t (c - a)`.
    pub fn lattice(subdivisions: usize) -> Vec<Point> {
        let n = subdivisions;
        let point = move |i: usize, j: usize| [i as f64 / n as f64, j as f64 / n as f64];
        (0..=n).flat_map(|j| (0..=n - j).map(move |i| point(i, j))).collect()
    }

    pub(crate) fn lattice_size(subdivisions: usize) -> usize {
        (subdivisions + 1) * (subdivisions + 2) / 2
    }
}

/// Several runs side by side.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Comparison {
    /// The sweep's name.
    pub name: String,
    /// Sentences for the top of the page.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// The runs, in the order in which they are listed.
    pub cases: Vec<Case>,
    /// The text of the sweep's manifest; empty if there is none.
    #[serde(skip)]
    pub manifest: String,
    /// The column that rankings and profiles go by, where the runs have it.
    pub measure: Option<String>,
}

/// One run of a comparison.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Case {
    /// What tables call it, such as its folder's name.
    pub label: String,
    /// The swept keys and this case's values, strings without their quotes.
    pub settings: Vec<(String, String)>,
    /// How the run ended, in a word or two.
    pub status: String,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// The cycles that finished, if any.
    #[serde(skip)]
    pub history: History,
    /// The path of its own page relative to the comparison's, with `/` and no escapes.
    #[serde(skip)]
    pub link: Option<String>,
    /// Likewise that of its folder.
    pub folder: Option<String>,
    /// Which of the runs with these settings it is, if they are repeats of one case.
    pub repeat: Option<usize>,
    /// What is the same for all runs that solve one problem, if that is known.
    pub problem: Option<String>,
    /// What it delivers.
    #[serde(skip)]
    pub result: Finding,
}

/// A run's answer, and how far it is to be trusted.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// The goal's value, or its real part.
    pub value: Option<f64>,
    /// The imaginary part of a complex goal.
    pub value_imag: Option<f64>,
    /// The bound on the relative error.
    pub relative_error: Option<f64>,
    /// Whether the accuracy or tolerance is confirmed, if one was asked for.
    pub reached: Option<bool>,
    /// Why not, or why there is no bound.
    pub reason: Option<String>,
}

impl Finding {
    /// Why the run fell short of what it was asked for, if it did.
    pub fn shortfall(&self) -> Option<&str> {
        (self.reached == Some(false)).then(|| self.reason.as_deref().unwrap_or_default())
    }
}
