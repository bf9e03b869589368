//! Dense kernels.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

pub use crate::apart::triangularise_apart;
pub use crate::householder::{dependent_column, triangularise, whitened};
pub use crate::triangular::cholesky;
use crate::{Matrix, strips};

/// From this many entries in the right factor on, faer's packing pays.
const LARGE_FACTOR: usize = 200 * 200;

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
    multiply(target, false, factor, left, right);
}

/// Adds `factor * rows * rows^T` to a lower triangle. Entries above it may change.
pub fn add_square(target: MatMut<'_, f64>, factor: f64, rows: MatRef<'_, f64>) {
    multiply(target, true, factor, rows, rows.transpose());
}

fn multiply(
    mut target: MatMut<'_, f64>,
    lower: bool,
    factor: f64,
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
) {
    assert_eq!((target.nrows(), target.ncols()), (left.nrows(), right.ncols()));
    if right.nrows() * right.ncols() < LARGE_FACTOR
        && let (Some(target), Some(left)) = (target.rb_mut().try_as_col_major_mut(), left.try_as_col_major())
    {
        return strips::run(strips::Product { target, factor, left, right, lower });
    }
    let full = BlockStructure::Rectangular;
    let part = if lower { BlockStructure::TriangularLower } else { full };
    triangular::matmul(target, part, Accum::Add, left, full, right, full, factor, Par::Seq);
}

/// `target += factor * source`, for matrices with contiguous columns.
pub fn add_multiple(target: MatMut<'_, f64>, factor: f64, source: MatRef<'_, f64>) {
    let (Some(mut target), Some(source)) = (target.try_as_col_major_mut(), source.try_as_col_major()) else {
        unreachable!("the columns are contiguous");
    };
    vectorised(
        #[inline(always)]
        || {
            for at in 0..target.ncols() {
                axpy(target.rb_mut().col_mut(at).as_slice_mut(), factor, source.col(at).as_slice());
            }
        },
    );
}

/// `left * right`.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Matrix {
    let mut product = Matrix::zeros(left.nrows(), right.ncols());
    add_product(product.view_mut(), 1.0, left, right);
    product
}

/// The lower triangle of `rows * rows^T`, with anything above it.
pub fn square(rows: MatRef<'_, f64>) -> Matrix {
    let mut square = Matrix::zeros(rows.nrows(), rows.nrows());
    add_square(square.view_mut(), 1.0, rows);
    square
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wavy(rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |i, j| ((3 * i * i + 7 * i * j + j) as f64).sin())
    }

    #[test]
    fn products_are_sums_at_every_overlap() {
        for (rows, depth, columns) in
            [(1, 1, 1), (7, 0, 3), (8, 5, 4), (9, 3, 5), (33, 17, 2), (70, 9, 11), (12, 210, 210)]
        {
            let (left, right) = (wavy(rows, depth), wavy(depth, columns));
            let (found, lower) = (product(left.view(), right.view()), square(left.view()));
            for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                assert!(
                    (found[(i, j)] - (0..depth).map(|k| left[(i, k)] * right[(k, j)]).sum::<f64>()).abs()
                        < 1e-12
                );
                assert!(
                    j > i
                        || (lower[(i, j)] - (0..depth).map(|k| left[(i, k)] * left[(j, k)]).sum::<f64>())
                            .abs()
                            < 1e-12
                );
            }
        }
    }
}
