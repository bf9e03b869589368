//! The driver.

use std::sync::Arc;

use hpdpg_abi::{AnisotropyBox, Functional, RemesherBox, SchemeBox, SelectionBox};
use hpdpg_dpg::{Domain, Problem, Solution, Space};

use crate::cycle::timed;
use crate::{Aim, Cycle, Result, Seconds, Settings, State, step};

/// A problem with the plugins that adapt to it.
pub struct Method {
    /// The system and its test norm.
    pub problem: Arc<Problem>,
    /// The goal, if adaptation is for one.
    pub goal: Option<Functional>,
    /// Chooses orders.
    pub selection: SelectionBox,
    /// Chooses shapes.
    pub anisotropy: AnisotropyBox,
    /// Makes meshes.
    pub remesher: RemesherBox,
    /// Goes from one solve to the next, with the help of the three above.
    pub scheme: SchemeBox,
    /// The other choices.
    pub settings: Settings,
}

impl Method {
    /// Evaluates every coefficient on a state's mesh, without solving.
    pub fn check(&self, state: &State) -> Result<()> {
        Ok(self.space(state)?.check_data(self.goal.as_ref())?)
    }

    /// Solves on a state as it is: the first, or one from a checkpoint.
    pub fn solve(&self, state: State) -> Result<Cycle> {
        self.solve_timed(state, &mut Seconds::default())
    }

    /// Adapts to a solved cycle, at the budget that the settings give, and solves again.
    pub fn advance(&self, cycle: Cycle) -> Result<Cycle> {
        let aim = self.settings.grown(cycle.state.memory.budget);
        self.advance_towards(cycle, aim)
    }

    /// Adapts to a solved cycle and solves again.
    pub fn advance_towards(&self, cycle: Cycle, aim: Aim) -> Result<Cycle> {
        step::take(self, cycle, aim)
    }

    /// Every solve is made here. `seconds` also gets the time of one that fails.
    pub(crate) fn solve_timed(&self, state: State, seconds: &mut Seconds) -> Result<Cycle> {
        let solve = || -> Result<_> { Ok(Solution::new(self.space(&state)?, self.goal.is_some())?) };
        let solution = timed(&mut seconds.solve, solve)?;
        let estimate = |goal| timed(&mut seconds.goal, || solution.estimate_goal(goal));
        let goal = self.goal.as_ref().map(estimate).transpose()?;
        Ok(Cycle { state, solution, goal, seconds: *seconds, extra_solves: 0 })
    }

    fn space(&self, state: &State) -> Result<Space> {
        let domain = Arc::new(Domain::new(state.mesh.clone()));
        Ok(Space::new(self.problem.clone(), domain, state.orders.clone(), self.settings.enrichment)?)
    }
}
