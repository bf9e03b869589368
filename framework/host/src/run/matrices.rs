//! The matrices of one cycle of a stored run.

use std::path::Path;

use hpdpg_bound::Stability;
use hpdpg_dpg::{ElementSystem, Solution, TraceSystem};

use super::StoredCycle;
use crate::{Error, Registry, Result};

/// A cycle of a run's folder that is solved again, for its linear systems. Those of a nonlinear problem are its last step's.
pub struct Matrices {
    solution: Solution,
    warnings: Vec<String>,
}

impl Matrices {
    /// Solves a cycle, by default the one that the run delivers, and writes nothing. The registry needs the run's plugins.
    pub fn open(folder: &Path, cycle: Option<usize>, registry: &Registry) -> Result<Self> {
        let mut stored = StoredCycle::open(folder, cycle)?;
        Ok(Self { solution: stored.solve_again(registry)?.solution, warnings: stored.warnings })
    }

    /// Why they may not be what the user expects.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The global system of the traces.
    pub fn system(&self) -> TraceSystem {
        self.solution.trace_system()
    }

    /// An element's system, if there is such an element.
    pub fn element(&self, element: usize) -> Result<Option<ElementSystem>> {
        let exists = element < self.solution.space().orders().len();
        exists.then(|| self.solution.element_system(element)).transpose().map_err(Error::Solve)
    }

    /// The largest ratio of a solution's size to its residual, as the bound measures it.
    pub fn stability_constant(&self) -> Result<f64> {
        Stability::of(&self.solution).map(|stability| stability.constant).map_err(Error::Solve)
    }
}
