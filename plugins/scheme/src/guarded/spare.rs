//! A solve that is set aside while another is tried.

use hpdpg_sdk::sizing::ndof;
use hpdpg_sdk::{Mesh, Result, Solved, Step};

/// Above this `ndof`, halving the memory is worth a second solve now and then.
const LARGE_NDOF: f64 = 100_000.0;

pub enum Spare {
    Kept(Solved),
    /// Only what is needed to solve again.
    Dropped(Mesh, Vec<usize>),
}

impl Spare {
    /// Frees a large solve's matrices.
    pub fn set_aside(self) -> Self {
        match self {
            Self::Kept(solved) if ndof(solved.orders()) > LARGE_NDOF => {
                Self::Dropped(solved.mesh().clone(), solved.orders().to_vec())
            }
            spare => spare,
        }
    }

    pub fn take_up(self, step: &Step) -> Result<Solved> {
        match self {
            Self::Kept(solved) => Ok(solved),
            Self::Dropped(mesh, orders) => step.solve(&mesh, &orders),
        }
    }
}
