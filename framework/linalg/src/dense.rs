//! Dense kernels.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::matmul;
use faer::linalg::matmul::triangular::BlockStructure;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::{Accum, MatMut, MatRef, Par};

use crate::Matrix;
pub use crate::triangular::{solve_cholesky, solve_lower, solve_lower_transposed};

/// Runs an inlined closure with the widest vector instructions of this processor.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Zeros that are really written. A fresh page that is read first is mapped twice, and the second time
/// interrupts every other thread.
pub fn zeros(length: usize) -> Vec<f64> {
    let mut values = std::hint::black_box(Vec::with_capacity(length));
    values.resize(length, 0.0);
    values
}

/// `target += factor * source`, over the shorter of the two.
#[inline(always)]
pub fn axpy(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The scalar product, over the shorter of the two.
#[inline(always)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let length = first.len().min(second.len());
    let ((first, first_rest), (second, second_rest)) =
        (first[..length].as_chunks::<4>(), second[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (first, second) in first.iter().zip(second) {
        for lane in 0..4 {
            sums[lane] += first[lane] * second[lane];
        }
    }
    let rest: f64 = first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// The Euclidean length.
#[inline]
pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// `target += factor * left * right`.
pub fn add_product(target: MatMut<'_, f64>, factor: f64, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul::matmul(target, Accum::Add, left, right, factor, Par::Seq);
}

/// `left * right`.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Matrix {
    let mut product = Matrix::zeros(left.nrows(), right.ncols());
    add_product(product.view_mut(), 1.0, left, right);
    product
}

/// The lower triangle of `matrix^T matrix`.
pub fn gram(matrix: MatRef<'_, f64>) -> Matrix {
    let mut gram = Matrix::zeros(matrix.ncols(), matrix.ncols());
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let transpose = matrix.transpose();
    matmul::triangular::matmul(
        gram.view_mut(),
        lower,
        Accum::Replace,
        transpose,
        full,
        matrix,
        full,
        1.0,
        Par::Seq,
    );
    gram
}

/// Overwrites a lower triangle with its Cholesky factor.
///
/// Returns the least ratio of a squared pivot to its diagonal entry, which tells how many digits
/// cancelled; 0 if the matrix is not positive definite.
pub fn cholesky(matrix: &mut Matrix) -> f64 {
    let size = matrix.rows();
    let diagonal: Vec<f64> = (0..size).map(|at| matrix[(at, at)]).collect();
    let mut buffer =
        MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut buffer);
    if llt::cholesky_in_place(matrix.view_mut(), Default::default(), Par::Seq, stack, Default::default())
        .is_err()
    {
        return 0.0;
    }
    diagonal.iter().enumerate().map(|(at, entry)| matrix[(at, at)].powi(2) / entry).fold(1.0, f64::min)
}

/// Overwrites the upper triangle of a matrix with the `R` of its QR factorisation.
pub fn triangularise(matrix: &mut Matrix) {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let block = qr::recommended_block_size::<f64>(rows, columns);
    let mut reflectors = faer::Mat::zeros(block, rows.min(columns));
    let mut buffer =
        MemBuffer::new(qr::qr_in_place_scratch::<f64>(rows, columns, block, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut buffer);
    qr::qr_in_place(matrix.view_mut(), reflectors.as_mut(), Par::Seq, stack, Default::default());
}

/// The square `R` with `R^T R = matrix^T matrix`, by modified Gram-Schmidt, whose `R` is as accurate as
/// Householder's and several times as fast on a few columns.
pub fn compress(mut matrix: Matrix) -> Matrix {
    let size = matrix.columns();
    let (mut upper, mut unit) = (Matrix::zeros(size, size), vec![0.0; matrix.rows()]);
    vectorised(
        #[inline(always)]
        || {
            for at in 0..size {
                let length = dot(matrix.column(at), matrix.column(at)).sqrt();
                upper[(at, at)] = length;
                unit.fill(0.0);
                axpy(&mut unit, if length > 0.0 { length.recip() } else { 0.0 }, matrix.column(at));
                for later in at + 1..size {
                    upper[(at, later)] = dot(&unit, matrix.column(later));
                    axpy(matrix.column_mut(later), -upper[(at, later)], &unit);
                }
            }
        },
    );
    upper
}

/// A vector as a matrix of one column.
#[inline]
pub fn as_column(vector: &mut [f64]) -> MatMut<'_, f64> {
    let rows = vector.len();
    MatMut::from_column_major_slice_mut(vector, rows, 1)
}
