//! Cholesky's factor `L`, and solves with it. Many right-hand sides are the rows of a matrix.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use crate::dense::{add_product, add_square, axpy, vectorised};
use crate::{Matrix, strips};

/// A larger triangle is halved, which leaves most of the work to a product.
const LARGEST_WHOLE: usize = 192;

/// Up to this size a factorisation goes column by column. It is a multiple of a strip's width.
const PANEL: usize = 12;

/// Overwrites a lower triangle with its Cholesky factor.
///
/// Returns the least ratio of a squared pivot to its diagonal entry, which tells how many digits
/// cancelled; 0 if the matrix is not positive definite.
pub fn cholesky(matrix: &mut Matrix) -> f64 {
    let diagonal: Vec<f64> = (0..matrix.rows()).map(|at| matrix[(at, at)]).collect();
    if !factorise(matrix.view_mut()) {
        return 0.0;
    }
    diagonal.iter().enumerate().map(|(at, entry)| matrix[(at, at)].powi(2) / entry).fold(1.0, f64::min)
}

/// Whether all pivots were positive.
pub(crate) fn factorise(matrix: MatMut<'_, f64>) -> bool {
    if matrix.nrows() <= PANEL {
        return factorise_panel(matrix);
    }
    let half = (matrix.nrows() / 2).next_multiple_of(PANEL);
    let (mut first, _, mut below, mut rest) = matrix.split_at_mut(half, half);
    factorise(first.rb_mut()) && {
        solve_rows(first.rb(), below.rb_mut());
        add_square(rest.rb_mut(), -1.0, below.rb());
        factorise(rest)
    }
}

/// On a copy whose columns have one length, so that their loops are unrolled.
fn factorise_panel(matrix: MatMut<'_, f64>) -> bool {
    let mut matrix = matrix.try_as_col_major_mut().expect("the columns are contiguous");
    let (size, mut columns) = (matrix.nrows(), [[0.0; PANEL]; PANEL]);
    vectorised(
        #[inline(always)]
        || {
            for at in 0..size {
                let own = &mut matrix.rb_mut().col_mut(at).as_slice_mut()[at..];
                columns[at][at..size].copy_from_slice(own);
                let mut column = columns[at];
                columns[..at].iter().for_each(|earlier| axpy(&mut column, -earlier[at], earlier));
                if !(column[at] > 0.0 && column[at].is_finite()) {
                    return false;
                }
                let scale = column[at].sqrt().recip();
                columns[at] = column.map(|entry| scale * entry);
                own.copy_from_slice(&columns[at][at..size]);
            }
            true
        },
    )
}

/// `rows = rows L^-T`: each row becomes `L^-1` times itself.
pub(crate) fn solve_rows(lower: MatRef<'_, f64>, rows: MatMut<'_, f64>) {
    divide(rows, lower.transpose());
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
            solve_rows(lower.view(), found.view_mut());
            assert!((found.view() - expected.view()).norm_max() < 1e-12, "size {size}");
            let mut square = crate::dense::square(lower.view());
            assert!(cholesky(&mut square) > 0.5);
            assert!((0..size).all(|j| (j..size).all(|i| (square[(i, j)] - lower[(i, j)]).abs() < 1e-12)));
            let mut vector = lower.times(&lower.transpose_times(&vec![1.0; size]));
            crate::Lower::of(lower.view()).solve_both(&mut vector);
            assert!(vector.iter().all(|value| (value - 1.0).abs() < 1e-12), "size {size}");
        }
    }
}
