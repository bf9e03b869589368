//! The driver.

use std::sync::Arc;

use hpdpg_abi::{AnisotropyBox, Functional, RemesherBox, SelectionBox};
use hpdpg_dpg::{Domain, GoalEstimate, Problem, Solution, Space};

use crate::cycle::timed;
use crate::density::{Target, targets};
use crate::guard::Guard;
use crate::plan::Purpose;
use crate::{Cycle, Driver, Memory, Result, Scheme, Seconds, Settings, State};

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
    /// The other choices.
    pub settings: Settings,
}

impl Method {
    /// Evaluates every coefficient on a state's mesh, without solving.
    pub fn check(&self, state: &State) -> Result<()> {
        Ok(self.space(state, self.settings.enrichment)?.check_data(self.goal.as_ref())?)
    }

    /// Solves on a state as it is: the first, or one from a checkpoint.
    pub fn solve(&self, state: State) -> Result<Cycle> {
        self.solve_timed(state, Seconds::default())
    }

    /// Adapts to a solved cycle and solves again.
    pub fn advance(&self, cycle: Cycle) -> Result<Cycle> {
        let mut seconds = Seconds::default();
        let budget = (cycle.state.memory.budget * self.settings.growth).min(self.settings.max_dofs);
        let wishes = timed(&mut seconds.select, || self.wishes(&cycle, Purpose::Remesh))?;
        let targets = timed(&mut seconds.remesh, || targets(&cycle.state.mesh, &wishes, budget));
        let guard = Guard::new(self, &cycle, budget);
        let Cycle { state, solution, .. } = cycle;
        drop(solution);
        match guard {
            Some(guard) => guard.advance(state, &targets, seconds),
            None => self.remesh_and_solve(&state, &targets, Memory::new(budget), seconds),
        }
    }

    pub(crate) fn remesh_and_solve(
        &self,
        state: &State,
        targets: &[Target],
        memory: Memory,
        mut seconds: Seconds,
    ) -> Result<Cycle> {
        let (mesh, orders) =
            timed(&mut seconds.remesh, || self.remesh_to_budget(&state.mesh, targets, memory.budget))?;
        let cycle = self.solve_timed(State { cycle: state.cycle + 1, mesh, orders, memory }, seconds)?;
        if self.settings.scheme == Scheme::Guarded && self.settings.refit {
            self.refit(cycle)
        } else {
            Ok(cycle)
        }
    }

    /// What solves are compared by: the energy error, or the root of a bound on the goal's. The signed
    /// DWR estimate would reward meshes on which errors happen to cancel.
    pub(crate) fn merit(&self, cycle: &Cycle) -> f64 {
        self.summands(cycle).iter().sum::<f64>().sqrt()
    }

    /// Each element's part of the merit's square.
    pub(crate) fn summands(&self, cycle: &Cycle) -> Vec<f64> {
        let errors = cycle.solution.element_errors();
        let weights = self.driving_goal(cycle).map_or(errors, |goal| &goal.dual_errors);
        errors.iter().zip(weights).map(|(error, weight)| error * weight).collect()
    }

    /// The goal's estimate, if the mesh adapts to it.
    pub(crate) fn driving_goal<'c>(&self, cycle: &'c Cycle) -> Option<&'c GoalEstimate> {
        cycle.goal.as_ref().filter(|_| self.settings.driver == Driver::Goal)
    }

    fn space(&self, state: &State, enrichment: usize) -> Result<Space> {
        let domain = Arc::new(Domain::new(state.mesh.clone()));
        Ok(Space::new(self.problem.clone(), domain, state.orders.clone(), enrichment)?)
    }

    pub(crate) fn solve_timed(&self, state: State, seconds: Seconds) -> Result<Cycle> {
        self.solve_enriched(state, self.settings.enrichment, seconds)
    }

    pub(crate) fn solve_enriched(
        &self,
        state: State,
        enrichment: usize,
        mut seconds: Seconds,
    ) -> Result<Cycle> {
        let solution = timed(&mut seconds.solve, || -> Result<_> {
            Ok(Solution::new(self.space(&state, enrichment)?, self.goal.is_some())?)
        })?;
        let goal = timed(&mut seconds.goal, || {
            self.goal.as_ref().map(|goal| solution.estimate_goal(goal)).transpose()
        })?;
        Ok(Cycle { state, solution, goal, seconds, extra_solves: 0 })
    }
}
