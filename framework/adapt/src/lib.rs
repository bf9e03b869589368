//! One cycle of adaptation: the solve, and the services with which a scheme makes the next.
//!
//! Nothing here touches files. A [`State`] determines everything that follows it, whatever the
//! number of threads, so it is all that a checkpoint needs.

mod arrays;
mod blame;
pub mod clock;
mod continuation;
mod cycle;
mod error;
mod method;
mod relaxation;
mod remesh;
mod settings;
mod step;
mod strategies;
mod view;

pub use arrays::Arrays;
pub use continuation::{Continuation, Stage};
pub use cycle::{Cycle, Memory, Seconds, State};
pub use error::AdaptError;
pub use method::Method;
pub use remesh::remesh;
pub use settings::{Aim, Driver, Settings};

type Result<T> = std::result::Result<T, AdaptError>;
