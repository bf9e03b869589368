//! The Cholesky factor of the test norm's Gram matrix.
//!
//! The norm is a sum of squares `|sum of c D v|^2`, each of operators `D` on test components with
//! coefficients `c`. Its matrix is `G = C^T C`, where `C` maps a test function to all of these sums.
//! Components that no square couples make separate diagonal blocks.

use std::ops::Range;

use hpdpg_linalg::dense::{
    add_multiple, add_product, add_square, cholesky, dependent_column, product, triangularise,
};
use hpdpg_linalg::{Lower, MatRef, Matrix};

use super::squares::{ConstantSquare, Squares, Summand};
use crate::reference::{Integrand, Operator, Tables};

/// Below this pivot ratio, forming `G` has lost the functions that the derivatives annihilate, as on tiny
/// or very thin elements. The factor then comes from a QR factorisation of `C`.
const LEAST_PIVOT_RATIO: f64 = 1e-9;

/// A further square, as a sum of multiples of matrices. Each has a row for each kept function of its component.
pub(super) type Image<'a> = Vec<(usize, MatRef<'a, f64>, f64)>;

/// The basis functions of a test component that are kept, and the row of the first.
#[derive(Clone)]
pub(super) struct Span {
    pub functions: Range<usize>,
    pub row: usize,
}

impl Span {
    pub fn rows(&self) -> Range<usize> {
        self.row..self.row + self.functions.len()
    }
}

/// The factor of the diagonal block of these components, whose rows follow each other, unless that is singular.
pub(super) fn factor(
    tables: &'static Tables,
    components: &[usize],
    spans: &[Span],
    squares: &Squares,
    images: &[Image],
) -> Option<Lower> {
    let is_inside = |component: &usize| components.contains(component);
    let block = Diagonal {
        tables,
        components,
        spans,
        constant: squares.constant.iter().filter(|square| is_inside(&square[0].0)).collect(),
        varying: squares.varying.iter().filter(|square| is_inside(&square[0].component)).collect(),
        images: images.iter().filter(|image| image.first().is_some_and(|part| is_inside(&part.0))).collect(),
    };
    let mut gram = block.gram();
    let floors = squares.floors.iter().filter(|floor| is_inside(&floor.0)).map(|&(component, excess)| {
        let constant = block.rows(component).start;
        (constant, excess * gram[(constant, constant)])
    });
    let floors: Vec<_> = floors.collect();
    floors.iter().for_each(|&(at, extra)| gram[(at, at)] += extra);
    block.add_images(&mut gram);
    if cholesky(&mut gram) > LEAST_PIVOT_RATIO {
        return Some(Lower::of(gram.view()));
    }
    let factor = triangularise(&block.root(&floors).transposed(), &[]);
    dependent_column(&factor, gram.rows()).is_none().then_some(factor)
}

/// The squares of one diagonal block.
struct Diagonal<'a> {
    tables: &'static Tables,
    components: &'a [usize],
    spans: &'a [Span],
    constant: Vec<&'a ConstantSquare>,
    varying: Vec<&'a Vec<Summand>>,
    images: Vec<&'a Image<'a>>,
}

impl Diagonal<'_> {
    fn rows(&self, component: usize) -> Range<usize> {
        let (own, first) = (self.spans[component].rows(), self.spans[self.components[0]].row);
        own.start - first..own.end - first
    }

    fn size(&self) -> usize {
        self.components.iter().map(|&component| self.spans[component].functions.len()).sum()
    }

    /// The rows of a component's kept functions.
    fn kept<'m>(&self, component: usize, matrix: MatRef<'m, f64>) -> MatRef<'m, f64> {
        let functions = &self.spans[component].functions;
        matrix.subrows(functions.start, functions.len())
    }

    /// The lower triangle of `G`, without the images.
    fn gram(&self) -> Matrix {
        let mut gram = Matrix::zeros(self.size(), self.size());
        for (at, &column) in self.components.iter().enumerate() {
            for &row in &self.components[at..] {
                let mut add = |matrix: &Matrix, factor: f64| {
                    let part = self.kept(column, self.kept(row, matrix.view()).transpose()).transpose();
                    add_multiple(gram.part_mut(self.rows(row), self.rows(column)), factor, part);
                };
                let tabulated = self.tables.products.as_flattened().iter().zip(self.factors(row, column));
                tabulated.filter(|term| term.1 != 0.0).for_each(|(matrix, factor)| add(matrix, factor));
                let mut integrand = Integrand::default();
                for square in &self.varying {
                    integrand.add(&self.operator(square, row), &self.operator(square, column));
                }
                if !integrand.is_zero() {
                    add(&self.tables.grid().matrix(&integrand, self.tables.degree), 1.0);
                }
            }
        }
        gram
    }

    /// What the constant squares give two components: the factor of each product of two operators.
    fn factors(&self, row: usize, column: usize) -> [f64; 9] {
        let mut factors = [0.0; 9];
        for square in &self.constant {
            let of = |component| square.iter().find(|own| own.0 == component).map(|own| own.1);
            if let Some((left, right)) = of(row).zip(of(column)) {
                (0..9).for_each(|at| factors[at] += left[at / 3] * right[at % 3]);
            }
        }
        factors
    }

    /// What a varying square does to a component.
    fn operator(&self, square: &[Summand], component: usize) -> Operator {
        let mut operator = Operator::default();
        for summand in square.iter().filter(|summand| summand.component == component) {
            self.tables.grid().add_term(&mut operator, &summand.coefficient.values, summand.operator);
        }
        operator
    }

    fn add_images(&self, gram: &mut Matrix) {
        for image in &self.images {
            for (at, &(row, left, first)) in image.iter().enumerate() {
                for (other, &(column, right, second)) in
                    image.iter().enumerate().filter(|(_, own)| own.0 <= row)
                {
                    let target = gram.part_mut(self.rows(row), self.rows(column));
                    match at == other {
                        true => add_square(target, first * second, left),
                        false => add_product(target, first * second, left, right.transpose()),
                    }
                }
            }
        }
    }

    /// `C^T`. It has a column for each floor, for each basis function in a constant square, for each point
    /// in a varying one, and those of the images.
    fn root(&self, floors: &[(usize, f64)]) -> Matrix {
        let size = self.tables.size();
        let points = self.varying.first().map_or(0, |square| square[0].coefficient.values.len());
        let of_images: usize = self.images.iter().map(|image| image[0].1.ncols()).sum();
        let columns = floors.len() + self.constant.len() * size + self.varying.len() * points + of_images;
        let mut root = Matrix::zeros(self.size(), columns);
        for (column, &(row, extra)) in floors.iter().enumerate() {
            root[(row, column)] = extra.sqrt();
        }
        let mut add = |component: usize, first: usize, factor: f64, part: MatRef<'_, f64>| {
            add_multiple(root.part_mut(self.rows(component), first..first + part.ncols()), factor, part);
        };
        let mut first = floors.len();
        for square in &self.constant {
            for &(component, operator) in square.iter() {
                add(component, first, 1.0, self.kept(component, self.tables.operator(operator).view()));
            }
            first += size;
        }
        for square in &self.varying {
            for own in square.iter() {
                add(
                    own.component,
                    first,
                    1.0,
                    self.kept(own.component, self.sampled(own).transposed().view()),
                );
            }
            first += points;
        }
        for image in &self.images {
            image.iter().for_each(|&(component, part, factor)| add(component, first, factor, part));
            first += image[0].1.ncols();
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
