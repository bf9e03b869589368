//! The factorisation and its solves.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, Par, Side};

use super::{BlockMatrix, SparseError};
use crate::dense::as_column;

/// Added in turn to the unit diagonal until the factorisation succeeds; refinement undoes the shift.
const SHIFTS: [f64; 4] = [0.0, 1e-14, 1e-12, 1e-10];

/// The Cholesky factor of a matrix scaled by its diagonal.
pub struct SparseCholesky {
    columns: Vec<usize>,
    scales: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl SparseCholesky {
    /// Factorises the matrix without the rows and columns of the fixed unknowns.
    pub fn new(mut matrix: BlockMatrix, fixed: &[bool]) -> Result<Self, SparseError> {
        let scales = matrix.equilibrate(fixed);
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        // With `SymmetricOrdering::Identity` faer ignores the side, and analyses the upper triangle.
        let unmoved: Vec<usize> = (0..scales.len()).collect();
        let symbolic = factorize_symbolic_cholesky(
            matrix.pattern(),
            Side::Lower,
            SymmetricOrdering::Custom(PermRef::new_checked(&unmoved, &unmoved, unmoved.len())),
            parameters,
        )?;
        let mut values = Vec::new();
        values.try_reserve_exact(symbolic.len_val()).map_err(|_| SparseError::TooLarge)?;
        values.resize(symbolic.len_val(), 0.0);
        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| SparseError::TooLarge)?;
        for shift in SHIFTS {
            for &start in &matrix.starts[..scales.len()] {
                matrix.values[start] = 1.0 + shift;
            }
            let (lower, stack) =
                (SparseColMatRef::new(matrix.pattern(), &matrix.values), MemStack::new(&mut buffer));
            let (exact, tuning) = (Default::default(), Default::default());
            if symbolic
                .factorize_numeric_llt(&mut values, lower, Side::Lower, exact, Par::Seq, stack, tuning)
                .is_ok()
            {
                return Ok(Self { columns: matrix.columns, scales, symbolic, values });
            }
        }
        Err(SparseError::NotPositiveDefinite)
    }

    /// The inverse square root of an unknown's diagonal entry; 0 if it is fixed or nothing couples to it.
    pub fn scale(&self, unknown: usize) -> f64 {
        self.scales[self.columns[unknown]]
    }

    /// The solution for this right-hand side, zero at the fixed unknowns.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut permuted = vec![0.0; right.len()];
        for (&column, value) in self.columns.iter().zip(right) {
            permuted[column] = self.scales[column] * value;
        }
        let mut buffer = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let (factor, stack) = (LltRef::new(&self.symbolic, &self.values), MemStack::new(&mut buffer));
        factor.solve_in_place_with_conj(Conj::No, as_column(&mut permuted), Par::Seq, stack);
        self.columns.iter().map(|&column| self.scales[column] * permuted[column]).collect()
    }
}
