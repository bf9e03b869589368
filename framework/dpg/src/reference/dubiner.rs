//! Dubiner's orthonormal basis of the reference triangle, sorted by degree.
//!
//! With `(xi, eta) = (a (1 - b), b)`, function `(i, j)` is `L_i(a) (1 - b)^i J_j(b)`, where `L` is
//! Legendre's and `J` Jacobi's polynomial with parameters `(2 i + 1, 0)`. Its index is
//! `d (d + 1) / 2 + i` with `d = i + j`. On a grid in `(a, b)`, sums split into two short ones.

use std::sync::OnceLock;

use hpdpg_linalg::dense::{add_product, axpy, dot, product, vectorised};
use hpdpg_linalg::{MatMut, Matrix};
use hpdpg_mesh::Point;

use super::interval::{Gauss, MAX_POINTS, jacobi_step};

/// The number of polynomials in two variables up to this degree.
pub const fn dimension(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

pub(super) const fn index(i: usize, j: usize) -> usize {
    (i + j) * (i + j + 1) / 2 + i
}

/// The two factors of each basis function on a grid. Grid values have `a` running fastest.
#[derive(Clone)]
pub(crate) struct Factors {
    /// Column `i` is `L_i` at each `a`.
    pub(super) along: Matrix,
    /// Its transpose.
    along_rows: Matrix,
    /// A column per basis function: its other factor at each `b`.
    pub(super) across: Matrix,
}

impl Factors {
    pub fn new(degree: usize, a: &[f64], b: &[f64]) -> Self {
        let mut along = Matrix::zeros(a.len(), degree + 1);
        let mut across = Matrix::zeros(b.len(), dimension(degree));
        let mut power = vec![1.0; b.len()];
        recur(0.0, a, vec![1.0; a.len()], degree, |i, values| {
            axpy(along.column_mut(i), (2.0 * i as f64 + 1.0).sqrt(), values);
        });
        for i in 0..=degree {
            recur(2.0 * i as f64 + 1.0, b, power.clone(), degree - i, |j, values| {
                axpy(across.column_mut(index(i, j)), (2.0 * (i + j + 1) as f64).sqrt(), values);
            });
            power.iter_mut().zip(b).for_each(|(power, b)| *power *= 1.0 - b);
        }
        Self { along_rows: along.transposed(), along, across }
    }

    /// The factors on the whole triangle's Gauss grid, for every degree below `points`.
    pub fn gauss(points: usize) -> &'static Self {
        static GRIDS: [OnceLock<Factors>; MAX_POINTS + 1] = [const { OnceLock::new() }; MAX_POINTS + 1];
        let nodes = &Gauss::get(points).nodes;
        GRIDS[points].get_or_init(|| Self::new(points - 1, nodes, nodes))
    }

    /// Adds to each moment the sum over the grid of `values` times its basis function.
    pub fn add_moments(&self, degree: usize, values: &[f64], moments: &mut [f64]) {
        let lines = Matrix::view_of(values, self.along.rows()).subcols(0, self.across.rows());
        // Row `i` holds the sums over `a` against `L_i`.
        let sums = product(self.along_rows.view().subrows(0, degree + 1), lines).transposed();
        vectorised(
            #[inline(always)]
            || {
                for (at, i) in (0..=degree).flat_map(|total| 0..=total).enumerate() {
                    moments[at] += dot(sums.column(i), self.across.column(at));
                }
            },
        );
    }

    /// Adds `factor` times a polynomial to the values on the grid.
    pub fn add_values(&self, degree: usize, factor: f64, coefficients: &[f64], values: &mut [f64]) {
        let mut sums = Matrix::zeros(self.across.rows(), degree + 1);
        vectorised(
            #[inline(always)]
            || {
                for (at, i) in (0..=degree).flat_map(|total| 0..=total).enumerate() {
                    axpy(sums.column_mut(i), coefficients[at], self.across.column(at));
                }
            },
        );
        let lines = MatMut::from_column_major_slice_mut(values, self.along.rows(), self.across.rows());
        add_product(lines, factor, self.along.view().subcols(0, degree + 1), sums.view().transpose());
    }

    /// A row per grid point and a column per basis function.
    pub fn vandermonde(&self, degree: usize) -> Matrix {
        let mut matrix = Matrix::zeros(self.along.rows() * self.across.rows(), dimension(degree));
        for i in 0..=degree {
            for at in (0..=degree - i).map(|j| index(i, j)) {
                let lines = matrix.column_mut(at).chunks_exact_mut(self.along.rows());
                for (line, &factor) in lines.zip(self.across.column(at)) {
                    axpy(line, factor, self.along.column(i));
                }
            }
        }
        matrix
    }
}

/// Visits `start` times the Jacobi polynomials `(alpha, 0)` of each degree, at points of `[0, 1]`.
fn recur(alpha: f64, points: &[f64], start: Vec<f64>, degree: usize, mut visit: impl FnMut(usize, &[f64])) {
    let (mut before, mut current) = (vec![0.0; points.len()], start);
    visit(0, &current);
    for n in 1..=degree {
        let [a, b, c] = jacobi_step(alpha, 0.0, n);
        for ((before, current), t) in before.iter_mut().zip(&current).zip(points) {
            *before = (a * (2.0 * t - 1.0) + b) * current - c * *before;
        }
        std::mem::swap(&mut before, &mut current);
        visit(n, &current);
    }
}

/// A row per point of the reference triangle and a column per basis function.
pub(crate) fn basis_at(degree: usize, points: &[Point]) -> Matrix {
    let a: Vec<f64> =
        points.iter().map(|&[xi, eta]| if eta < 1.0 { xi / (1.0 - eta) } else { 0.0 }).collect();
    let b: Vec<f64> = points.iter().map(|point| point[1]).collect();
    let Factors { along, mut across, .. } = Factors::new(degree, &a, &b);
    for i in 0..=degree {
        for j in 0..=degree - i {
            across.column_mut(index(i, j)).iter_mut().zip(along.column(i)).for_each(|(value, l)| *value *= l);
        }
    }
    across
}
