//! The bound on a goal's error.
//!
//! `J - J_p = (J_p+1 - J_p) + (J - J_p+1)`. The first term is known. The second is the finer residual applied
//! to the error of the finer dual solution, and is bounded element by element, so that nothing can cancel.

use hpdpg_abi::Functional;
use hpdpg_linalg::dense::norm;

use super::{Bound, Pair, SAFETY, SLOWEST_RATIO, amplification, quotient, relative};
use crate::goal::Discrete;
use crate::{Datum, GoalEstimate, Result};

/// The finer dual solution lacks at least this share of what the last order added to it.
const LEAST_DUAL_SHARE: f64 = 0.5;

/// The units of round-off that each term of the goal's sum carries.
const ROUND_OFF: f64 = 64.0 * f64::EPSILON;

pub(super) fn bound(pair: &Pair, goal: &Functional, estimate: &GoalEstimate) -> Result<Bound> {
    let functional = Discrete::new(pair.coarse.finer()?, goal)?;
    let change = (functional.apply(&pair.fine.coefficients) - estimate.value).abs();
    let parts: Vec<f64> = pair.elements().map(|element| remainder(pair, goal, estimate, element)).collect();

    let weighted = |errors: &[f64]| errors.iter().zip(&estimate.dual_errors).map(|(a, b)| a * b).sum::<f64>();
    let ratio =
        quotient(weighted(&pair.remaining), weighted(pair.coarse.element_errors())).min(SLOWEST_RATIO);
    let extrapolated = change * (amplification(ratio).powi(2) - 1.0);

    let round_off = ROUND_OFF * functional.magnitude(&pair.fine.coefficients)
        + pair.algebraic_error() * norm(&estimate.dual_sizes)
        + SAFETY * (estimate.value - estimate.value_from_dual).abs();
    let absolute = change + SAFETY * extrapolated.max(parts.iter().sum()) + round_off;
    if std::env::var("DBG").is_ok() {
        eprintln!(
            "DBG change {change:.1e} extra {extrapolated:.1e} parts {:.1e} EpD {:.1e} ro {round_off:.1e} ratio {ratio:.2} quad {:.1e} {:.1e}",
            parts.iter().sum::<f64>(),
            weighted(&pair.remaining),
            pair.data.iter().map(|d| d.goal_quadrature).sum::<f64>(),
            pair.data.iter().zip(&estimate.dual_heights).map(|(d, h)| d.load_quadrature * h).sum::<f64>()
        );
    }
    let is_noise = pair.remaining.iter().all(|&error| error == 0.0);
    Ok(Bound {
        absolute,
        relative: relative(absolute, estimate.value.abs()),
        round_off_share: if is_noise { 1.0 } else { quotient(round_off, absolute) },
        is_resolved: true,
        parts,
    })
}

/// An element's part of `J - J_p+1`.
fn remainder(pair: &Pair, goal: &Functional, estimate: &GoalEstimate, element: usize) -> f64 {
    let (data, ratio) = (&pair.data[element], pair.ratio(element));
    let lacking = (ratio * amplification(ratio)).max(LEAST_DUAL_SHARE);
    // No polynomial follows the dual solution across a jump in a coefficient.
    let has_rough_coefficient = data.rough.is_some_and(|rough| rough.datum == Datum::Coefficient);
    let whole = if has_rough_coefficient { estimate.dual_sizes[element] } else { 0.0 };
    let dual_error = (lacking * estimate.dual_errors[element]).max(whole);
    let field_error =
        goal.fields.iter().map(|term| pair.difference(element, term.field)).fold(0.0, f64::hypot);
    let load_error = data.load_quadrature * estimate.dual_heights[element];
    pair.remaining[element].hypot(data.residual) * dual_error
        + data.weight * lacking * field_error
        + data.goal_quadrature
        + load_error
}
