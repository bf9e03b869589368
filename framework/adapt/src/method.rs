//! The driver.

use std::sync::Arc;

use hpdpg_abi::{AnisotropyBox, Functional, RemesherBox, SelectionBox};
use hpdpg_dpg::{Domain, Problem, Solution, Space};

use crate::cycle::timed;
use crate::{Cycle, Memory, Result, Seconds, State};

/// The numbers that steer adaptation.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// By how much the test degree exceeds the order.
    pub enrichment: usize,
    /// The lowest order that selection may choose.
    pub min_order: usize,
    /// The highest.
    pub max_order: usize,
    /// The factor on the budget before each remeshing.
    pub growth: f64,
    /// Where the budget stops growing.
    pub max_dofs: f64,
}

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
    /// The numbers.
    pub settings: Settings,
}

impl Method {
    /// Evaluates every coefficient on a state's mesh, without solving.
    pub fn check(&self, state: &State) -> Result<()> {
        Ok(self.space(state)?.check_data(self.goal.as_ref())?)
    }

    /// Solves on a state as it is: the first, or one from a checkpoint.
    pub fn solve(&self, state: State) -> Result<Cycle> {
        self.solve_timed(state, Seconds::default())
    }

    /// Adapts to a solved cycle and solves again.
    pub fn advance(&self, cycle: Cycle) -> Result<Cycle> {
        let mut seconds = Seconds::default();
        let budget = self.next_budget(cycle.state.memory.budget);
        let wishes = timed(&mut seconds.select, || self.choose_orders_and_shapes(&cycle))?;
        let Cycle { state, solution, .. } = cycle;
        drop(solution);
        let (mesh, orders) =
            timed(&mut seconds.remesh, || self.remesh_to_budget(&state.mesh, &wishes, budget))?;
        self.solve_timed(State { cycle: state.cycle + 1, mesh, orders, memory: Memory { budget } }, seconds)
    }

    fn next_budget(&self, budget: f64) -> f64 {
        (budget * self.settings.growth).min(self.settings.max_dofs)
    }

    fn space(&self, state: &State) -> Result<Space> {
        let domain = Arc::new(Domain::new(state.mesh.clone()));
        Ok(Space::new(self.problem.clone(), domain, state.orders.clone(), self.settings.enrichment)?)
    }

    fn solve_timed(&self, state: State, mut seconds: Seconds) -> Result<Cycle> {
        let solution = timed(&mut seconds.solve, || -> Result<_> {
            Ok(Solution::new(self.space(&state)?, self.goal.is_some())?)
        })?;
        let goal = timed(&mut seconds.goal, || {
            self.goal.as_ref().map(|goal| solution.estimate_goal(goal)).transpose()
        })?;
        Ok(Cycle { state, solution, goal, seconds })
    }
}
