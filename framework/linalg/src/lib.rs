//! The dense and sparse kernels of hpdpg, over faer.
//!
//! Nothing here is generic, so faer is compiled once, in this crate. Every kernel runs on the calling
//! thread, which makes results independent of the number of threads.

pub mod dense;
mod matrix;
mod sparse;

pub use faer::{MatMut, MatRef};
pub use matrix::Matrix;
pub use sparse::{BlockMatrix, Clique, SparseCholesky, SparseError};
