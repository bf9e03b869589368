//! What a cycle starts from and what it finds.

use std::time::Instant;

use hpdpg_dpg::{EstimatedPart, GoalEstimate, Solution};
use hpdpg_mesh::Mesh;
use hpdpg_sdk::sizing::ndof;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::Arrays;

/// A mesh with orders, and what the method needs to go on from it.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// The number of remeshings so far.
    pub cycle: usize,
    /// A valid mesh.
    pub mesh: Mesh,
    /// One order per triangle.
    pub orders: Vec<usize>,
    /// What is carried from cycle to cycle besides.
    pub memory: Memory,
}

/// What the method carries from cycle to cycle besides the mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredMemory")]
pub struct Memory {
    /// The `ndof` that this mesh was made for.
    pub budget: f64,
    /// What the scheme remembered when it made this mesh.
    pub scheme: Vec<u8>,
    /// The fields on this mesh from which the iteration of a nonlinear problem starts, if not the initial guess.
    #[serde(skip)]
    pub start: Vec<f64>,
    /// What the selection remembered on earlier meshes, carried to this one.
    #[serde(skip)]
    pub selection: Arrays,
}

impl Memory {
    /// One that holds only a budget.
    pub(crate) fn of(budget: f64) -> Self {
        Self { budget, scheme: Vec::new(), start: Vec::new(), selection: Arrays::default() }
    }
}

/// A [`Memory`] in a checkpoint. Those of version 0.1 name the three numbers that their scheme remembers.
#[derive(Deserialize)]
struct StoredMemory {
    budget: f64,
    scheme: Option<Vec<u8>>,
    best: Option<f64>,
    best_energy: Option<f64>,
    rejections: Option<f64>,
}

impl From<StoredMemory> for Memory {
    fn from(stored: StoredMemory) -> Self {
        let named = || match (stored.best, stored.best_energy, stored.rejections) {
            (Some(best), Some(energy), Some(count)) => [best, energy, count].map(f64::to_le_bytes).concat(),
            _ => Vec::new(),
        };
        Self { scheme: stored.scheme.unwrap_or_else(named), ..Self::of(stored.budget) }
    }
}

impl State {
    /// The state of cycle 0. The budget is by default the mesh's own `ndof`.
    pub fn first(mesh: Mesh, orders: Vec<usize>, budget: Option<f64>) -> Self {
        let budget = budget.unwrap_or(ndof(&orders));
        Self { cycle: 0, mesh, orders, memory: Memory::of(budget) }
    }
}

/// Where a cycle's time went. Selection and remeshing are those that made its mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Seconds {
    /// Assembly, solution and the energy estimate.
    pub solve: f64,
    /// The dual solves and estimates of a goal.
    pub goal: f64,
    /// Order selection and anisotropy.
    pub select: f64,
    /// All else that the scheme does, the remesher included.
    pub remesh: f64,
}

impl Seconds {
    pub(crate) fn add(&mut self, other: &Self) {
        self.solve += other.solve;
        self.goal += other.goal;
        self.select += other.select;
        self.remesh += other.remesh;
    }
}

/// Runs some work and adds its time to a counter.
pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}

/// A solved state.
pub struct Cycle {
    /// What was solved on.
    pub state: State,
    /// The primal solution.
    pub solution: Solution,
    /// What adaptation to the goals goes by, if there are any: see [`GoalEstimate::of_goals`].
    pub goal: Option<GoalEstimate>,
    /// What it says about each goal's real part and any imaginary part.
    pub goals: Vec<Vec<EstimatedPart>>,
    /// Where the time went.
    pub seconds: Seconds,
    /// How many other meshes or orders were solved with, and dropped, on the way to this one.
    pub extra_solves: usize,
    /// How many easier problems were solved on the way to this one.
    pub stages: usize,
}

impl Cycle {
    /// A solve with the estimates of its goals, each of which counts by its relative error.
    pub fn new(state: State, solution: Solution, goals: Vec<Vec<EstimatedPart>>, seconds: Seconds) -> Self {
        let goal = GoalEstimate::of_goals(&goals, &[1.0]);
        let mut cycle = Self { state, solution, goal, goals, seconds, extra_solves: 0, stages: 0 };
        let size = |at: usize| cycle.value_of(at).norm().max(EstimatedPart::dwr(&cycle.goals[at]).abs());
        let errors: Vec<f64> = (0..cycle.goals.len()).map(|at| cycle.dwr_terms(at) / size(at)).collect();
        cycle.steer_by(&errors);
        cycle
    }

    /// Weighs several goals so that the elements' errors in each add up to these numbers.
    pub fn steer_by(&mut self, errors: &[f64]) {
        let weights = errors.iter().enumerate().map(|(at, error)| error / self.dwr_terms(at));
        let weights: Vec<f64> = weights.map(|weight| if weight.is_finite() { weight } else { 0.0 }).collect();
        if weights.len() > 1 && weights.iter().any(|&weight| weight > 0.0) {
            self.goal = GoalEstimate::of_goals(&self.goals, &weights);
        }
    }

    /// The sum over the elements of the energy error times a goal's dual error, in which nothing cancels.
    pub fn dwr_terms(&self, goal: usize) -> f64 {
        let dual = GoalEstimate::of_goals(&self.goals[goal..=goal], &[1.0])
            .map(|own| own.dual_errors)
            .unwrap_or_default();
        self.solution.element_errors().iter().zip(dual).map(|(primal, dual)| primal * dual).sum()
    }

    /// The first goal's value.
    pub fn value(&self) -> Option<Complex64> {
        (!self.goals.is_empty()).then(|| self.value_of(0))
    }

    /// A goal's value.
    pub fn value_of(&self, goal: usize) -> Complex64 {
        let parts = &self.goals[goal];
        Complex64::new(parts[0].value, parts.get(1).map_or(0.0, |imaginary| imaginary.value))
    }

    /// What a tolerance applies to: the largest size of a goal's DWR estimate, or else the energy error.
    pub fn estimate(&self) -> f64 {
        let of_goals = self.goals.iter().map(|parts| EstimatedPart::dwr(parts).abs());
        of_goals.reduce(f64::max).unwrap_or_else(|| self.solution.energy_error())
    }

    /// The size of [`Cycle::estimate`] below which it is round-off.
    pub fn round_off(&self) -> f64 {
        let energy = || self.solution.total_round_off();
        self.value().map_or_else(energy, |value| 1e3 * f64::EPSILON * value.norm())
    }

    /// Whether the linear solve is accurate enough for the energy error to mean something.
    pub fn is_trusted(&self) -> bool {
        let algebraic = self.solution.algebraic_error();
        algebraic <= 0.1 * self.solution.energy_error()
            || algebraic <= 100.0 * self.solution.total_round_off()
    }
}
