//! The L2 error of each primary and gradient field.
//!
//! Let `d` be the norm of `V - U`, and `rho` the factor by which the residual fell. If the error of `V` is `rho` times
//! that of `U`, and orthogonal to their difference, the error of `U` is `d / sqrt(1 - rho^2)`. That is summed over the
//! elements or taken for the whole domain, whichever is larger. It assumes that the residual falls.

use std::ops::Range;

use hpdpg_abi::{FieldRole, System};
use hpdpg_dpg::{DataError, Datum, Mode, Nature, Rough, Solution};
use hpdpg_linalg::dense::norm;

use crate::pair::{Pair, amplification, quotient};
use crate::quantity::Quantity;
use crate::safety::{ROUND_OFF, SAFETY, SHARED_ROUND_OFF, SLOWEST_RATIO, VANISHING};
use crate::{Doubt, Result, Term, Terms, jumps};

pub(crate) fn quantities(pair: &Pair) -> Vec<Quantity> {
    let mut quantities: Vec<Quantity> = bounded(pair.system()).map(|fields| quantity(pair, fields)).collect();
    let largest = quantities.iter().map(|field| field.size).fold(0.0, f64::max);
    for field in &mut quantities {
        if field.size < VANISHING * largest && field.size < field.error() {
            field.size = largest;
        }
    }
    quantities
}

/// The residual must fall, and the solution must not change by its own size.
pub(crate) fn check(pair: &Pair, quantities: &[Quantity]) -> Option<Doubt> {
    let changes = quantities.iter().any(|field| field.is_primary && field.relative() >= 1.0);
    (changes || pair.total_ratio() >= SLOWEST_RATIO).then_some(Doubt::Unresolved)
}

/// What the linear solves left undone reaches the primary fields through the most amplified mode. The rounding of the
/// data reaches every field so, and is the same in both solves.
pub(crate) fn add_amplified_round_off(pair: &Pair, mode: &Mode, quantities: &mut [Quantity]) {
    let rounding = SHARED_ROUND_OFF * pair.coarse.total_round_off();
    for field in quantities {
        let undone = if field.is_primary { mode.size * pair.algebraic_error() } else { 0.0 };
        let shared = norm(&mode.field_sizes[field.fields.clone()]) * rounding;
        field.terms[Term::RoundOff] += quotient(undone + shared, mode.energy);
    }
}

/// Where given values jump, however little, a gradient is like `1 / r` and has no L2 norm. Gives the place.
pub(crate) fn add_jump(pair: &Pair, quantities: &mut [Quantity]) -> Result<Option<Rough>> {
    let is_gradient =
        |field: &&mut Quantity| pair.system().fields[field.fields.start].role == FieldRole::Gradient;
    let Some(at) = jumps::find(pair)? else { return Ok(None) };
    quantities
        .iter_mut()
        .filter(is_gradient)
        .for_each(|field| field.terms[Term::Singularity] = f64::INFINITY);
    Ok(Some(Rough { datum: Datum::Boundary, nature: Nature::Jump, at }))
}

/// What a tolerance is held against.
pub(crate) fn absolute(pair: &Pair, quantities: &[Quantity]) -> f64 {
    let primary = quantities.iter().filter(|field| field.is_primary);
    let energy = pair.energy() * inflation(pair.coarse, &pair.data);
    let unit = pair.coarse.space().problem().norm_unit() / pair.system().length;
    primary.map(|field| unit * field.error()).fold(energy, f64::max)
}

/// The factor by which the data that the test space misses raise the energy error.
pub(crate) fn inflation(solution: &Solution, data: &[DataError]) -> f64 {
    let unseen = data.iter().map(|data| data.residual).fold(0.0, f64::hypot);
    quotient(unseen, solution.energy_error().max(solution.total_round_off())).hypot(1.0)
}

/// The components of each field that an accuracy applies to: all, if none has a role.
pub(crate) fn bounded(system: &System) -> impl Iterator<Item = Range<usize>> {
    let has_role = |field: usize| system.fields[field].role != FieldRole::Auxiliary;
    let takes_all = !(0..system.fields.len()).any(has_role);
    let groups = system.field_groups().into_iter().map(|(_, fields)| fields);
    groups.filter(move |fields| takes_all || has_role(fields.start))
}

fn quantity(pair: &Pair, fields: Range<usize>) -> Quantity {
    let first = &pair.system().fields[fields.start];
    let is_primary = first.role == FieldRole::Primary;
    let on_elements = |of: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
        let components = |element| fields.clone().map(|field| of(element, field)).fold(0.0, f64::hypot);
        pair.elements().map(|element| components(element) / first.scale).collect()
    };
    let differences = on_elements(&|element, field| pair.difference(element, field));
    let sizes = on_elements(&|element, field| pair.size(element, field));
    let local = pair.elements().map(|element| {
        // In a thin element, the rounding of the coordinates blurs the data.
        let blur = pair.coarse.space().domain().resolution(element) * sizes[element];
        blur.hypot(differences[element] * amplification(pair.ratio(element)))
    });
    let local: Vec<f64> = local.collect();
    // What a singularity does to the solution far from it goes with the square of the residual.
    let global = norm(&differences) * amplification(pair.total_ratio().min(SLOWEST_RATIO)).powi(2);
    let mut terms = Terms::default();
    terms[Term::Order] = SAFETY * norm(&local).max(global);
    terms[Term::Data] = terms[Term::Order] * (inflation(pair.coarse, &pair.data) - 1.0);
    terms[Term::RoundOff] = 0.5 * ROUND_OFF * norm(&sizes);
    Quantity {
        fields,
        is_primary,
        size: norm(&sizes),
        terms,
        parts: local.iter().map(|part| part * part).collect(),
    }
}
