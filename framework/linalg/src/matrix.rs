//! An owned matrix with contiguous columns.

use std::ops::{Index, IndexMut};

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

    /// A copy of a range of rows.
    pub fn copy_rows(&self, rows: std::ops::Range<usize>) -> Self {
        let mut values = Vec::with_capacity(rows.len() * self.columns);
        (0..self.columns).for_each(|column| values.extend_from_slice(&self.column(column)[rows.clone()]));
        Self { rows: rows.len(), columns: self.columns, values }
    }

    /// A copy of a range of columns.
    pub fn copy_columns(&self, columns: std::ops::Range<usize>) -> Self {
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

    /// The sum of some matrices of this size with these factors.
    pub fn combination<'a>(
        rows: usize,
        columns: usize,
        terms: impl IntoIterator<Item = (&'a Self, f64)>,
    ) -> Self {
        let mut sum = Self::zeros(rows, columns);
        sum.add_combination([0, 0], terms);
        sum
    }

    /// Adds some matrices with these factors to the block that starts at this row and column.
    pub fn add_combination<'a>(
        &mut self,
        [row, column]: [usize; 2],
        terms: impl IntoIterator<Item = (&'a Self, f64)>,
    ) {
        let block = &mut self.values[column * self.rows + row..];
        let height = self.rows;
        for (matrix, factor) in terms.into_iter().filter(|&(_, factor)| factor != 0.0) {
            // Columns of the full height follow each other without a gap.
            let [run, step] =
                if matrix.rows == height { [matrix.values.len(); 2] } else { [matrix.rows, height] };
            vectorised(
                #[inline(always)]
                || {
                    for (target, source) in block.chunks_mut(step).zip(matrix.values.chunks(run)) {
                        axpy(target, factor, source);
                    }
                },
            );
        }
    }

    /// Multiplies each row by its factor.
    pub fn scale_rows(&mut self, factors: &[f64]) {
        for column in self.values.chunks_exact_mut(self.rows) {
            column.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
        }
    }

    /// The Euclidean length of each row.
    pub fn row_lengths(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.rows];
        vectorised(
            #[inline(always)]
            || {
                for column in 0..self.columns {
                    squares
                        .iter_mut()
                        .zip(self.column(column))
                        .for_each(|(sum, entry)| *sum += entry * entry);
                }
            },
        );
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// The transpose of the leading upper triangle of this size.
    pub fn transposed_triangle(&self, size: usize) -> Self {
        Self::from_fn(size, size, |row, column| if column <= row { self[(column, row)] } else { 0.0 })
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

    /// The product of the leading columns with a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows];
        vectorised(
            #[inline(always)]
            || {
                for (column, &factor) in vector.iter().enumerate() {
                    axpy(&mut product, factor, self.column(column));
                }
            },
        );
        product
    }

    /// The product of the transpose of the leading rows with a vector.
    pub fn transpose_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.columns];
        vectorised(
            #[inline(always)]
            || {
                for (column, entry) in product.iter_mut().enumerate() {
                    *entry = dot(self.column(column), vector);
                }
            },
        );
        product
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
