//! The ultraweak DPG solver for any first-order system that a plugin states.
//!
//! A [`Problem`] on a mesh with an order per element is a [`Space`]; solving gives a [`Solution`],
//! from which follow [`Errors`], [`Patches`] and a [`GoalEstimate`]. Work is spread over rayon's
//! threads and summed in a fixed order, so results do not depend on their number.

mod amplification;
mod balance;
mod data_error;
mod derivative;
mod dirichlet;
mod element;
mod error;
mod gauge;
mod geometry;
mod glue;
mod goal;
mod image;
mod matrices;
mod measure;
mod names;
mod nonlinear;
mod patch;
mod problem;
mod projection;
mod quadrature;
mod reference;
mod residual;
mod skeleton;
mod solution;
mod solvability;
mod space;
mod units;
mod validate;
mod watch;

pub use amplification::Mode;
pub use balance::Imbalance;
pub use data_error::{DataError, Datum, Nature, Rough, Spike};
pub use error::{DpgError, Origin};
pub use gauge::Freedom;
pub use glue::{VectorField, vector_fields};
pub use goal::{DiscreteGoal, EstimatedPart, GoalEstimate, Output, Rival, Summit};
pub use matrices::{ElementSystem, TraceSystem};
pub use measure::{Errors, FieldError};
pub use nonlinear::{Anchor, Breach, Breakdown, Divergence, Equations, Iterate, Nonlinear, Walk};
pub use patch::Patches;
pub use problem::Problem;
pub use reference::{Gauss, dimension};
pub use solution::Solution;
pub use space::{Space, Triangulation};
pub use units::{Medium, Units};
pub use watch::{Activity, Watch};

/// The highest order of an element.
pub const MAX_ORDER: usize = 20;

/// The most by which the test degree exceeds the order.
pub const MAX_ENRICHMENT: usize = 6;

/// The highest test degree: the DWR estimate solves one order higher.
const MAX_DEGREE: usize = MAX_ORDER + 1 + MAX_ENRICHMENT;

type Result<T> = std::result::Result<T, DpgError>;

/// The point of the reference triangle at a share of a side.
pub fn side_point(side: usize, share: f64) -> hpdpg_mesh::Point {
    [[share, 0.0], [1.0 - share, share], [0.0, 1.0 - share]][side]
}

/// Maps `0..count` in parallel. On failure it returns the error of the lowest index, as one thread would.
pub fn try_map<T: Send, E: Send>(
    count: usize,
    work: impl Fn(usize) -> std::result::Result<T, E> + Sync,
) -> std::result::Result<Vec<T>, E> {
    use rayon::prelude::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |index| {
        (index < first_failure.load(Relaxed)).then(|| {
            work(index).inspect_err(|_| {
                first_failure.fetch_min(index, Relaxed);
            })
        })
    };
    // The cost of an element goes with the sixth power of its order, so tasks are kept small.
    let results: Vec<_> = (0..count).into_par_iter().with_max_len(1 + count / 512).map(attempt).collect();
    results.into_iter().flatten().collect()
}
