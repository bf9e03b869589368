//! A cycle's row of `history.csv`.

use hpdpg_abi::FieldRole;
use hpdpg_adapt::Cycle;
use hpdpg_dpg::{DpgError, FieldError};
use hpdpg_report::History;
use hpdpg_report::column::*;
use num_complex::Complex64;

use crate::Manifest;
use crate::judge::{GoalReading, Reading};
use crate::manifest::Goal;

/// The relative error that a confirmation found, where it asks for a mesh of its own.
pub(super) const ERROR_FOUND: &str = "error_found";
/// The sum over the elements of the energy error times the dual error, in which nothing cancels.
const DWR_TERMS: &str = "dwr_terms";
/// How many other solves were made, and dropped, on the way to this one.
const EXTRA_SOLVES: &str = "extra_solves";
/// How many easier problems led to this one, if any did.
pub(super) const STAGES: &str = "stages";
/// 1 for a goal among several that adaptation leaves aside.
pub(super) const GIVEN_UP: &str = "given_up";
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
    Manifest { goals, .. }: &Manifest,
) -> Result<Vec<(String, Option<f64>)>, DpgError> {
    let Cycle { state, solution, goal, seconds, .. } = cycle;
    let (space, elements) = (solution.space(), state.orders.len());
    let errors = solution.errors()?;
    let unit = space.problem().norm_unit();
    let of_role = |role| errors.of_role(role).map(|error| FieldError { l2: unit * error.l2, ..error });
    let (primary, gradient) = (of_role(FieldRole::Primary), of_role(FieldRole::Gradient));
    let height = |element| state.mesh.triangle(element).least_height();
    let h1_error = primary.zip(gradient).map(|(primary, gradient)| primary.l2.hypot(gradient.l2));
    let error_of = |at: usize| Some((goals.get(at)?.exact? - cycle.value_of(at)).norm());
    let imaginary = |at: usize| cycle.goals.get(at)?.get(1).map(|part| part.value);
    let cells_of = |(at, Goal { name, .. }): (usize, &Goal)| {
        let cells = [
            (GOAL_VALUE, Some(cycle.value_of(at).re)),
            (GOAL_VALUE_IMAG, imaginary(at)),
            (GOAL_ERROR, error_of(at)),
        ];
        cells
            .into_iter()
            .filter(|cell| cell.1.is_some())
            .map(|(column, value)| (of_goal(column, name), value))
            .collect::<Vec<_>>()
    };
    let (goal_error, of_each) =
        (error_of(0), goals.iter().enumerate().filter(|_| goals.len() > 1).flat_map(cells_of));
    let estimate_and_error = match goal_error {
        Some(error) => goal.as_ref().map(|goal| (goal.dwr.abs(), error)),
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
    let dwr_terms = goal.as_ref().map(|_| (DWR_TERMS, Some(cycle.dwr_terms(0))));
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
        .chain(imaginary(0).map(|value| (GOAL_VALUE_IMAG, Some(value))))
        .map(|(name, value)| (name.to_owned(), value))
        .chain(relative)
        .chain(of_each)
        .chain([(EFFECTIVITY.to_owned(), effectivity)])
        .collect())
}

/// The column of one goal among several.
pub(super) fn of_goal(column: &str, name: &str) -> String {
    format!("{column}_{name}")
}

/// What the judge needs of a row.
pub(super) fn reading(history: &History, row: usize, goals: &[Goal]) -> Reading {
    let cell = |column: &str| history.get(row, column);
    let goal_reading = |goal: &Goal| {
        let own =
            |column: &str| if goals.len() > 1 { cell(&of_goal(column, &goal.name)) } else { cell(column) };
        let [re, im] = [GOAL_VALUE, GOAL_VALUE_IMAG].map(|column| own(column).unwrap_or(0.0));
        GoalReading {
            value: Complex64::new(re, im),
            bound: own(ERROR_BOUND),
            is_given_up: own(GIVEN_UP).is_some(),
        }
    };
    let (ndof, energy) = (cell(NDOF).unwrap_or(0.0), cell(ENERGY_ERROR).unwrap_or(f64::INFINITY));
    Reading {
        ndof,
        budget: cell(BUDGET).unwrap_or(ndof),
        thinnest: cell(H_MIN).unwrap_or(f64::INFINITY),
        energy,
        estimate: cell(DWR).map_or(energy, |dwr| dwr.abs().max(cell(DWR_TERMS).unwrap_or(0.0))),
        round_off: cell(ROUND_OFF).unwrap_or(0.0),
        is_trusted: cell(UNTRUSTED_BY).is_none(),
        goals: goals.iter().map(goal_reading).collect(),
        guess: cell(ERROR_GUESS),
        found: cell(ERROR_FOUND),
        bound: cell(ERROR_BOUND),
    }
}
