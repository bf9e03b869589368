//! The bound on the L2 error of each primary and gradient field.

use std::ops::Range;

use hpdpg_abi::{FieldRole, System};
use hpdpg_linalg::dense::norm;

use super::{Bound, Pair, SAFETY, SLOWEST_RATIO, Stability, amplification, quotient, relative};
use crate::geometry::Geometry;
use crate::reference::dimension;
use crate::{DataError, Solution};

/// A field below this share of the largest, in their units, may be exactly 0, as the gradient of a constant is.
/// Its error is then measured against the largest.
const VANISHING: f64 = 1e-9;

/// No field is known better than this, relative to its norm.
const LEAST_ERROR: f64 = 32.0 * f64::EPSILON;

/// A guess assumes no slower decay than this.
const GUESSED_RATIO: f64 = 0.8;

/// The components of one field, in the field's unit.
struct Measured {
    role: FieldRole,
    size: f64,
    error: f64,
    /// The square of each element's part of the error.
    parts: Vec<f64>,
}

pub(super) fn bound(pair: &Pair, stability: &Stability) -> Bound {
    let system = pair.coarse.space().problem.system();
    let energy = pair.coarse.energy_error().max(pair.coarse.total_round_off());
    let inflation = inflation(pair.coarse, &pair.data);
    let ratio = quotient(norm(&pair.remaining), energy);
    let mut measured: Vec<Measured> =
        bounded(system).map(|fields| measure(pair, fields, ratio, inflation)).collect();
    for field in measured.iter_mut().filter(|field| field.role == FieldRole::Primary) {
        field.error += stability.constant * system.length * pair.algebraic_error();
    }

    let largest = measured.iter().map(|field| field.size).fold(0.0, f64::max);
    let relative_error = |field: &Measured| {
        let may_vanish = field.size < VANISHING * largest && field.size < field.error;
        relative(field.error, if may_vanish { largest } else { field.size }).max(LEAST_ERROR)
    };
    let primary = || measured.iter().filter(|field| field.role == FieldRole::Primary);
    let worst = measured.iter().max_by(|a, b| relative_error(a).total_cmp(&relative_error(b)));
    Bound {
        absolute: primary().map(|field| field.error / system.length).fold(energy * inflation, f64::max),
        relative: worst.map_or(f64::INFINITY, relative_error),
        round_off_share: quotient(pair.coarse.total_round_off(), energy),
        is_resolved: ratio < SLOWEST_RATIO && primary().all(|field| relative_error(field) < 1.0),
        parts: worst.map_or_else(|| pair.remaining.clone(), |field| field.parts.clone()),
    }
}

/// The bound that the fields would get if the next degree were to the highest as that is to the one before.
pub(super) fn guess(solution: &Solution) -> f64 {
    let space = solution.space();
    let system = space.problem.system();
    let measure = |fields: Range<usize>| {
        let (mut size, mut error) = (0.0f64, 0.0f64);
        for (element, &order) in space.orders.iter().enumerate() {
            let part = |span: Range<usize>| {
                let parts = fields
                    .clone()
                    .map(|field| norm(&solution.field_coefficients(element, field)[span.clone()]));
                parts.fold(0.0, f64::hypot)
            };
            let of_degree = |degree: usize| part(dimension(degree) - degree - 1..dimension(degree));
            let scale =
                (2.0 * space.domain.mesh.triangle(element).area()).sqrt() / system.fields[fields.start].scale;
            let ratio = quotient(of_degree(order), of_degree(order - 1)).min(GUESSED_RATIO);
            size = size.hypot(scale * part(0..dimension(order)));
            error = error.hypot(scale * of_degree(order) * ratio * amplification(ratio));
        }
        (size, SAFETY * error)
    };
    let measured: Vec<(f64, f64)> = bounded(system).map(measure).collect();
    let largest = measured.iter().map(|field| field.0).fold(0.0, f64::max);
    let against = |size: f64| if size < VANISHING * largest { largest } else { size };
    measured.iter().map(|&(size, error)| quotient(error, against(size))).fold(LEAST_ERROR, f64::max)
}

/// The factor by which the data that the test space misses raise the energy error.
pub(super) fn inflation(solution: &Solution, data: &[DataError]) -> f64 {
    let unseen = data.iter().map(|data| data.residual).fold(0.0, f64::hypot);
    quotient(unseen, solution.energy_error().max(solution.total_round_off())).hypot(1.0)
}

/// The components of each field that an accuracy applies to.
fn bounded(system: &System) -> impl Iterator<Item = Range<usize>> {
    let groups = system.field_groups().into_iter().map(|(_, fields)| fields);
    groups.filter(|fields| system.fields[fields.start].role != FieldRole::Auxiliary)
}

/// `ratio` is that of the whole domain's residual, and `inflation` the factor on it for unseen data.
fn measure(pair: &Pair, fields: Range<usize>, ratio: f64, inflation: f64) -> Measured {
    let first = &pair.coarse.space().problem.system().fields[fields.start];
    let on_elements = |of: fn(&Pair, usize, usize) -> f64| -> Vec<f64> {
        let components = |element| fields.clone().map(|field| of(pair, element, field)).fold(0.0, f64::hypot);
        pair.elements().map(|element| components(element) / first.scale).collect()
    };
    let differences = on_elements(|pair, element, field| pair.difference(element, field));
    let sizes = on_elements(|pair, element, field| pair.size(element, field));
    let local = pair.elements().map(|element| {
        // In a thin element, the rounding of the coordinates blurs the data.
        let blur = Geometry::new(&pair.coarse.space().domain, element).resolution() * sizes[element];
        blur.hypot(differences[element] * amplification(pair.ratio(element)))
    });
    let local: Vec<f64> = local.collect();
    // What a singularity does to the solution far from it goes with the square of the residual.
    let power = if first.role == FieldRole::Primary { 2 } else { 1 };
    let global = norm(&differences) * amplification(ratio.min(SLOWEST_RATIO)).powi(power);
    Measured {
        role: first.role,
        size: norm(&sizes),
        error: SAFETY * inflation * norm(&local).max(global),
        parts: local.iter().map(|part| part * part).collect(),
    }
}
