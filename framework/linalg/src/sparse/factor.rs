//! The factorisation and its solves.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal::{
    SupernodalLltRef, SymbolicSupernodalCholesky, factorize_supernodal_numeric_llt,
    factorize_supernodal_numeric_llt_scratch,
};
use faer::{Conj, Par};

use super::{BlockMatrix, SparseError};
use crate::dense::as_column;

/// Added in turn to the unit diagonal until the factorisation succeeds; refinement undoes the shift.
const SHIFTS: [f64; 4] = [0.0, 1e-14, 1e-12, 1e-10];

/// The Cholesky factor of a matrix scaled by its diagonal.
pub struct SparseCholesky {
    columns: Vec<usize>,
    scales: Vec<f64>,
    symbolic: SymbolicSupernodalCholesky<usize>,
    values: Vec<f64>,
}

impl SparseCholesky {
    /// Factorises the matrix without the rows and columns of the fixed unknowns.
    pub fn new(mut matrix: BlockMatrix, fixed: &[bool]) -> Result<Self, SparseError> {
        let scales = matrix.equilibrate(fixed);
        let mut values = Vec::new();
        values.try_reserve_exact(matrix.symbolic.len_val()).map_err(|_| SparseError::TooLarge)?;
        values.resize(matrix.symbolic.len_val(), 0.0);
        let (exact, tuning) = (Default::default(), Default::default());
        let scratch =
            factorize_supernodal_numeric_llt_scratch::<usize, f64>(&matrix.symbolic, Par::Seq, tuning);
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| SparseError::TooLarge)?;
        for shift in SHIFTS {
            for &start in &matrix.starts[..scales.len()] {
                matrix.values[start] = 1.0 + shift;
            }
            let (lower, stack) =
                (SparseColMatRef::new(matrix.pattern(), &matrix.values), MemStack::new(&mut buffer));
            if factorize_supernodal_numeric_llt(
                &mut values,
                lower,
                exact,
                &matrix.symbolic,
                Par::Seq,
                stack,
                tuning,
            )
            .is_ok()
            {
                return Ok(Self { columns: matrix.columns, scales, symbolic: matrix.symbolic, values });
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
        let (factor, stack) =
            (SupernodalLltRef::new(&self.symbolic, &self.values), MemStack::new(&mut buffer));
        factor.solve_in_place_with_conj(Conj::No, as_column(&mut permuted), Par::Seq, stack);
        self.columns.iter().map(|&column| self.scales[column] * permuted[column]).collect()
    }
}
