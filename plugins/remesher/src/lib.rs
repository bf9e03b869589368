//! The stock remeshers: each turns a mesh and a metric at its vertices into a mesh of the same domain
//! whose edges have about unit length in that metric.

pub mod bamg;
mod jumps;
pub mod native;
mod outline;
mod plane;
mod plugins;
mod request;

pub use plugins::{Bamg, Native};
pub use request::RequestError;
