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
    /// What it says about the goal, if there is one. A complex one has its real part as the value, and moduli as errors.
    pub goal: Option<GoalEstimate>,
    /// The same for its real part and any imaginary part.
    pub goal_parts: Vec<EstimatedPart>,
    /// Where the time went.
    pub seconds: Seconds,
    /// How many other meshes or orders were solved with, and dropped, on the way to this one.
    pub extra_solves: usize,
    /// How many easier problems were solved on the way to this one.
    pub stages: usize,
}

impl Cycle {
    /// The goal's value.
    pub fn value(&self) -> Option<Complex64> {
        let (real, others) = self.goal_parts.split_first()?;
        Some(Complex64::new(real.value, others.first().map_or(0.0, |imaginary| imaginary.value)))
    }

    /// Whether the goal has an imaginary part.
    pub fn has_complex_goal(&self) -> bool {
        self.goal_parts.len() > 1
    }

    /// What a tolerance applies to: the size of the goal's DWR estimate, or else the energy error.
    pub fn estimate(&self) -> f64 {
        self.goal.as_ref().map_or(self.solution.energy_error(), |goal| goal.dwr.abs())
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
