//! One cycle of anisotropic hp-adaptation: solve, choose orders and shapes, size, remesh.
//!
//! Nothing here touches files. A [`State`] determines everything that follows it, whatever the
//! number of threads, so it is all that a checkpoint needs.

mod average;
mod cycle;
mod density;
mod error;
mod guard;
mod method;
mod plan;
mod refit;
mod relocate;
mod remesh;
mod settings;
mod transfer;
mod view;

pub use cycle::{Cycle, Memory, Seconds, State};
pub use error::AdaptError;
pub use method::Method;
pub use remesh::remesh;
pub use settings::{Driver, Scheme, Settings};

type Result<T> = std::result::Result<T, AdaptError>;
