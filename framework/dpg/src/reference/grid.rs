//! Matrices of varying coefficients by sum factorisation.
//!
//! A basis function is `L(a) A(b)`. Its value and its derivatives are combinations of three such products,
//!
//! ```text
//! value = L A,    d/dxi = L' A / (1 - b),    d/deta = a d/dxi + L A'
//! ```
//!
//! so an integral over the Gauss grid is a sum over `a` followed by one over `b`. For `n` points each way,
//! that takes `n` times fewer operations than the sum over all points.

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{add_product, axpy, product};

use super::dubiner::{Factors, index};
use super::{Gauss, dimension};

/// Gauss points per direction beyond the degree.
const EXTRA_POINTS: usize = 4;

/// For each of the three products, whether it has `L` (0) or `L'` (1).
const SLOPES: [usize; 3] = [0, 1, 0];

/// Values on the grid, with `a` running fastest. None at all stand for zeros.
type Values = Vec<f64>;

/// A first-order operator with varying coefficients: the factor of each of the three products.
#[derive(Clone, Default)]
pub(crate) struct Operator([Values; 3]);

/// A bilinear form: the factor of each product of the row's function times each of the column's.
#[derive(Clone, Default)]
pub(crate) struct Integrand([[Values; 3]; 3]);

/// The basis of one degree on its Gauss grid.
pub(crate) struct Grid {
    degree: usize,
    rule: &'static Gauss,
    weights: Values,
    /// Row `k + (degree + 1) i` is `L_k L_i` times the weight of each `a`, with or without each derivative.
    pairs: [[Matrix; 2]; 2],
    /// For each product, a row per basis function with its factor at each `b`.
    rows: [Matrix; 3],
    /// Their transposes times the weight of each `b`, with the functions sorted by their `L`.
    columns: [Matrix; 3],
    /// The degree of each basis function's `L`.
    legendre_degrees: Vec<usize>,
}

impl Integrand {
    /// The form `(operator v, u)`.
    pub fn against_values(operator: Operator) -> Self {
        Self(operator.0.map(|values| [values, Vec::new(), Vec::new()]))
    }

    /// Adds the form `(row v, column u)`.
    pub fn add(&mut self, row: &Operator, column: &Operator) {
        for (sums, left) in self.0.iter_mut().zip(&row.0).filter(|(_, left)| !left.is_empty()) {
            for (sum, right) in sums.iter_mut().zip(&column.0).filter(|(_, right)| !right.is_empty()) {
                sum.resize(left.len(), 0.0);
                sum.iter_mut().zip(left).zip(right).for_each(|((sum, left), right)| *sum += left * right);
            }
        }
    }

    pub fn is_zero(&self) -> bool {
        self.0.as_flattened().iter().all(Vec::is_empty)
    }
}

impl Grid {
    /// The points in each direction.
    pub const fn points(degree: usize) -> usize {
        degree + EXTRA_POINTS
    }

    pub(super) fn new(degree: usize) -> Self {
        let points = Self::points(degree);
        let rule = Gauss::get(points);
        let Factors { along, across, .. } = Factors::new(degree, &rule.nodes, &rule.nodes);
        let legendres = [along.clone(), rule.derivatives(&along)];
        let count = degree + 1;
        let pair = |row: &Matrix, column: &Matrix| {
            let entry =
                |at: usize, a: usize| rule.weights[a] * row[(a, at % count)] * column[(a, at / count)];
            Matrix::from_fn(count * count, points, entry)
        };
        let divided =
            Matrix::from_fn(points, across.columns(), |b, at| across[(b, at)] / (1.0 - rule.nodes[b]));
        let factors = [across.clone(), divided, rule.derivatives(&across)];
        let sorted: Vec<usize> = (0..count).flat_map(|i| (0..count - i).map(move |j| index(i, j))).collect();
        let weighted = |factor: &Matrix| {
            let entry =
                |b: usize, at: usize| rule.weights[b] * (1.0 - rule.nodes[b]) * factor[(b, sorted[at])];
            Matrix::from_fn(points, sorted.len(), entry)
        };
        let across = rule.weights.iter().zip(&rule.nodes).map(|(weight, b)| weight * (1.0 - b));
        Self {
            degree,
            rule,
            weights: across.flat_map(|across| rule.weights.iter().map(move |along| along * across)).collect(),
            pairs: legendres.each_ref().map(|row| legendres.each_ref().map(|column| pair(row, column))),
            rows: factors.each_ref().map(Matrix::transposed),
            columns: factors.each_ref().map(weighted),
            legendre_degrees: (0..count).flat_map(|total| 0..=total).collect(),
        }
    }

    /// The values of a polynomial, whose coefficients may go beyond its degree with zeros.
    pub fn values(&self, degree: usize, coefficients: &[f64]) -> Values {
        let mut values = vec![0.0; self.weights.len()];
        Factors::gauss(self.rule.nodes.len()).add_values(degree, 1.0, coefficients, &mut values);
        values
    }

    /// The integrals of a function against the basis up to a degree.
    pub fn moments(&self, degree: usize, mut values: Values) -> Vec<f64> {
        values.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        let mut moments = vec![0.0; dimension(degree)];
        Factors::gauss(self.rule.nodes.len()).add_moments(degree, &values, &mut moments);
        moments
    }

    /// Adds a coefficient times a combination of the identity, `d/dxi` and `d/deta`.
    pub fn add_term(&self, operator: &mut Operator, coefficient: &[f64], [identity, xi, eta]: [f64; 3]) {
        let [values, along, across] = &mut operator.0;
        for (sum, factor) in [(values, identity), (across, eta)].into_iter().filter(|term| term.1 != 0.0) {
            sum.resize(coefficient.len(), 0.0);
            axpy(sum, factor, coefficient);
        }
        if xi != 0.0 || eta != 0.0 {
            along.resize(coefficient.len(), 0.0);
            let nodes = &self.rule.nodes;
            for (sums, line) in along.chunks_exact_mut(nodes.len()).zip(coefficient.chunks_exact(nodes.len()))
            {
                sums.iter_mut()
                    .zip(line)
                    .zip(nodes)
                    .for_each(|((sum, value), a)| *sum += (xi + a * eta) * value);
            }
        }
    }

    /// The integrals over the reference triangle, with a column for each function up to `degree`.
    pub fn matrix(&self, integrand: &Integrand, degree: usize) -> Matrix {
        let size = dimension(self.degree);
        let count = self.degree + 1;
        let mut sorted = Matrix::zeros(size, dimension(degree));
        let mut partial = Matrix::zeros(size, self.rule.nodes.len());
        for (column, &slope) in SLOPES.iter().enumerate() {
            let rows = (0..3).filter(|&row| !integrand.0[row][column].is_empty());
            let sums: Vec<(usize, Matrix)> = rows
                .map(|row| {
                    let pairs = self.pairs[SLOPES[row]][slope].view().subrows(0, count * (degree + 1));
                    (row, product(pairs, Matrix::view_of(&integrand.0[row][column], partial.columns())))
                })
                .collect();
            if sums.is_empty() {
                continue;
            }
            for i in 0..=degree {
                self.spread(&sums, i, &mut partial);
                let functions = degree + 1 - i;
                let target = sorted.view_mut().subcols_mut(first_sorted(degree, i), functions);
                let factors = self.columns[column].view().subcols(first_sorted(self.degree, i), functions);
                add_product(target, 1.0, partial.view(), factors);
            }
        }
        let mut matrix = Matrix::zeros(size, sorted.columns());
        let places = (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| index(i, j)));
        places.enumerate().for_each(|(from, to)| matrix.column_mut(to).copy_from_slice(sorted.column(from)));
        matrix
    }

    /// From the sums over `a` against `L_i`: at each `b`, the integrand of each row's function.
    fn spread(&self, sums: &[(usize, Matrix)], i: usize, partial: &mut Matrix) {
        for b in 0..partial.columns() {
            let target = partial.column_mut(b);
            target.fill(0.0);
            for (row, sums) in sums {
                let sums = &sums.column(b)[i * (self.degree + 1)..];
                let factors = self.rows[*row].column(b).iter().zip(&self.legendre_degrees);
                target.iter_mut().zip(factors).for_each(|(entry, (factor, &k))| *entry += factor * sums[k]);
            }
        }
    }
}

/// The place of the first function with `L_i`, among those up to a degree sorted by their `L`.
fn first_sorted(degree: usize, i: usize) -> usize {
    dimension(degree) - dimension(degree - i)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::Tables;

    #[test]
    fn sum_factorisation_gives_the_sums_over_all_points() {
        for (degree, trial_degree) in [(2, 1), (5, 5), (12, 9)] {
            let (tables, points) = (Tables::get(degree), Grid::points(degree));
            let rule = Gauss::get(points);
            let coefficient: Vec<f64> = (0..points * points).map(|at| (at as f64).sin()).collect();
            let mixtures = [[0.3, -1.1, 0.7], [-0.5, 0.4, 1.3]];
            let mut operators = [(); 2].map(|()| Operator::default());
            tables.grid().add_term(&mut operators[0], &coefficient, mixtures[0]);
            tables.grid().add_term(&mut operators[1], &vec![1.0; coefficient.len()], mixtures[1]);
            let mut integrand = Integrand::default();
            integrand.add(&operators[0], &operators[1]);
            let found = tables.grid().matrix(&integrand, trial_degree);

            let basis = Factors::gauss(points).vandermonde(degree);
            let [rows, columns] =
                mixtures.map(|mixture| product(basis.view(), tables.operator(mixture).view().transpose()));
            let weight = |at: usize| {
                let [a, b] = [at % points, at / points];
                rule.weights[a] * rule.weights[b] * (1.0 - rule.nodes[b]) * coefficient[at]
            };
            let expected = Matrix::from_fn(found.rows(), dimension(trial_degree), |i, j| {
                (0..points * points).map(|at| weight(at) * rows[(at, i)] * columns[(at, j)]).sum()
            });
            let gap = (found.view() - expected.view()).norm_max();
            assert!(gap < 1e-12 * expected.view().norm_max(), "{gap:e} at degree {degree}");
        }
    }
}
