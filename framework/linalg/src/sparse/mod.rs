//! Sparse Cholesky factorisation of a sum of element matrices.

mod factor;
mod graph;
mod matrix;
mod symbolic;

pub use factor::SparseCholesky;
pub use matrix::BlockMatrix;

/// The blocks of unknowns that one element couples: those of three vertices and three edges.
pub type Clique = [usize; 6];

/// Why a matrix could not be factorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SparseError {
    /// A pivot was not positive.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The factor does not fit.
    #[error("the factor does not fit in memory")]
    TooLarge,
}

impl From<faer::sparse::FaerError> for SparseError {
    fn from(_: faer::sparse::FaerError) -> Self {
        Self::TooLarge
    }
}
