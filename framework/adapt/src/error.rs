//! Why a cycle fails.

use hpdpg_abi::PluginError;
use hpdpg_dpg::{DpgError, Origin};
use hpdpg_sdk::PluginKind as Kind;

/// Why a cycle fails.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum AdaptError {
    /// A plugin failed, or gave something that makes no sense.
    #[error("{error}")]
    Plugin {
        /// Which plugin.
        kind: Kind,
        /// The cause.
        error: PluginError,
    },
    /// The same of the goal with this index.
    #[error("{1}")]
    Goal(usize, PluginError),
    /// The solver failed; never [`DpgError::Plugin`].
    #[error(transparent)]
    Solve(DpgError),
}

impl AdaptError {
    pub(crate) fn of(kind: Kind, error: PluginError) -> Self {
        Self::Plugin { kind, error }
    }

    /// An error that was met in the work on this goal.
    pub(crate) fn of_goal(index: usize, error: DpgError) -> Self {
        match error {
            DpgError::Plugin { origin: Origin::Goal, error } => Self::Goal(index, error),
            other => other.into(),
        }
    }

    /// The plugin gave something that makes no sense.
    pub(crate) fn fault(kind: Kind, message: impl std::fmt::Display) -> Self {
        Self::of(kind, PluginError::failed(message))
    }
}

impl From<DpgError> for AdaptError {
    fn from(error: DpgError) -> Self {
        match error {
            DpgError::Plugin { origin: Origin::Pde, error } => AdaptError::of(Kind::Pde, error),
            DpgError::Plugin { origin: Origin::TestNorm, error } => AdaptError::of(Kind::TestNorm, error),
            DpgError::Plugin { origin: Origin::Goal, error } => AdaptError::of(Kind::Goal, error),
            other => Self::Solve(other),
        }
    }
}
