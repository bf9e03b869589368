//! The driver.

use std::ops::ControlFlow;
use std::sync::Arc;

use hpdpg_abi::{AnisotropyBox, Functional, RemesherBox, SchemeBox, SelectionBox};
use hpdpg_dpg::{
    Activity, DpgError, EstimatedPart, Iterate, Nonlinear, Output, Problem, Solution, Space, Triangulation,
    Watch,
};
use hpdpg_mesh::Mesh;
use hpdpg_mesh::grade::{Pairing, conform};

use crate::continuation::Follower;
use crate::cycle::timed;
use crate::{
    AdaptError, Aim, Continuation, Cycle, Memory, Result, Seconds, Settings, State, relaxation, step,
};

/// A problem with the plugins that adapt to it.
pub struct Method {
    /// The system and its test norm; a nonlinear one is linearised about its initial guess.
    pub problem: Arc<Problem>,
    /// The equations, if they are nonlinear.
    pub nonlinear: Option<Nonlinear>,
    /// The easier equations that lead to those.
    pub continuation: Option<Continuation>,
    /// The goals that adaptation is for, each with the terms of its real part. Those of a nonlinear one have weights of
    /// no meaning.
    pub goals: Vec<(Arc<dyn Output>, Functional)>,
    /// The terms of the first.
    pub goal: Option<Functional>,
    /// The pairs of periodic sides.
    pub pairings: Arc<[Pairing]>,
    /// Chooses orders.
    pub selection: SelectionBox,
    /// Chooses shapes.
    pub anisotropy: AnisotropyBox,
    /// Makes meshes.
    pub remesher: Arc<RemesherBox>,
    /// Goes from one solve to the next, with the help of the three above.
    pub scheme: SchemeBox,
    /// The other choices.
    pub settings: Settings,
}

/// What the solve of a nonlinear problem goes on from.
pub(crate) struct Origin {
    pub problem: Nonlinear,
    /// An earlier solution, on any mesh. Without one, the state may hold a start of its own.
    pub fields: Option<Iterate>,
}

impl Origin {
    /// There is none for a linear problem.
    pub fn of(solution: &Solution) -> Option<Self> {
        Some(Self { problem: solution.nonlinear()?.clone(), fields: Some(solution.best_iterate()) })
    }

    /// Solves, and notes in `start` what it takes to find the same solution again.
    fn solve(&self, space: &Space, start: &mut Vec<f64>) -> Result<Solution> {
        if let Some(fields) = &self.fields {
            *start = fields.carried_to(space)?.numbers();
        }
        Ok(self.problem.solve(space, Iterate::from_numbers(space, start))?)
    }
}

impl Method {
    /// Evaluates every coefficient on a state's mesh, without solving.
    pub fn check(&self, state: &State) -> Result<()> {
        let space = self.space(state)?;
        for (index, (_, terms)) in self.goals.iter().enumerate().filter(|(_, goal)| goal.0.is_linear()) {
            space.check_data(Some(terms)).map_err(|error| AdaptError::of_goal(index, error))?;
        }
        Ok(space.check_data(None)?)
    }

    /// Solves on a state as it is: the first, or one from a checkpoint.
    pub fn solve(&self, state: State) -> Result<Cycle> {
        self.solve_watched(state, &Watch::default())
    }

    /// The same, with a watch that also holds for the cycles that come of this.
    pub fn solve_watched(&self, state: State, watch: &Watch) -> Result<Cycle> {
        if self.continuation.is_some() && state.memory.start.is_empty() {
            return self.begin(state, watch, &mut |_| ControlFlow::Continue(()));
        }
        let origin = self.nonlinear.clone().map(|problem| Origin { problem, fields: None });
        let solve = |state| self.solve_timed(state, origin.as_ref(), watch, &mut Seconds::default());
        let afresh = self.nonlinear.as_ref().map(|_| state.clone());
        match (solve(state), afresh) {
            // The release 0.1 stored a start that had failed, and went back to the initial guess.
            (Err(AdaptError::Solve(DpgError::Diverged(failure))), Some(mut afresh)) if failure.is_carried => {
                afresh.memory.start.clear();
                solve(afresh)
            }
            (outcome, _) => outcome,
        }
    }

    /// Solves the first cycle of a run. A continuation or a relaxation may change the mesh, and tells of its stages.
    pub fn begin(&self, state: State, watch: &Watch, follow: &mut Follower) -> Result<Cycle> {
        match (&self.nonlinear, &self.continuation) {
            (None, _) => self.solve_timed(state, None, watch, &mut Seconds::default()),
            (Some(target), Some(continuation)) => continuation.walk(self, target, state, watch, follow),
            (Some(target), None) => relaxation::solve(self, target, state, watch, follow),
        }
    }

    /// Makes up for a cycle whose iteration has failed, by a relaxation from the first state. Any other error stays.
    pub fn recover(
        &self,
        error: AdaptError,
        first: &State,
        cycle: usize,
        watch: &Watch,
        follow: &mut Follower,
    ) -> Result<Cycle> {
        let (AdaptError::Solve(DpgError::Diverged(failure)), Some(target)) = (&error, &self.nonlinear) else {
            return Err(error);
        };
        let mut found =
            relaxation::walk(self, target, &failure.media, first, watch, follow).ok_or(error)??;
        found.state.cycle = cycle;
        Ok(found)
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

    /// Makes the next cycle on a given mesh. The scheme is not asked, and forgets what it remembered.
    pub fn advance_to(&self, cycle: Cycle, mesh: Mesh, orders: Vec<usize>) -> Result<Cycle> {
        let (origin, watch) = (Origin::of(&cycle.solution), cycle.solution.space().watch().clone());
        let selection = cycle.state.memory.selection.carried(&cycle.state.mesh, &mesh);
        let memory = Memory { selection, ..Memory::of(cycle.state.memory.budget) };
        let state = State { cycle: cycle.state.cycle + 1, mesh, orders, memory };
        drop(cycle);
        self.solve_timed(state, origin.as_ref(), &watch, &mut Seconds::default())
    }

    /// Every solve is made here. `seconds` also gets the time of one that fails.
    pub(crate) fn solve_timed(
        &self,
        mut state: State,
        origin: Option<&Origin>,
        watch: &Watch,
        seconds: &mut Seconds,
    ) -> Result<Cycle> {
        self.conform(&mut state);
        let solve = || -> Result<_> {
            let space = self.space(&state)?.watched(watch.clone());
            watch.begin(Activity::Solving(space.ndof()));
            match origin {
                Some(origin) => origin.solve(&space, &mut state.memory.start),
                None => Ok(Solution::new(space.for_one_load(self.goal.is_none()))?),
            }
        };
        let solution = timed(&mut seconds.solve, solve)?;
        let goals = self.estimate_goals(&solution, &mut seconds.goal)?;
        watch.begin(Activity::Adapting);
        Ok(Cycle::new(state, solution, goals, *seconds))
    }

    /// What a solve says about each goal. They share its factors and those of the next order.
    pub fn estimate_goals(&self, solution: &Solution, seconds: &mut f64) -> Result<Vec<Vec<EstimatedPart>>> {
        let estimate = |(index, (output, _)): (usize, &(Arc<dyn Output>, Functional))| {
            solution.space().watch().begin(Activity::Estimating);
            timed(seconds, || solution.estimate_output(output))
                .map_err(|error| AdaptError::of_goal(index, error))
        };
        self.goals.iter().enumerate().map(estimate).collect()
    }

    /// Gives each pair of periodic sides the same vertices, whoever made the mesh.
    pub fn conform(&self, state: &mut State) {
        if !self.pairings.is_empty() {
            let given = state.mesh.clone();
            conform(&mut state.mesh, &mut state.orders, &self.pairings);
            if state.mesh != given {
                state.memory.selection = state.memory.selection.carried(&given, &state.mesh);
            }
        }
    }

    /// The spaces of a state.
    pub fn space(&self, state: &State) -> Result<Space> {
        let domain = Arc::new(Triangulation::glued(state.mesh.clone(), &self.pairings)?);
        let space = Space::new(self.problem.clone(), domain, state.orders.clone(), self.settings.enrichment)?;
        Ok(space.keeping_moments(self.settings.keeps_moments).mapping_gradients(self.settings.maps_gradients))
    }
}
