//! The dense and sparse kernels of hpdpg, over faer.
//!
//! faer is instantiated once, in this crate. Work is always divided in the same way, which makes
//! results independent of the number of threads.

mod compress;
pub mod dense;
mod matrix;
mod sparse;
mod strips;
pub mod triangular;

pub use faer::{MatMut, MatRef};
pub use matrix::Matrix;
pub use sparse::{Clique, SparseCholesky, SparseError, Symbolic};
