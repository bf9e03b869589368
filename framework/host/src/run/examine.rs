//! What is found out about a new cycle: a guess of its error, and its bound if the judge wants that.

use hpdpg_adapt::Cycle;
use hpdpg_bound::Comparison;
use hpdpg_dpg::DpgError;
use hpdpg_report::column::{ERROR_BOUND, ERROR_GUESS};

use super::row::{ERROR_FOUND, GIVEN_UP, of_goal};
use crate::judge::{Findings, Judge};
use crate::manifest::Goal;

type Result<T> = std::result::Result<T, DpgError>;

/// The cells of a history's row that the judge goes by.
pub(super) type Cells = Vec<(String, Option<f64>)>;

/// It also tells the cycle how much each of several goals counts in the next step.
pub(super) fn examine(
    judge: &Judge,
    cycle: &mut Cycle,
    findings: &mut Findings,
    goals: &[Goal],
) -> Result<Cells> {
    let has_accuracy = judge.demand.accuracy.is_some();
    // A goal's estimate has made the second solve already.
    let is_compared = has_accuracy && !goals.is_empty() || judge.demand.is_stated() && goals.len() > 1;
    let comparisons = if is_compared { compare(cycle)? } else { Vec::new() };
    let mut errors: Vec<[f64; 2]> =
        comparisons.iter().map(|own| [own.relative_error(), own.absolute_error()]).collect();
    let worst =
        judge.shortfalls(findings, &errors).into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    let guess = match worst.filter(|_| has_accuracy) {
        Some((goal, shortfall)) => {
            findings.round_off_share = comparisons[goal].round_off_share();
            Some(shortfall)
        }
        None => has_accuracy.then(|| hpdpg_bound::guess(&cycle.solution)).transpose()?,
    };
    let is_suspect = !cycle.solution.obstacles().is_empty()
        || comparisons
            .iter()
            .enumerate()
            .any(|(goal, own)| has_accuracy && own.is_suspect() && !judge.gives_up(findings, goal))
        || has_accuracy && hpdpg_bound::unresolved_wave(cycle.solution.space())?.is_some();
    if judge.is_worth_confirming(cycle.estimate(), guess, !goals.is_empty(), is_suspect) {
        let comparisons = if is_compared { Ok(comparisons) } else { compare(cycle) };
        match comparisons.and_then(|comparisons| confirm(judge, comparisons, findings)) {
            // The solve is worth keeping, and a resumed run examines it again.
            Err(DpgError::Stopped) => {}
            outcome => outcome?,
        }
    }
    for (error, own) in errors.iter_mut().zip(&findings.goals) {
        own.bounds()
            .filter(|_| own.remedy_ndof().is_none())
            .inspect(|found| *error = [found.relative, found.absolute]);
    }
    // A goal that may be 0 must not starve the others.
    cycle.steer_by(
        &judge.shortfalls(findings, &errors).into_iter().map(|own| own.min(1.0)).collect::<Vec<_>>(),
    );

    // What a remedy removes says nothing of what the scheme must still do.
    let is_lasting = findings.remedy_ndof().is_none() || judge.demand.is_met_by(Some(findings)) == Some(true);
    let bound = findings.relative_bound().filter(|_| is_lasting);
    let found = findings.confirmation.as_ref().filter(|_| !is_lasting).map(|found| found.relative.min(1.0));
    let cells =
        [(ERROR_GUESS, guess.filter(|guess| guess.is_finite())), (ERROR_FOUND, found), (ERROR_BOUND, bound)];
    let mut cells: Cells = cells
        .into_iter()
        .filter(|_| has_accuracy)
        .map(|(column, value)| (column.to_owned(), value))
        .collect();
    for (at, goal) in goals.iter().enumerate().filter(|_| is_compared && goals.len() > 1) {
        cells.push((of_goal(ERROR_BOUND, &goal.name), findings.goals[at].relative_bound()));
        cells.extend(judge.gives_up(findings, at).then(|| (of_goal(GIVEN_UP, &goal.name), Some(1.0))));
    }
    Ok(cells)
}

/// One for each goal, or else one for the fields.
pub(super) fn compare(cycle: &Cycle) -> Result<Vec<Comparison<'_>>> {
    match cycle.goals.is_empty() {
        true => Ok(vec![Comparison::new(&cycle.solution, &[])?]),
        false => cycle.goals.iter().map(|parts| Comparison::new(&cycle.solution, parts)).collect(),
    }
}

pub(super) fn confirm(judge: &Judge, comparisons: Vec<Comparison>, findings: &mut Findings) -> Result<()> {
    let confirmations = comparisons.into_iter().map(Comparison::confirm).collect::<Result<Vec<_>>>()?;
    for (goal, mut confirmation) in confirmations.into_iter().enumerate() {
        let own = if findings.goals.is_empty() { &mut *findings } else { &mut findings.goals[goal] };
        own.value.inspect(|&value| judge.cross_check(own.cycle, goal, value, &mut confirmation));
        own.round_off_share = confirmation.round_off_share;
        own.confirmation = Some(confirmation);
    }
    judge.lead(findings);
    Ok(())
}
