//! The checks of a scheme beyond those of any strategy: it lowers the error, and a resumed run repeats it.

use hpdpg_adapt::{AdaptError, Method, State};
use hpdpg_sdk::sizing::ndof;

use super::{Miss, Report, Subject, Verdict};

const CYCLES: usize = 4;

pub(super) fn check(subject: &Subject, report: Report) {
    let method = subject.experiment.method();
    let history = match run(method, subject.experiment.first_state().clone(), CYCLES) {
        Ok(history) => history,
        Err(error) => return report("converges", Err(subject.judge(error))),
    };
    // A user's problem may be solved already, or show its error only on finer meshes.
    if subject.is_example {
        report("converges", converges(&history));
    }
    report("resumes", resumes(subject, &history));
}

/// Each state from this one on, with its energy error.
fn run(method: &Method, start: State, cycles: usize) -> Result<Vec<(State, f64)>, AdaptError> {
    let mut cycle = method.solve(start)?;
    let mut history = vec![(cycle.state.clone(), cycle.solution.energy_error())];
    for _ in 0..cycles {
        cycle = method.advance(cycle)?;
        history.push((cycle.state.clone(), cycle.solution.energy_error()));
    }
    Ok(history)
}

fn converges(history: &[(State, f64)]) -> Verdict {
    let first = history[0].1;
    let (state, last) = &history[CYCLES];
    let found = format!(
        "the energy error goes from {first:.1e} to {last:.1e} in {CYCLES} cycles, at {} ndof for a budget of {:.0}",
        ndof(&state.orders),
        state.memory.budget
    );
    if *last < first { Ok(found) } else { Err(Miss::Failed(found)) }
}

fn resumes(subject: &Subject, history: &[(State, f64)]) -> Verdict {
    let again = run(subject.experiment.method(), history[1].0.clone(), CYCLES - 1);
    let again = again.map_err(|error| subject.judge(error))?;
    match again.iter().zip(&history[1..]).find(|(again, before)| again.0 != before.0) {
        None => Ok("the checkpoint of cycle 1 leads to the same meshes again".to_owned()),
        Some(((state, _), _)) => Err(Miss::Failed(format!(
            "from the same checkpoint, cycle {} comes out differently; keep what must outlast a cycle with \
             `Step::remember`, and use no clock or unseeded chance",
            state.cycle
        ))),
    }
}
