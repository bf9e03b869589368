//! Why a cycle fails.

use hpdpg_abi::PluginError;
use hpdpg_dpg::{DpgError, Origin};

/// The part that a plugin plays in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The `pde`.
    Pde,
    /// The `test-norm`.
    TestNorm,
    /// The `selection`.
    Selection,
    /// The `anisotropy`.
    Anisotropy,
    /// The `goal`.
    Goal,
    /// The `remesher`.
    Remesher,
}

/// Why a cycle fails.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum AdaptError {
    /// A plugin failed, or gave something that makes no sense.
    #[error("{error}")]
    Plugin {
        /// Which plugin.
        role: Role,
        /// The cause.
        error: PluginError,
    },
    /// The solver failed; never [`DpgError::Plugin`].
    #[error(transparent)]
    Solve(DpgError),
}

impl Role {
    pub(crate) fn blame(self, error: PluginError) -> AdaptError {
        AdaptError::Plugin { role: self, error }
    }

    /// The plugin gave something that makes no sense.
    pub(crate) fn fault(self, message: impl std::fmt::Display) -> AdaptError {
        self.blame(PluginError::failed(message))
    }
}

impl From<DpgError> for AdaptError {
    fn from(error: DpgError) -> Self {
        match error {
            DpgError::Plugin { origin: Origin::Pde, error } => Role::Pde.blame(error),
            DpgError::Plugin { origin: Origin::TestNorm, error } => Role::TestNorm.blame(error),
            DpgError::Plugin { origin: Origin::Goal, error } => Role::Goal.blame(error),
            other => Self::Solve(other),
        }
    }
}
