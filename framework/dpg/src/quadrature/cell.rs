//! A rectangle of collapsed coordinates, with a function's values at the points of a rule on it.

use std::borrow::Cow;

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{axpy, dot};
use hpdpg_mesh::Point;

use super::scout::Chart;
use super::{Part, Ranges, WHOLE, at_share, width};
use crate::reference::{Factors, Gauss, basis_at};

pub(super) enum Rule {
    /// The product of a Gauss rule with itself.
    Grid(&'static Gauss),
    /// Points of the reference triangle, with their weights.
    Scattered { points: Vec<Point>, weights: Vec<f64> },
}

/// A rule on a part of the reference triangle, with a function's values.
pub(crate) struct Cell {
    pub(super) ranges: Ranges,
    pub(super) rule: Rule,
    pub values: Vec<f64>,
    /// Its share of the mean error of interpolation, in each direction that can still be split.
    pub(super) defects: [f64; 2],
    /// The same in the directions that cannot.
    pub(super) lasting_defect: f64,
    /// Its share of the mean error from corners of pieces, which also weighs in the defects.
    pub(super) corner_error: f64,
    /// Whether it may hold several pieces of the function.
    pub(super) may_be_cut: bool,
    /// The height of the largest jump found inside, and a reference point on it.
    pub(super) jump: Option<(f64, Point)>,
}

impl Part for Cell {
    fn share(&self) -> f64 {
        Chart::Triangle.share(self.ranges)
    }

    fn defect(&self) -> f64 {
        self.defects[0] + self.defects[1]
    }
}

/// A Gauss rule's nodes in a range.
pub(super) fn nodes(rule: &Gauss, range: [f64; 2]) -> Vec<f64> {
    rule.nodes.iter().map(|&share| at_share(range, share)).collect()
}

impl Cell {
    pub(super) fn new(ranges: Ranges, rule: Rule, values: Vec<f64>) -> Self {
        Self {
            ranges,
            rule,
            values,
            defects: [0.0; 2],
            lasting_defect: 0.0,
            corner_error: 0.0,
            may_be_cut: false,
            jump: None,
        }
    }

    /// The weights of the points, which add up to 1/2 over the triangle.
    pub fn weights(&self) -> Cow<'_, [f64]> {
        let rule = match &self.rule {
            Rule::Grid(rule) => rule,
            Rule::Scattered { weights, .. } => return Cow::Borrowed(weights),
        };
        let [a, b] = self.ranges;
        let mut weights = vec![0.0; rule.nodes.len().pow(2)];
        let lines = weights.chunks_exact_mut(rule.nodes.len());
        for (line, (t, weight)) in lines.zip(rule.nodes.iter().zip(&rule.weights)) {
            axpy(line, width(a) * width(b) * weight * (1.0 - b[0] - width(b) * t), &rule.weights);
        }
        Cow::Owned(weights)
    }

    /// One of the points, in the reference triangle.
    pub fn point(&self, index: usize) -> Point {
        match &self.rule {
            Rule::Grid(rule) => {
                let shares = [rule.nodes[index % rule.nodes.len()], rule.nodes[index / rule.nodes.len()]];
                Chart::Triangle.point([0, 1].map(|axis| at_share(self.ranges[axis], shares[axis])))
            }
            Rule::Scattered { points, .. } => points[index],
        }
    }

    /// The polynomials up to a degree at the points.
    pub fn basis(&self, degree: usize) -> Basis {
        match &self.rule {
            Rule::Grid(rule) if self.ranges == WHOLE => {
                Basis::Grid(Cow::Borrowed(Factors::gauss(rule.nodes.len())))
            }
            Rule::Grid(rule) => {
                let [a, b] = self.ranges.map(|range| nodes(rule, range));
                Basis::Grid(Cow::Owned(Factors::new(degree, &a, &b)))
            }
            Rule::Scattered { points, .. } => Basis::Scattered(basis_at(degree, points)),
        }
    }

    /// The function minus a polynomial, at the points.
    pub fn minus(&self, degree: usize, polynomial: &[f64]) -> Vec<f64> {
        let mut difference = self.values.clone();
        self.basis(degree).add_values(degree, -1.0, polynomial, &mut difference);
        difference
    }

    /// The integral over the cell, in reference coordinates, of the square of values at the points.
    pub fn squared_norm(&self, values: &[f64]) -> f64 {
        self.weights().iter().zip(values).map(|(weight, value)| weight * value * value).sum()
    }

    /// Its share of the function's mean magnitude over the triangle.
    pub fn size(&self) -> f64 {
        2.0 * self.weights().iter().zip(&self.values).map(|(weight, value)| weight * value.abs()).sum::<f64>()
    }
}

/// The orthonormal basis of the reference triangle at a cell's points.
pub(crate) enum Basis {
    Grid(Cow<'static, Factors>),
    Scattered(Matrix),
}

impl Basis {
    /// Adds to each moment the sum over the points of `values` times its basis function.
    pub fn add_moments(&self, degree: usize, values: &[f64], moments: &mut [f64]) {
        match self {
            Self::Grid(factors) => factors.add_moments(degree, values, moments),
            Self::Scattered(basis) => {
                moments
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, moment)| *moment += dot(basis.column(at), values));
            }
        }
    }

    /// Adds `factor` times a polynomial to the values at the points.
    pub fn add_values(&self, degree: usize, factor: f64, coefficients: &[f64], values: &mut [f64]) {
        match self {
            Self::Grid(factors) => factors.add_values(degree, factor, coefficients, values),
            Self::Scattered(basis) => axpy(values, factor, &basis.times(coefficients)),
        }
    }

    /// A row per point and a column per basis function.
    pub fn vandermonde(&self, degree: usize) -> Matrix {
        match self {
            Self::Grid(factors) => factors.vandermonde(degree),
            Self::Scattered(basis) => basis.copy_columns(0..crate::dimension(degree)),
        }
    }
}
