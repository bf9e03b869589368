//! A lower trapezoid, stored without its zeros.

use crate::dense::{add_product, axpy, dot, vectorised, zeros};
use crate::{MatRef, Matrix};

/// [`Lower::square`] works on this many columns at a time.
const SQUARED_COLUMNS: usize = 16;

/// A matrix `L` with nothing above its diagonal, and at least as many rows as columns.
#[derive(Clone, Debug, Default)]
pub struct Lower {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Lower {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: zeros(start(rows, columns)) }
    }

    /// What a matrix with contiguous columns has on and below its diagonal.
    pub fn of(matrix: MatRef<'_, f64>) -> Self {
        let matrix = matrix.try_as_col_major().expect("the columns are contiguous");
        let (rows, columns) = matrix.shape();
        let mut values = Vec::with_capacity(start(rows, columns));
        (0..columns).for_each(|at| values.extend_from_slice(&matrix.col(at).as_slice()[at..]));
        Self { rows, columns, values }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// A column from the diagonal on.
    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.values[start(self.rows, column)..][..self.rows - column]
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[start(self.rows, column)..][..self.rows - column]
    }

    /// The leading columns, and what lies beside and below their triangle.
    pub fn split(&self, columns: usize) -> [Self; 2] {
        let (leading, rest) = self.values.split_at(start(self.rows, columns));
        [
            Self { rows: self.rows, columns, values: leading.to_vec() },
            Self { rows: self.rows - columns, columns: self.columns - columns, values: rest.to_vec() },
        ]
    }

    /// Forward substitution. With `L = [T; Y]`, it turns `[a; b]` into `[T^-1 a; b - Y T^-1 a]`. `b` may be cut short.
    pub fn solve(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for at in 0..self.columns {
                    let column = self.column(at);
                    let value = vector[at] / column[0];
                    vector[at] = value;
                    axpy(&mut vector[at + 1..], -value, &column[1..]);
                }
            },
        );
    }

    /// Its transpose, which turns `[a; b]` into `[T^-T (a - Y^T b); b]`.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for at in (0..self.columns).rev() {
                    let column = self.column(at);
                    vector[at] = (vector[at] - dot(&column[1..], &vector[at + 1..])) / column[0];
                }
            },
        );
    }

    /// `vector = (L L^T)^-1 vector`, for a square `L`.
    pub fn solve_both(&self, vector: &mut [f64]) {
        self.solve(vector);
        self.solve_transposed(vector);
    }

    /// `L vector`.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows];
        vectorised(
            #[inline(always)]
            || {
                for (at, &factor) in vector.iter().enumerate() {
                    axpy(&mut product[at..], factor, self.column(at));
                }
            },
        );
        product
    }

    /// `L^T vector`.
    pub fn transpose_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.columns];
        vectorised(
            #[inline(always)]
            || {
                for (at, entry) in product.iter_mut().enumerate() {
                    *entry = dot(self.column(at), &vector[at..]);
                }
            },
        );
        product
    }

    /// The Euclidean length of each of the leading rows.
    pub fn row_lengths(&self, rows: usize) -> Vec<f64> {
        let mut squares = vec![0.0; rows];
        vectorised(
            #[inline(always)]
            || {
                for at in 0..self.columns.min(rows) {
                    let sums = squares[at..].iter_mut().zip(self.column(at));
                    sums.for_each(|(sum, entry)| *sum += entry * entry);
                }
            },
        );
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// The leading rows and columns of `L L^T`, in full.
    pub fn square(&self, size: usize) -> Matrix {
        let depth = self.columns.min(size);
        let (mut full, mut square) = (Matrix::zeros(size, depth), Matrix::zeros(size, size));
        (0..depth).for_each(|at| full.column_mut(at)[at..].copy_from_slice(&self.column(at)[..size - at]));
        for first in (0..size).step_by(SQUARED_COLUMNS) {
            let width = SQUARED_COLUMNS.min(size - first);
            let left = full.view().submatrix(first, 0, size - first, depth.min(first + width));
            let target = square.view_mut().submatrix_mut(first, first, size - first, width);
            add_product(target, 1.0, left, left.subrows(0, width).transpose());
        }
        for column in SQUARED_COLUMNS..size {
            (0..column - column % SQUARED_COLUMNS)
                .for_each(|row| square[(row, column)] = square[(column, row)]);
        }
        square
    }
}

/// The number of entries in the columns before this one.
#[inline(always)]
fn start(rows: usize, column: usize) -> usize {
    column * (2 * rows + 1 - column) / 2
}
