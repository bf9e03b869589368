//! Solves with a lower triangular factor `L`. Many right-hand sides are the rows of a matrix.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use crate::dense::{add_product, axpy, dot, vectorised};
use crate::{Matrix, strips};

/// A larger triangle is halved, which leaves most of the work to a product.
const LARGEST_WHOLE: usize = 192;

/// `rows = rows L^-T`: each row becomes `L^-1` times itself.
pub fn solve_rows(lower: &Matrix, rows: MatMut<'_, f64>) {
    divide(rows, lower.view().transpose());
}

/// `rows = rows upper^-1`.
fn divide(rows: MatMut<'_, f64>, upper: MatRef<'_, f64>) {
    if upper.nrows() <= LARGEST_WHOLE {
        let target = rows.try_as_col_major_mut().expect("the columns are contiguous");
        return strips::run(strips::Division { target, upper });
    }
    let half = upper.nrows() / 2;
    let ((mut left, mut right), (first, corner, _, second)) =
        (rows.split_at_col_mut(half), upper.split_at(half, half));
    divide(left.rb_mut(), first);
    add_product(right.rb_mut(), -1.0, left.rb(), corner);
    divide(right, second);
}

/// `vector = L^-1 vector`.
pub fn solve(lower: &Matrix, vector: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for at in 0..vector.len() {
                let (column, value) = (lower.column(at), vector[at] / lower[(at, at)]);
                vector[at] = value;
                axpy(&mut vector[at + 1..], -value, &column[at + 1..]);
            }
        },
    );
}

/// `vector = L^-T vector`.
pub fn solve_transposed(lower: &Matrix, vector: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for at in (0..vector.len()).rev() {
                let column = lower.column(at);
                vector[at] = (vector[at] - dot(&column[at + 1..], &vector[at + 1..])) / column[at];
            }
        },
    );
}

/// `vector = (L L^T)^-1 vector`.
pub fn solve_both(lower: &Matrix, vector: &mut [f64]) {
    solve(lower, vector);
    solve_transposed(lower, vector);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_solve_undoes_its_product_at_every_overlap() {
        for (size, count) in
            [(1, 3), (6, 1), (7, 8), (7, 9), (13, 20), (30, 33), (45, 70), (LARGEST_WHOLE + 1, 11)]
        {
            let entry = |i: usize, j: usize| ((3 * i + 7 * j * j) as f64).sin();
            let lower = Matrix::from_fn(size, size, |i, j| {
                if j <= i { entry(i, j) + f64::from(i == j) * 20.0 } else { 0.0 }
            });
            let expected = Matrix::from_fn(count, size, |i, j| if j < i / 4 { 0.0 } else { entry(j, i) });
            let sum = |term: &dyn Fn(usize) -> f64| (0..size).map(term).sum();
            let mut found = Matrix::from_fn(count, size, |i, j| sum(&|k| expected[(i, k)] * lower[(j, k)]));
            solve_rows(&lower, found.view_mut());
            assert!((found.view() - expected.view()).norm_max() < 1e-12, "size {size}");
            let mut vector = lower.times(&lower.transpose_times(&vec![1.0; size]));
            solve_both(&lower, &mut vector);
            assert!(vector.iter().all(|value| (value - 1.0).abs() < 1e-12), "size {size}");
        }
    }
}
