//! The Cholesky factor of the test norm's Gram matrix.

use std::ops::Range;

use hpdpg_abi::{Square, TestSpace};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, cholesky, product, square, triangularise};
use hpdpg_linalg::triangular::solve_transposed;

use super::Local;
use crate::{Origin, Result};

/// The constant of an H1 variable has a norm like `sqrt(area)`, so on a tiny element the conservation
/// row would swamp the others in the normal equations. Its Gram entry is floored as if the element
/// had this share of the domain's area.
const AREA_FLOOR: f64 = 1e-8;

/// Below this pivot ratio, forming the Gram matrix has lost the functions that the derivatives
/// annihilate, as on tiny or very thin elements. The factor then comes from a QR of its square root.
const LEAST_PIVOT_RATIO: f64 = 1e-9;

/// Below this ratio of a diagonal entry to its column, a QR factor is singular.
const LEAST_RANK_RATIO: f64 = 1e-14;

/// The squares of one diagonal block, with their weights.
type Squares<'a> = [(&'a Square, f64)];

impl Local<'_> {
    /// The first row and the lower factor of each diagonal block.
    pub(super) fn gram_factors(&self) -> Result<Vec<(usize, Matrix)>> {
        let weights = self.norm_weights()?;
        let factor = |block: &Range<usize>| {
            let inside = |square: &Square| {
                square
                    .summands
                    .first()
                    .is_some_and(|first| block.contains(&self.problem.component(first.test)))
            };
            let all = self.problem.squares.iter().zip(weights.iter().copied());
            let squares: Vec<_> = all.filter(|&(square, weight)| weight > 0.0 && inside(square)).collect();
            Ok((block.start * self.test_size(), self.gram_factor(block, &squares)?))
        };
        self.problem.blocks.iter().map(factor).collect()
    }

    /// The test function `L^-T whitened`.
    pub fn test_function(&self, mut whitened: Vec<f64>) -> Result<Vec<f64>> {
        for (first, lower) in self.gram_factors()? {
            solve_transposed(&lower, &mut whitened[first..][..lower.rows()]);
        }
        Ok(whitened)
    }

    fn gram_factor(&self, block: &Range<usize>, squares: &Squares) -> Result<Matrix> {
        let mut matrix = match self.tabulated_gram(block, squares) {
            Some(matrix) => matrix,
            None => square(self.square_root(block, squares, 0)?.view().transpose()),
        };
        let floors = self.floors(block, &matrix);
        for &(at, extra) in &floors {
            matrix[(at, at)] += extra;
        }
        if cholesky(&mut matrix) > LEAST_PIVOT_RATIO {
            return Ok(matrix);
        }
        let size = matrix.rows();
        let mut root = self.square_root(block, squares, floors.len())?;
        for (row, &(at, extra)) in floors.iter().enumerate() {
            root[(row, at)] = extra.sqrt();
        }
        triangular_factor(root, size).ok_or_else(|| {
            let [x, y] = self.geometry.triangle.centroid();
            Origin::TestNorm
                .fault(format!("the norm is not positive definite on the element at x = {x}, y = {y}"))
        })
    }

    /// What the floor adds to diagonal entries.
    fn floors(&self, block: &Range<usize>, gram: &Matrix) -> Vec<(usize, f64)> {
        let excess = AREA_FLOOR * self.space.domain.area / (0.5 * self.geometry.determinant) - 1.0;
        let tests = self.problem.system().tests.iter().enumerate();
        let components = tests
            .filter(|(_, test)| test.space == TestSpace::H1)
            .map(|(index, _)| self.problem.first_component(index));
        let constants = components.filter(|component| excess > 0.0 && block.contains(component));
        constants
            .map(|component| (component - block.start) * self.test_size())
            .map(|at| (at, excess * gram[(at, at)]))
            .collect()
    }

    /// The lower triangle from reference matrices, if every coefficient is constant.
    fn tabulated_gram(&self, block: &Range<usize>, squares: &Squares) -> Option<Matrix> {
        // Entry (3 c + a, 3 d + b) multiplies operator a on component c and operator b on component d.
        let mut mixture = Matrix::zeros(3 * block.len(), 3 * block.len());
        let mut sum = vec![0.0; 3 * block.len()];
        for &(square, weight) in squares {
            sum.fill(0.0);
            for summand in &square.summands {
                let first = 3 * (self.problem.component(summand.test) - block.start);
                axpy(
                    &mut sum[first..],
                    self.geometry.constant(&summand.coefficient)?,
                    &self.geometry.operator(summand.test.derivative),
                );
            }
            for (column, factor) in sum.iter().enumerate() {
                axpy(mixture.column_mut(column), weight * self.geometry.determinant * factor, &sum);
            }
        }
        let size = self.test_size();
        let part = |c: usize, d: usize| {
            let factors = (0..9).map(|at| mixture[(3 * c + at / 3, 3 * d + at % 3)]);
            Matrix::combination(size, size, self.tables.products.as_flattened().iter().zip(factors))
        };
        if block.len() == 1 {
            return Some(part(0, 0));
        }
        let mut gram = Matrix::zeros(block.len() * size, block.len() * size);
        for (c, d) in (0..block.len()).flat_map(|d| (d..block.len()).map(move |c| (c, d))) {
            let part = part(c, d);
            for function in 0..size {
                gram.column_mut(d * size + function)[c * size..][..size]
                    .copy_from_slice(part.column(function));
            }
        }
        Some(gram)
    }

    /// A matrix `C` with `G = C^T C`, below some rows of zeros.
    fn square_root(&self, block: &Range<usize>, squares: &Squares, zero_rows: usize) -> Result<Matrix> {
        let (size, degree) = (self.test_size(), self.layout.test_degree);
        let is_constant = |square: &Square| {
            square.summands.iter().all(|summand| self.geometry.constant(&summand.coefficient).is_some())
        };
        let height =
            |square: &Square| if is_constant(square) { size } else { self.coefficient_points().pow(2) };
        let rows = zero_rows + squares.iter().map(|(square, _)| height(square)).sum::<usize>();
        let (mut root, mut first_row) = (Matrix::zeros(rows, block.len() * size), zero_rows);
        for &(square, weight) in squares {
            let scale = (weight * self.geometry.determinant).sqrt();
            for summand in &square.summands {
                let operator = self.tables.operator(self.geometry.operator(summand.test.derivative));
                // The operand of each test function (columns): its coefficients, or its weighted grid values.
                let (images, row_scales) =
                    match self.geometry.constant(&summand.coefficient).filter(|_| is_constant(square)) {
                        Some(constant) => {
                            (Matrix::from_fn(size, size, |i, j| operator[(j, i)]), vec![constant; size])
                        }
                        None => {
                            let grid = self
                                .sampler(Origin::TestNorm, &[&summand.coefficient])
                                .grid(self.coefficient_points())?;
                            let images = product(
                                grid.basis(degree).vandermonde(degree).view(),
                                operator.view().transpose(),
                            );
                            (
                                images,
                                grid.weights()
                                    .iter()
                                    .zip(&grid.values)
                                    .map(|(weight, value)| weight.sqrt() * value)
                                    .collect(),
                            )
                        }
                    };
                let first_column = (self.problem.component(summand.test) - block.start) * size;
                for function in 0..size {
                    let entries = root.column_mut(first_column + function)[first_row..].iter_mut();
                    for (entry, (image, row_scale)) in
                        entries.zip(images.column(function).iter().zip(&row_scales))
                    {
                        *entry += scale * row_scale * image;
                    }
                }
            }
            first_row += height(square);
        }
        Ok(root)
    }
}

/// `L` with `L L^T = C^T C`, unless `C` lacks full rank.
fn triangular_factor(mut root: Matrix, size: usize) -> Option<Matrix> {
    (qr_deficiency(&mut root, size).is_none())
        .then(|| Matrix::from_fn(size, size, |i, j| if j <= i { root[(j, i)] } else { 0.0 }))
}

/// Overwrites a matrix with its QR factor, and returns the first of its leading columns that depends on earlier ones.
pub(super) fn qr_deficiency(matrix: &mut Matrix, leading: usize) -> Option<usize> {
    if matrix.rows() < leading {
        return Some(matrix.rows());
    }
    let lengths: Vec<f64> =
        (0..leading).map(|column| hpdpg_linalg::dense::norm(matrix.column(column))).collect();
    triangularise(matrix);
    let independent = |at: usize| matrix[(at, at)].abs() > LEAST_RANK_RATIO * lengths[at];
    (0..leading).find(|&at| !independent(at))
}
