//! The native remesher: splits, collapses, swaps and smooths until the mesh fits the metric.

mod background;
mod balance;
mod collapse;
mod convert;
mod measure;
mod smooth;
mod split;
mod swap;
mod trial;
mod workspace;

use std::borrow::Cow;

use hpdpg_mesh::{Mesh, Metric, Topology};

use self::background::Background;
use self::collapse::Limits;
use self::workspace::Workspace;
use crate::request::{self, RequestError};
use crate::{jumps, sizes};

/// Bounds the passes that halve or double lengths.
const MAX_ROUGH_PASSES: usize = 200;
/// What a collapse may make while the lengths are far from 1.
const ROUGH: Limits = Limits { length: 1.5, distortion: 5.0 };
/// Bounds the rounds that fit the count and the remaining edges.
const MAX_FINE_ROUNDS: usize = 8;
/// The distortion up to which shapes give way to the count.
const MAX_DISTORTION: f64 = 4.0;
/// Half-edges have 32-bit numbers.
const INDEX_LIMIT: usize = 100_000_000;

/// What a user can choose.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The most that sizes may grow from one element to the next; above 1. `None` follows the metric.
    pub gradation: Option<f64>,
    /// A metric that asks for more triangles is refused.
    pub max_triangles: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { gradation: None, max_triangles: request::DEFAULT_MAX_TRIANGLES }
    }
}

/// A mesh of the same domain whose edges have about unit length in the metric, which is given at the
/// vertices and interpolated in the logarithm.
pub fn remesh(mesh: &Mesh, metrics: &[Metric], settings: &Settings) -> Result<Mesh, RequestError> {
    let mut metrics = request::checked_logarithms(mesh, metrics)?;
    request::check_gradation(settings.gradation)?;
    let topology = Topology::new(mesh);
    if let Some(gradation) = settings.gradation {
        sizes::limit_gradation(mesh, &topology, &mut metrics, gradation);
    }
    for (metric, &point) in metrics.iter_mut().zip(&mesh.vertices) {
        *metric = sizes::floor_at_round_off(*metric, point);
    }
    let support = jumps::bridge(mesh, &mut metrics);
    let target = request::unit_triangles(&support, &metrics);
    let background = match &support {
        Cow::Borrowed(_) => Background::new(mesh, &topology, metrics),
        Cow::Owned(support) => Background::new(support, &Topology::new(support), metrics),
    };
    let mut work = Workspace::new(mesh, &topology, background);
    drop(topology);

    // Each unit of a line needs a triangle on either side, even where the domain is thinner than that.
    let sides = work.faces.iter().flat_map(|face| &face.sides);
    let along_lines: f64 = sides.filter(|side| side.line.is_some()).map(|side| side.length).sum();
    request::check_count(target.max(along_lines), settings.max_triangles.min(INDEX_LIMIT))?;
    // A metric that turns faster than its own sizes allow has no unit mesh of about the target's size.
    let max_count = (3.0 * (target + along_lines)) as usize + 8 * work.lines.len();

    fit_roughly(&mut work, max_count);
    fit_finely(&mut work, target, max_count);
    Ok(work.into_mesh(mesh))
}

/// Brings the lengths to within a factor of about 1.6 of 1.
fn fit_roughly(work: &mut Workspace, max_count: usize) {
    let (mut fewest, mut stalled) = (usize::MAX, 0);

    for _ in 0..MAX_ROUGH_PASSES {
        let before = work.count;
        let changes = work.collapse_pass(0.6, ROUGH) + work.split_pass(1.55, max_count);

        if changes > work.count / 10 {
            work.renumber();
        }
        work.swap_pass(false);
        let progress = changes < fewest || work.count.abs_diff(before) > changes / 2;
        (fewest, stalled) = (fewest.min(changes), if progress { 0 } else { stalled + 1 });
        if changes == 0 || stalled == 4 {
            break;
        }
        if changes > work.count / 50 {
            work.smooth_pass();
        }
    }
}

/// Brings the count to the target, and nearly all lengths to within a factor of `sqrt(2)` of 1.
fn fit_finely(work: &mut Workspace, target: f64, max_count: usize) {
    let relax = |work: &mut Workspace| {
        for _ in 0..2 {
            work.smooth_pass();
            work.swap_pass(true);
        }
    };
    relax(work);
    let (mut distortion, mut last_changes) = (balance::TOLERATED_DISTORTION, usize::MAX);
    for _ in 0..MAX_FINE_ROUNDS {
        let changes = work.repair_pass(max_count) + work.balance_pass(target, distortion);
        if changes > work.count / 50 {
            work.renumber();
        }
        relax(work);
        let miss = work.count as f64 - target;
        let on_target = miss.abs() <= 0.01 * target + 1.0;
        if miss > 0.0 && !on_target && distortion < MAX_DISTORTION {
            // Where sizes grow several times from one element to the next, only distorted triangles
            // are large enough.
            distortion *= 1.25;
        } else if changes == 0 || on_target && (changes <= work.count / 500 || changes >= last_changes) {
            break;
        }
        last_changes = changes;
    }
}
