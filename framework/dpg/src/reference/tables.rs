//! The reference matrices from which constant-coefficient element matrices are combined.

use std::sync::OnceLock;

use hpdpg_abi::TraceSpace;
use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, product};

use super::{Gauss, Grid, basis_at, dimension, trace_basis};
use crate::MAX_DEGREE;

/// The matrices of one degree. Rows are the triangle's basis functions.
pub(crate) struct Tables {
    pub degree: usize,
    /// For each side, the integrals over `[0, 1]` against the Legendre polynomials.
    flux: [Matrix; 3],
    /// Likewise against the basis of a continuous trace.
    continuous: [Matrix; 3],
    /// For the identity, `d/dxi` and `d/deta`: row `i` holds the coefficients of the operator on function `i`.
    pub operators: [Matrix; 3],
    /// `products[a][b]` is `operators[a] operators[b]^T`.
    pub products: [[Matrix; 3]; 3],
    taylor: OnceLock<Matrix>,
    grid: OnceLock<Grid>,
}

impl Tables {
    pub fn get(degree: usize) -> &'static Self {
        static TABLES: [OnceLock<Tables>; MAX_DEGREE + 1] = [const { OnceLock::new() }; MAX_DEGREE + 1];
        TABLES[degree].get_or_init(|| Self::new(degree))
    }

    fn new(degree: usize) -> Self {
        let size = dimension(degree);
        let flux = [0, 1, 2].map(|side| side_moments(degree, side, TraceSpace::Flux));
        let continuous = [0, 1, 2].map(|side| side_moments(degree, side, TraceSpace::Continuous));
        // A derivative has a lower degree, so by parts its coefficients are integrals over the sides.
        let [bottom, slant, left] = flux.each_ref().map(|side| product(side.view(), side.view().transpose()));
        let degrees: Vec<usize> = (0..=degree).flat_map(|d| std::iter::repeat_n(d, d + 1)).collect();
        let derivative = |opposite: &Matrix| {
            Matrix::from_fn(size, size, |i, j| {
                if degrees[j] < degrees[i] { slant[(i, j)] - opposite[(i, j)] } else { 0.0 }
            })
        };
        let operators =
            [Matrix::from_fn(size, size, |i, j| f64::from(i == j)), derivative(&left), derivative(&bottom)];
        let [identity, by_xi, by_eta] = operators.clone();
        let of = |a: usize, b: usize| product(operators[a].view(), operators[b].view().transpose());
        let mixed = of(1, 2);
        let products = [
            [identity, by_xi.transposed(), by_eta.transposed()],
            [by_xi, of(1, 1), mixed.clone()],
            [by_eta, mixed.transposed(), of(2, 2)],
        ];
        Self { degree, flux, continuous, operators, products, taylor: OnceLock::new(), grid: OnceLock::new() }
    }

    /// The number of basis functions.
    pub fn size(&self) -> usize {
        dimension(self.degree)
    }

    /// The tables for varying coefficients.
    pub fn grid(&self) -> &Grid {
        self.grid.get_or_init(|| Grid::new(self.degree))
    }

    /// The integrals along a side against each function of a trace's basis.
    pub fn side(&self, side: usize, space: TraceSpace) -> &Matrix {
        if space == TraceSpace::Flux { &self.flux[side] } else { &self.continuous[side] }
    }

    /// The combination of the three operators with these factors.
    pub fn operator(&self, factors: [f64; 3]) -> Matrix {
        let size = dimension(self.degree);
        Matrix::combination(size, size, self.operators.iter().zip(factors))
    }

    /// Column `d (d + 1) / 2 + j` holds each function's coefficient of `s^(d-j) t^j`, in the variables
    /// that put the corners at `(1, 0)` and `(-1/2, +-sqrt(3)/2)`.
    pub fn taylor(&self) -> &Matrix {
        self.taylor.get_or_init(|| {
            let (size, root) = (dimension(self.degree), 3f64.sqrt().recip());
            let (by_s, by_t) =
                (self.operator([0.0, -1.0 / 3.0, -1.0 / 3.0]), self.operator([0.0, root, -root]));
            let mut taylor = Matrix::zeros(size, size);
            let centre = basis_at(self.degree, &[[1.0 / 3.0; 2]]);
            taylor.column_mut(0).copy_from_slice(&centre.transpose_times(&[1.0]));
            for d in 1..=self.degree {
                let (first, lower) = (dimension(d - 1), dimension(d - 1) - d);
                for j in 0..=d {
                    let (by, from, power) =
                        if j < d { (&by_s, lower + j, d - j) } else { (&by_t, lower + j - 1, j) };
                    let derivative = by.times(taylor.column(from));
                    axpy(taylor.column_mut(first + j), (power as f64).recip(), &derivative);
                }
            }
            taylor
        })
    }
}

fn side_moments(degree: usize, side: usize, space: TraceSpace) -> Matrix {
    let rule = Gauss::get(degree + 2);
    let points: Vec<_> = rule.nodes.iter().map(|&t| [[t, 0.0], [1.0 - t, t], [0.0, 1.0 - t]][side]).collect();
    let mut weighted = Matrix::zeros(degree + 1 + usize::from(space == TraceSpace::Continuous), points.len());
    for (at, (&t, weight)) in rule.nodes.iter().zip(&rule.weights).enumerate() {
        trace_basis(space, t, weighted.column_mut(at));
        weighted.column_mut(at).iter_mut().for_each(|value| *value *= weight);
    }
    product(basis_at(degree, &points).view().transpose(), weighted.view().transpose())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taylor_coefficients_sum_to_the_basis_functions() {
        let (degree, [s, t]) = (17, [0.21f64, -0.17f64]);
        let point = [1.0, -1.0].map(|sign| (1.0 - s) / 3.0 + sign * t / 3f64.sqrt());
        let monomials: Vec<f64> =
            (0..=degree as i32).flat_map(|d| (0..=d).map(move |j| s.powi(d - j) * t.powi(j))).collect();
        let sums = Tables::get(degree).taylor().times(&monomials);
        let values = basis_at(degree, &[point]);
        for (function, sum) in sums.iter().enumerate() {
            assert!((sum - values[(0, function)]).abs() < 1e-8, "function {function}");
        }
    }
}
