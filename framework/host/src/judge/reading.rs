//! The records that the judge goes by.

use hpdpg_bound::{Confirmation, Doubt};
use hpdpg_dpg::dimension;
use num_complex::Complex64;

/// What the history keeps of a finished cycle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub ndof: f64,
    /// The `ndof` that the mesh was made for.
    pub budget: f64,
    /// The least height of a triangle.
    pub thinnest: f64,
    /// The residual.
    pub energy: f64,
    /// The same, or a goal's estimated error, and the size below which that is round-off.
    pub estimate: f64,
    pub round_off: f64,
    /// Whether the linear solve is accurate enough for the estimate to mean something.
    pub is_trusted: bool,
    pub goals: Vec<GoalReading>,
    /// With an accuracy: the relative error before any check, if that is finite, and the confirmed bound on it. Of several
    /// goals they are the [leading](super::Judge::lead) one's.
    pub guess: Option<f64>,
    pub bound: Option<f64>,
    /// What a confirmation found in place of the guess, where it has a remedy for that.
    pub found: Option<f64>,
}

/// The same of one goal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GoalReading {
    pub value: Complex64,
    pub bound: Option<f64>,
    /// Whether the latest confirmation found that it has no relative error: it is infinite, not unique, or 0.
    pub is_given_up: bool,
}

/// What is known besides of a cycle that is at hand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub cycle: usize,
    /// The goal's value, and whether it has an imaginary part.
    pub value: Option<Complex64>,
    pub is_complex: bool,
    /// The share of its error that is round-off.
    pub round_off_share: f64,
    pub confirmation: Option<Confirmation>,
    /// Where an extremum lies.
    pub place: Option<hpdpg_mesh::Point>,
    /// The same of each goal on its own. The rest is then that of the one that [leads](super::Judge::lead).
    pub goals: Vec<Findings>,
    pub leader: usize,
}

impl Findings {
    pub fn doubt(&self) -> Option<Doubt> {
        self.confirmation.as_ref()?.doubt
    }

    /// The confirmation, if its bounds hold.
    pub fn bounds(&self) -> Option<&Confirmation> {
        self.confirmation.as_ref().filter(|confirmation| confirmation.doubt.is_none())
    }

    /// There is none until it vouches for the size of the result.
    pub fn relative_bound(&self) -> Option<f64> {
        self.bounds().map(|bounds| bounds.relative).filter(|&bound| bound < 1.0)
    }

    /// The size of the mesh that the confirmation asks for.
    pub fn remedy_ndof(&self) -> Option<f64> {
        let remedy = self.confirmation.as_ref()?.remedy.as_ref()?;
        Some(remedy.orders.iter().map(|&order| dimension(order) as f64).sum())
    }
}
