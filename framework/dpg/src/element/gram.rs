//! The Cholesky factor of the test norm's Gram matrix.
//!
//! The norm is a sum of squares `|sum of c D v|^2`, each of operators `D` on test components with
//! coefficients `c`. Its matrix is `G = C^T C`, where `C` maps a test function to all of these sums.
//! Components that no square couples make separate diagonal blocks.

use std::ops::Range;

use hpdpg_abi::{Square, TestSpace};
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, cholesky, dependent_column, product};
use hpdpg_linalg::triangular::solve_transposed;

use super::Local;
use crate::quadrature::Cell;
use crate::reference::{Integrand, Operator, Tables};
use crate::{Origin, Result};

/// The constant of an H1 variable has a norm like `sqrt(area)`, so on a tiny element the conservation
/// row would swamp the others in the normal equations. Its Gram entry is floored as if the element
/// had this share of the domain's area.
const AREA_FLOOR: f64 = 1e-8;

/// Below this pivot ratio, forming `G` has lost the functions that the derivatives annihilate, as on tiny
/// or very thin elements. The factor then comes from a QR factorisation of `C`.
const LEAST_PIVOT_RATIO: f64 = 1e-9;

impl Local<'_> {
    /// The first row and the lower factor of each diagonal block.
    pub(super) fn gram_factors(&self) -> Result<Vec<(usize, Matrix)>> {
        let weights = self.norm_weights()?;
        let factor = |components: &Range<usize>| {
            let lower = self.gram_factor(&self.block(components, &weights)?, components)?;
            Ok((components.start * self.test_size(), lower))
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

    fn gram_factor(&self, block: &Block, components: &Range<usize>) -> Result<Matrix> {
        let mut gram = block.gram();
        let floors = self.floors(components, &gram);
        for &(at, extra) in &floors {
            gram[(at, at)] += extra;
        }
        if cholesky(&mut gram) > LEAST_PIVOT_RATIO {
            return Ok(gram);
        }
        let mut root = block.root(&floors);
        if dependent_column(&mut root, gram.rows()).is_some() {
            let [x, y] = self.geometry.triangle.centroid();
            let fault = format!("the norm is not positive definite on the element at x = {x}, y = {y}");
            return Err(Origin::TestNorm.fault(fault));
        }
        Ok(root.transposed_triangle(gram.rows()))
    }

    /// The diagonal entries that [`AREA_FLOOR`] raises, and by how much.
    fn floors(&self, components: &Range<usize>, gram: &Matrix) -> Vec<(usize, f64)> {
        let excess = AREA_FLOOR * self.space.domain.area / (0.5 * self.geometry.determinant) - 1.0;
        let mut floors = Vec::new();
        for (variable, test) in self.problem.system().tests.iter().enumerate() {
            let component = self.problem.first_component(variable);
            if excess > 0.0 && test.space == TestSpace::H1 && components.contains(&component) {
                let constant = (component - components.start) * self.test_size();
                floors.push((constant, excess * gram[(constant, constant)]));
            }
        }
        floors
    }

    /// The squares that act on these components, in reference coordinates.
    fn block(&self, components: &Range<usize>, weights: &[f64]) -> Result<Block> {
        let mut block = Block {
            tables: self.tables,
            components: components.len(),
            constant: Vec::new(),
            varying: Vec::new(),
        };
        for (square, &weight) in self.problem.squares.iter().zip(weights) {
            let first = square.summands.first().map(|summand| self.problem.component(summand.test));
            if weight > 0.0 && first.is_some_and(|first| components.contains(&first)) {
                self.add_square(&mut block, square, weight, components.start)?;
            }
        }
        Ok(block)
    }

    fn add_square(&self, block: &mut Block, square: &Square, weight: f64, first: usize) -> Result<()> {
        let scale = (weight * self.geometry.determinant).sqrt();
        let summands = square.summands.iter().map(|summand| {
            let operator = self.geometry.operator(summand.test.derivative).map(|factor| scale * factor);
            (self.problem.component(summand.test) - first, operator, &summand.coefficient)
        });
        let mut sum = vec![[0.0; 3]; block.components];
        let is_constant = summands.clone().all(|(component, operator, coefficient)| {
            let constant = self.geometry.constant(coefficient);
            constant.map(|constant| axpy(&mut sum[component], constant, &operator)).is_some()
        });
        if is_constant {
            block.constant.push(sum);
            return Ok(());
        }
        let sampled = summands.map(|(component, operator, coefficient)| {
            let grid = self.sampler(Origin::TestNorm, &[coefficient]).grid(self.coefficient_points())?;
            Ok(Summand { component, operator, coefficient: grid })
        });
        block.varying.push(sampled.collect::<Result<_>>()?);
        Ok(())
    }
}

/// A combination of the identity, `d/dxi` and `d/deta`.
type Mixture = [f64; 3];

/// `c D v`, with `c` on the Gauss grid.
struct Summand {
    component: usize,
    operator: Mixture,
    coefficient: Cell,
}

/// The squares of one diagonal block, scaled by their weights.
struct Block {
    tables: &'static Tables,
    components: usize,
    /// Each square whose coefficients are constant, as an operator on each component.
    constant: Vec<Vec<Mixture>>,
    varying: Vec<Vec<Summand>>,
}

impl Block {
    /// The lower triangle of `G`.
    fn gram(&self) -> Matrix {
        let size = self.tables.size();
        let operators: Vec<_> = self.varying.iter().map(|square| self.operators(square)).collect();
        let mut gram = Matrix::zeros(self.components * size, self.components * size);
        for column in 0..self.components {
            for row in column..self.components {
                let corner = [row * size, column * size];
                gram.add_combination(corner, self.tabulated(row, column));
                let mut integrand = Integrand::default();
                operators.iter().for_each(|square| integrand.add(&square[row], &square[column]));
                if !integrand.is_zero() {
                    let integrals = self.tables.grid().matrix(&integrand, self.tables.degree);
                    gram.add_combination(corner, [(&integrals, 1.0)]);
                }
            }
        }
        gram
    }

    /// What the constant squares give two components: each product of two operators, with its factor.
    fn tabulated(&self, row: usize, column: usize) -> impl Iterator<Item = (&Matrix, f64)> {
        let products = self.tables.products.as_flattened().iter().enumerate();
        products.map(move |(at, product)| {
            (product, self.constant.iter().map(|square| square[row][at / 3] * square[column][at % 3]).sum())
        })
    }

    /// A varying square as an operator on each component.
    fn operators(&self, square: &[Summand]) -> Vec<Operator> {
        let mut operators = vec![Operator::default(); self.components];
        for summand in square {
            let sum = &mut operators[summand.component];
            self.tables.grid().add_term(sum, &summand.coefficient.values, summand.operator);
        }
        operators
    }

    /// `C`. It has a row for each floor, for each basis function in a constant square, and for each point
    /// in a varying one.
    fn root(&self, floors: &[(usize, f64)]) -> Matrix {
        let size = self.tables.size();
        let points = self.varying.first().map_or(0, |square| square[0].coefficient.values.len());
        let rows = floors.len() + self.constant.len() * size + self.varying.len() * points;
        let mut root = Matrix::zeros(rows, self.components * size);
        for (row, &(column, extra)) in floors.iter().enumerate() {
            root[(row, column)] = extra.sqrt();
        }
        let mut first_row = floors.len();
        for square in &self.constant {
            for (component, &operator) in square.iter().enumerate() {
                let images = self.tables.operator(operator).transposed();
                root.add_combination([first_row, component * size], [(&images, 1.0)]);
            }
            first_row += size;
        }
        for square in &self.varying {
            for summand in square {
                root.add_combination([first_row, summand.component * size], [(&self.sampled(summand), 1.0)]);
            }
            first_row += points;
        }
        root
    }

    /// A summand's values for each basis function, times the roots of the points' weights.
    fn sampled(&self, summand: &Summand) -> Matrix {
        let grid = &summand.coefficient;
        let basis = grid.basis(self.tables.degree).vandermonde(self.tables.degree);
        let mut images = product(basis.view(), self.tables.operator(summand.operator).view().transpose());
        let weights = grid.weights();
        let scales: Vec<f64> =
            weights.iter().zip(&grid.values).map(|(weight, value)| weight.sqrt() * value).collect();
        images.scale_rows(&scales);
        images
    }
}
