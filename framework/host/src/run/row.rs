//! A cycle's row of `history.csv`.

use hpdpg_abi::FieldRole;
use hpdpg_adapt::Cycle;
use hpdpg_dpg::DpgError;
use hpdpg_report::History;
use hpdpg_report::column::*;
use num_complex::Complex64;

use crate::judge::Reading;

/// The relative error that a pursuit of an accuracy steers by where it has no bound.
pub(super) const ERROR_GUESS: &str = "error_guess";
/// The relative error that a confirmation found, where it asks for a mesh of its own.
pub(super) const ERROR_FOUND: &str = "error_found";
/// The sum over the elements of the energy error times the dual error, in which nothing cancels.
const DWR_TERMS: &str = "dwr_terms";
/// How many other solves were made, and dropped, on the way to this one.
const EXTRA_SOLVES: &str = "extra_solves";
/// How many easier problems led to this one, if any did.
pub(super) const STAGES: &str = "stages";
/// The least height of a triangle.
const H_MIN: &str = "h_min";
/// The `ndof` that the mesh was made for.
const BUDGET: &str = "budget";
/// The size below which the estimate is round-off.
const ROUND_OFF: &str = "round_off";
/// The error of the linear solve, given only where it is too large for the estimate to mean something.
pub const UNTRUSTED_BY: &str = "untrusted_by";

/// Every cell but the total time.
pub(super) fn measure(
    cycle: &Cycle,
    exact_goal: Option<Complex64>,
) -> Result<Vec<(String, Option<f64>)>, DpgError> {
    let Cycle { state, solution, goal, seconds, .. } = cycle;
    let (space, elements) = (solution.space(), state.orders.len());
    let errors = solution.errors()?;
    let (primary, gradient) = (errors.of_role(FieldRole::Primary), errors.of_role(FieldRole::Gradient));
    let height = |element| state.mesh.triangle(element).least_height();
    let h1_error = primary.zip(gradient).map(|(primary, gradient)| primary.l2.hypot(gradient.l2));
    let goal_error = cycle.value().zip(exact_goal).map(|(value, exact)| (exact - value).norm());
    let estimate_and_error = match goal_error {
        Some(error) => Some((cycle.estimate(), error)),
        None => h1_error.or(primary.map(|error| error.l2)).map(|error| (solution.energy_error(), error)),
    };
    let effectivity =
        estimate_and_error.map(|(estimate, error)| estimate / error).filter(|index| index.is_finite());
    let cells = [
        (CYCLE, Some(state.cycle as f64)),
        (ELEMENTS, Some(elements as f64)),
        (NDOF, Some(space.ndof() as f64)),
        (UNKNOWNS, Some(space.unknowns() as f64)),
        (P_AVG, Some(state.orders.iter().sum::<usize>() as f64 / elements as f64)),
        (P_MAX, state.orders.iter().max().map(|&order| order as f64)),
        (ENERGY_ERROR, Some(solution.energy_error())),
        (L2_ERROR, primary.map(|error| error.l2)),
        (H1_SEMI_ERROR, gradient.map(|error| error.l2)),
        (H1_ERROR, h1_error),
        (LINF_ERROR, primary.map(|error| error.largest)),
        (GOAL_VALUE, goal.as_ref().map(|goal| goal.value)),
        (GOAL_ERROR, goal_error),
        (DWR, goal.as_ref().map(|goal| goal.dwr)),
        (SECONDS_SOLVE, Some(seconds.solve)),
        (SECONDS_SELECT, Some(seconds.select)),
        (SECONDS_REMESH, Some(seconds.remesh)),
        (SECONDS_GOAL, goal.as_ref().map(|_| seconds.goal)),
        (H_MIN, (0..elements).map(height).reduce(f64::min)),
        (BUDGET, Some(state.memory.budget)),
        (EXTRA_SOLVES, Some(cycle.extra_solves as f64)),
        (NEWTON_STEPS, solution.newton_steps().map(|steps| steps as f64)),
        (ROUND_OFF, Some(cycle.round_off())),
        (UNTRUSTED_BY, (!cycle.is_trusted()).then(|| solution.algebraic_error())),
    ];
    let dwr_terms = goal.as_ref().map(|goal| {
        let terms =
            solution.element_errors().iter().zip(&goal.dual_errors).map(|(primal, dual)| primal * dual);
        (DWR_TERMS, Some(terms.sum()))
    });
    let relative = space.problem().system().field_groups().into_iter().filter_map(|(name, fields)| {
        let error = errors.of_fields(fields)?;
        Some((
            format!("{RELATIVE_ERROR_PREFIX}{name}"),
            (error.exact_l2 > 0.0).then(|| error.l2 / error.exact_l2),
        ))
    });
    Ok(cells
        .into_iter()
        .chain(dwr_terms)
        .chain((cycle.stages > 0).then_some((STAGES, Some(cycle.stages as f64))))
        .chain(
            cycle.value().filter(|_| cycle.has_complex_goal()).map(|value| (GOAL_VALUE_IMAG, Some(value.im))),
        )
        .map(|(name, value)| (name.to_owned(), value))
        .chain(relative)
        .chain([(EFFECTIVITY.to_owned(), effectivity)])
        .collect())
}

/// What the judge needs of a row.
pub(super) fn reading(history: &History, row: usize) -> Reading {
    let cell = |column: &str| history.get(row, column);
    let (ndof, energy) = (cell(NDOF).unwrap_or(0.0), cell(ENERGY_ERROR).unwrap_or(f64::INFINITY));
    Reading {
        ndof,
        budget: cell(BUDGET).unwrap_or(ndof),
        thinnest: cell(H_MIN).unwrap_or(f64::INFINITY),
        energy,
        estimate: cell(DWR).map_or(energy, |dwr| dwr.abs().max(cell(DWR_TERMS).unwrap_or(0.0))),
        round_off: cell(ROUND_OFF).unwrap_or(0.0),
        is_trusted: cell(UNTRUSTED_BY).is_none(),
        value: cell(GOAL_VALUE).map(|real| Complex64::new(real, cell(GOAL_VALUE_IMAG).unwrap_or(0.0))),
        guess: cell(ERROR_GUESS),
        found: cell(ERROR_FOUND),
        bound: cell(ERROR_BOUND),
    }
}
