//! The dense and sparse kernels of hpdpg, over faer.
//!
//! faer is instantiated once, in this crate. Work is always divided in the same way, which makes
//! results independent of the number of threads.

mod apart;
pub mod dense;
mod householder;
mod lower;
mod matrix;
mod sparse;
mod strips;
mod triangular;

pub use faer::{MatMut, MatRef};
pub use lower::Lower;
pub use matrix::Matrix;
pub use sparse::{Clique, SparseCholesky, SparseError, Symbolic};
