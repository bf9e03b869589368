//! The bound on a goal's error.
//!
//! `J - J_p = (J_p+1 - J_p) + (J - J_p+1)`. The first term is known. The second is the finer residual applied
//! to the error of the finer dual solution, and is bounded element by element, so that nothing can cancel.

use hpdpg_abi::Functional;
use hpdpg_linalg::dense::{dot, norm};

use super::{Bound, Pair, SAFETY, SLOWEST_RATIO, amplification, quotient, relative};
use crate::goal::Discrete;
use crate::{Datum, GoalEstimate, Result};

/// The factor on the change from one order to the next.
const CHANGE_SAFETY: f64 = 1.5;

/// The cosine between the finer residual and the dual solution's error is taken to be at least this. It nears 1
/// where the order gains little.
const LEAST_COSINE: f64 = 0.1;

/// The part of the dual solution that meets the unseen data, relative to what the last order added to it, at least.
const LEAST_DUAL_SHARE: f64 = 0.25;

/// The units of round-off that each term of the goal's sum carries.
const ROUND_OFF: f64 = 64.0 * f64::EPSILON;

pub(super) fn bound(pair: &Pair, goal: &Functional, estimate: &GoalEstimate) -> Result<Bound> {
    let functional = Discrete::new(pair.coarse.finer()?, goal)?;
    let change = (functional.apply(&pair.fine.coefficients) - estimate.value).abs();
    let part =
        |element| remainder(pair, estimate, element) + unseen_weights(pair, goal, &functional, element);
    let parts: Vec<f64> = pair.elements().map(part).collect();

    let weighted = |errors: &[f64]| errors.iter().zip(&estimate.dual_errors).map(|(a, b)| a * b).sum::<f64>();
    let ratio =
        quotient(weighted(&pair.remaining), weighted(pair.coarse.element_errors())).min(SLOWEST_RATIO);
    // Where the dual solution is not resolved either, the goal gains no faster than the residual.
    let extrapolated = change * ratio / (1.0 - ratio);

    // Round-off spreads over the elements as the last correction does, and a point's dual solution is large on few.
    let spread = pair.coarse.finer()?.element_energies(&pair.fine.last_correction.traces);
    let round_off = ROUND_OFF * functional.magnitude(&pair.fine.coefficients)
        + pair.algebraic_error() * quotient(dot(&spread, &estimate.dual_sizes), norm(&spread));
    let absolute = CHANGE_SAFETY * change + SAFETY * extrapolated.max(parts.iter().sum()) + round_off;
    let quadrature: f64 = pair.data.iter().map(|data| data.goal_quadrature).sum();
    let is_noise = pair.remaining.iter().all(|&error| error == 0.0) && quadrature <= round_off;
    Ok(Bound {
        absolute,
        relative: relative(absolute, estimate.value.abs()),
        round_off_share: if is_noise { 1.0 } else { quotient(round_off, absolute) },
        is_resolved: true,
        parts,
    })
}

/// An element's part of `J - J_p+1` that its residual and its data make.
fn remainder(pair: &Pair, estimate: &GoalEstimate, element: usize) -> f64 {
    let (data, ratio) = (&pair.data[element], pair.ratio(element));
    let lacking = ratio * amplification(ratio);
    let by_term = estimate.dwr_terms[element].abs() * (ratio + lacking * lacking);
    // No polynomial follows the dual solution across a jump in a coefficient.
    let has_rough_coefficient = data.rough.is_some_and(|rough| rough.datum == Datum::Coefficient);
    let whole = if has_rough_coefficient { estimate.dual_sizes[element] } else { 0.0 };
    let dual_error = |share: f64| (share * estimate.dual_errors[element]).max(whole);
    by_term
        + pair.remaining[element] * dual_error(lacking * (ratio * ratio).max(LEAST_COSINE))
        + data.residual * dual_error(lacking.clamp(LEAST_DUAL_SHARE, 1.0))
        + data.load_quadrature * estimate.dual_heights[element]
}

/// The goal's weights beyond the finer order, applied to the fields beyond it. The last degree stands for both, so a
/// point is not missed where that degree happens to vanish.
fn unseen_weights(pair: &Pair, goal: &Functional, functional: &Discrete, element: usize) -> f64 {
    let (data, ratio) = (&pair.data[element], pair.ratio(element));
    let of_field = |field: usize| {
        let [coarse, fine] = pair.coefficients(element, field);
        let lower = coarse.len();
        let weights = &functional.weights.fields[element][field * fine.len()..][..fine.len()];
        norm(&weights[lower..]) * norm(&fine[lower..]) + data.weight * pair.difference(element, field)
    };
    let of_fields: f64 = goal.fields.iter().map(|term| of_field(term.field)).sum();
    of_fields * (ratio * amplification(ratio)).max(LEAST_DUAL_SHARE) + data.goal_quadrature
}
