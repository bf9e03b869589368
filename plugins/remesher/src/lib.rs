//! The stock remeshers: each turns a mesh and a metric at its vertices into a mesh of the same domain
//! whose edges have about unit length in that metric.

mod adjacency;
pub mod bamg;
mod frame;
mod jumps;
pub mod native;
mod plugins;
mod request;
mod sizes;

pub use plugins::{Bamg, Native, plugins};
pub use request::RequestError;
