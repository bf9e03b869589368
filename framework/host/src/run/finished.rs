//! What it takes to deliver a cycle, without the memory of its solve.

use std::ops::Range;

use hpdpg_adapt::{Cycle, State};
use hpdpg_dpg::Iterate;

use crate::judge::Findings;

pub(crate) struct Finished {
    pub state: State,
    pub fields: Iterate,
    /// Each name of a field, with the indices of its components.
    pub names: Vec<(String, Range<usize>)>,
    /// Whether every second name is that of an imaginary part.
    pub is_complex: bool,
    /// The energy error of each element, and its indicator for a goal.
    pub errors: Vec<f64>,
    pub indicators: Option<Vec<f64>>,
    pub findings: Findings,
}

impl Finished {
    /// It has no confirmation yet.
    pub fn new(cycle @ Cycle { state, solution, goal, .. }: &Cycle) -> Self {
        let problem = solution.space().problem();
        Self {
            state: state.clone(),
            fields: solution.iterate(),
            names: problem.field_names(),
            is_complex: problem.structure().is_complex,
            errors: solution.element_errors().to_vec(),
            indicators: goal.as_ref().map(|goal| goal.indicators.clone()),
            findings: Findings {
                cycle: state.cycle,
                value: cycle.value(),
                is_complex: cycle.has_complex_goal(),
                round_off_share: solution.total_round_off() / solution.energy_error(),
                confirmation: None,
            },
        }
    }
}
