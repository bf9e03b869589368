//! An owned matrix with contiguous columns.

use std::ops::{Index, IndexMut, Range};

use faer::{MatMut, MatRef};

use crate::dense::{axpy, dot, vectorised, zeros};

/// A column-major matrix without padding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Matrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: zeros(rows * columns) }
    }

    /// The matrix of `entry(row, column)`.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { rows, columns, values: (0..rows * columns).map(|at| entry(at % rows, at / rows)).collect() }
    }

    /// A copy of a range of columns.
    pub fn copy_columns(&self, columns: Range<usize>) -> Self {
        let values = self.values[columns.start * self.rows..columns.end * self.rows].to_vec();
        Self { rows: self.rows, columns: columns.len(), values }
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        let mut result = Self::zeros(self.columns, self.rows);
        let whole = self.columns - self.columns % 4;
        for first in (0..whole).step_by(4) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|step| self.column(first + step));
            for row in 0..self.rows {
                result.column_mut(row)[first..first + 4].copy_from_slice(&[a[row], b[row], c[row], d[row]]);
            }
        }
        for (row, column) in
            (whole..self.columns).flat_map(|column| (0..self.rows).map(move |row| (row, column)))
        {
            result[(column, row)] = self[(row, column)];
        }
        result
    }

    /// The sum of the leading columns of some matrices with this many rows, with these factors.
    pub fn combination<'a>(
        rows: usize,
        columns: usize,
        terms: impl IntoIterator<Item = (&'a Self, f64)>,
    ) -> Self {
        let mut sum = Self::zeros(rows, columns);
        sum.add_combination(terms);
        sum
    }

    /// Adds such a sum.
    pub fn add_combination<'a>(&mut self, terms: impl IntoIterator<Item = (&'a Self, f64)>) {
        for (matrix, factor) in terms.into_iter().filter(|&(_, factor)| factor != 0.0) {
            assert!(matrix.rows == self.rows && matrix.columns >= self.columns);
            vectorised(
                #[inline(always)]
                || axpy(&mut self.values, factor, &matrix.values),
            );
        }
    }

    /// Multiplies each row by its factor.
    pub fn scale_rows(&mut self, factors: &[f64]) {
        for column in self.values.chunks_exact_mut(self.rows) {
            column.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
        }
    }

    /// Values in columns of this height, for a kernel.
    #[inline]
    pub fn view_of(values: &[f64], rows: usize) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(values, rows, values.len() / rows)
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One column.
    #[inline]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.values[column * self.rows..][..self.rows]
    }

    /// One column.
    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.rows..][..self.rows]
    }

    /// The whole matrix, for a kernel.
    #[inline]
    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values, self.rows, self.columns)
    }

    /// The whole matrix, for a kernel.
    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.values, self.rows, self.columns)
    }

    /// Some rows and columns, for a kernel.
    #[inline]
    pub fn part_mut(&mut self, rows: Range<usize>, columns: Range<usize>) -> MatMut<'_, f64> {
        self.view_mut().submatrix_mut(rows.start, columns.start, rows.len(), columns.len())
    }

    /// The product of the leading columns with a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows];
        self.add_times(&mut product, 1.0, vector);
        product
    }

    /// Adds a multiple of that product, or of its leading rows.
    pub fn add_times(&self, target: &mut [f64], factor: f64, vector: &[f64]) {
        let rows = self.rows.min(target.len());
        let (target, (fours, rest)) = (&mut target[..rows], vector.as_chunks::<4>());
        vectorised(
            #[inline(always)]
            || {
                for (at, entries) in fours.iter().enumerate() {
                    let [a, b, c, d] = [0, 1, 2, 3].map(|step| &self.column(4 * at + step)[..rows]);
                    let [p, q, r, s] = entries.map(|entry| factor * entry);
                    for row in 0..rows {
                        target[row] += (p * a[row] + q * b[row]) + (r * c[row] + s * d[row]);
                    }
                }
                for (at, entry) in rest.iter().enumerate() {
                    axpy(target, factor * entry, self.column(4 * fours.len() + at));
                }
            },
        );
    }

    /// The product of the transpose of the leading rows with a vector.
    pub fn transpose_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.columns];
        self.add_transpose_times(&mut product, 1.0, vector);
        product
    }

    /// Adds a multiple of that product, or of its leading entries.
    pub fn add_transpose_times(&self, target: &mut [f64], factor: f64, vector: &[f64]) {
        vectorised(
            #[inline(always)]
            || {
                for (column, entry) in target.iter_mut().enumerate().take(self.columns) {
                    *entry += factor * dot(self.column(column), vector);
                }
            },
        );
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.values[column * self.rows + row]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.values[column * self.rows + row]
    }
}
