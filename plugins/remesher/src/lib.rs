//! The stock remeshers: each turns a mesh and a metric at its vertices into a mesh of the same domain
//! whose edges have about unit length in that metric.

mod jumps;
pub mod native;
mod outline;
mod plane;
mod request;

pub use request::RequestError;
