//! Why a solve fails.

use hpdpg_abi::PluginError;
use hpdpg_linalg::SparseError;
use hpdpg_mesh::Point;

/// The plugin that a piece of data came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The `pde`.
    Pde,
    /// The `test-norm`.
    TestNorm,
    /// The `goal`.
    Goal,
}

impl Origin {
    /// The plugin gave something that makes no sense.
    pub(crate) fn fault(self, message: impl std::fmt::Display) -> DpgError {
        DpgError::Plugin { origin: self, error: PluginError::failed(message) }
    }
}

/// Why a solve fails.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DpgError {
    /// Round-off has kept the periodic sides from getting the same vertices.
    #[error("the periodic sides do not match near x = {}, y = {}", .0[0], .0[1])]
    Unmatched(hpdpg_mesh::Point),
    /// A plugin failed, or gave something that makes no sense.
    #[error("{error}")]
    Plugin {
        /// Which plugin.
        origin: Origin,
        /// The cause.
        error: PluginError,
    },
    /// The homogeneous problem has a solution other than zero.
    #[error(
        "the problem has no unique solution: `{variable}` can change near x = {}, y = {} and still satisfy \
         every equation and boundary condition; a condition that fixes it is missing", .near[0], .near[1]
    )]
    NotUnique {
        /// The unknown that is free.
        variable: String,
        /// Where it is.
        near: Point,
    },
    /// The boundary data break a balance.
    #[error(
        "the problem has no solution: `{name}` is conserved, but the data give a net outflow of \
         {outflow:.2e} from the piece of the domain around x = {:.4}, y = {:.4}; balance them (in the equation \
         of a velocity, they are forces), or leave an outlet open", .near[0], .near[1]
    )]
    Unbalanced {
        /// What is conserved.
        name: String,
        /// What leaves.
        outflow: f64,
        /// A point of the piece.
        near: Point,
    },
    /// The iteration for a nonlinear problem failed.
    #[error("{0}")]
    Diverged(Box<crate::Divergence>),
    /// The time ran out before any solve was finished. This says how far the work had come.
    #[error("the time ran out {0}; raise `adapt.max_seconds`")]
    OutOfTime(String),
    /// The test space is too small to see all the unknowns, which a larger one does.
    #[error(
        "the test space is too small for these orders: `{variable}` can change near x = {}, y = {} without \
         leaving a residual in it, though not in a larger one; raise `space.enrichment` to 2", .near[0], .near[1]
    )]
    SmallTestSpace {
        /// The unknown that is free.
        variable: String,
        /// Where it is.
        near: Point,
    },
    /// The work's [`Watch`](crate::Watch) was told to stop it.
    #[error("the work was stopped")]
    Stopped,
    /// An order or the enrichment is out of range.
    #[error("{what} {value} is outside the supported range 1 to {limit}")]
    OutOfRange {
        /// `order` or `enrichment`.
        what: &'static str,
        /// What was asked for.
        value: usize,
        /// The highest allowed.
        limit: usize,
    },
    /// The skeleton system could not be factorised.
    #[error("the skeleton system cannot be solved: {0}")]
    Factorisation(SparseError),
    /// Arithmetic overflowed.
    #[error("the solution is not finite: the coefficients or data are too large for double precision")]
    Overflow,
}

impl From<SparseError> for DpgError {
    fn from(error: SparseError) -> Self {
        if error == SparseError::Stopped { Self::Stopped } else { Self::Factorisation(error) }
    }
}
