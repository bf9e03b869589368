//! Cells in the collapsed coordinates `(a, b)`, split in one direction at a time. Each side of the
//! triangle is a side of that square, so a layer along it costs a few cells whatever its width.

use std::borrow::Cow;

use hpdpg_abi::Coefficient;
use hpdpg_linalg::dense::{axpy, dot};

use super::{LEAST_WIDTH, NOISE, PROBE_OFFSET, halves, largest_magnitude, refine};
use crate::geometry::{Batch, Geometry};
use crate::reference::{Factors, Gauss, MAX_POINTS, dimension};
use crate::{Origin, Result};

const MAX_CELLS: usize = 160;

/// The error of interpolation allowed in a load. Gauss's rule roughly squares it.
const MOMENT_TOLERANCE: f64 = 1e-8;

const WHOLE: [[f64; 2]; 2] = [[0.0, 1.0]; 2];

/// A rectangle of collapsed coordinates, with a function's values at its Gauss points.
pub(crate) struct Cell {
    ranges: [[f64; 2]; 2],
    rule: &'static Gauss,
    pub values: Vec<f64>,
    /// The integral of the probes' disagreement in each direction that can still be split.
    defects: [f64; 2],
}

impl Cell {
    fn nodes(&self, direction: usize) -> Vec<f64> {
        let [low, high] = self.ranges[direction];
        self.rule.nodes.iter().map(|t| low + (high - low) * t).collect()
    }

    /// The weights of the grid points, which add up to 1/2 over the triangle.
    pub fn weights(&self) -> Vec<f64> {
        let [[a0, a1], [b0, b1]] = self.ranges;
        let mut weights = vec![0.0; self.rule.nodes.len().pow(2)];
        let lines = weights.chunks_exact_mut(self.rule.nodes.len());
        for (line, (t, weight)) in lines.zip(self.rule.nodes.iter().zip(&self.rule.weights)) {
            axpy(line, (a1 - a0) * (b1 - b0) * weight * (1.0 - b0 - (b1 - b0) * t), &self.rule.weights);
        }
        weights
    }

    /// The basis on the grid.
    pub fn factors(&self, degree: usize) -> Cow<'static, Factors> {
        if self.ranges == WHOLE {
            return Cow::Borrowed(Factors::gauss(self.rule.nodes.len()));
        }
        Cow::Owned(Factors::new(degree, &self.nodes(0), &self.nodes(1)))
    }

    /// The function minus a polynomial, on the grid.
    pub fn minus(&self, degree: usize, polynomial: &[f64]) -> Vec<f64> {
        let mut difference = self.values.clone();
        self.factors(degree).add_values(degree, -1.0, polynomial, &mut difference);
        difference
    }

    /// The integral over the cell, in reference coordinates, of the square of grid values.
    pub fn squared_norm(&self, values: &[f64]) -> f64 {
        self.weights().iter().zip(values).map(|(weight, value)| weight * value * value).sum()
    }
}

/// Samples a sum of coefficients on one element.
pub(crate) struct Sampler<'a> {
    pub geometry: &'a Geometry,
    pub origin: Origin,
    pub summands: &'a [&'a Coefficient],
}

impl Sampler<'_> {
    /// The whole element's Gauss grid, for coefficients that multiply polynomials.
    pub fn grid(&self, points: usize) -> Result<Cell> {
        self.cell(Gauss::get(points), WHOLE, None)
    }

    /// The integral over the element of the function times each basis function. `typical` is the
    /// function's size over the domain, beside which small values here need no relative accuracy.
    pub fn moments(&self, degree: usize, typical: f64) -> Result<Vec<f64>> {
        let mut moments = vec![0.0; dimension(degree)];
        if let Some(value) =
            self.summands.iter().map(|summand| self.geometry.constant(summand)).sum::<Option<f64>>()
        {
            moments[0] = value * self.geometry.determinant * std::f64::consts::FRAC_1_SQRT_2;
            return Ok(moments);
        }
        let tolerance =
            |root: &Cell| MOMENT_TOLERANCE * typical.max((2.0 * root.squared_norm(&root.values)).sqrt());
        for cell in self.cells((degree + 4).max(8), tolerance)? {
            let mut weighted = cell.weights();
            weighted
                .iter_mut()
                .zip(&cell.values)
                .for_each(|(weight, value)| *weight *= self.geometry.determinant * value);
            cell.factors(degree).add_moments(degree, &weighted, &mut moments);
        }
        Ok(moments)
    }

    /// Cells on which the mean error of interpolation is within a tolerance, chosen from the unsplit cell.
    pub fn cells(&self, points: usize, tolerance: impl FnOnce(&Cell) -> f64) -> Result<Vec<Cell>> {
        let (rule, resolution) = (Gauss::get(points), self.geometry.resolution());
        let offset = Some(PROBE_OFFSET.max(resolution)).filter(|offset| offset * LEAST_WIDTH < 1.0);
        let root = self.cell(rule, WHOLE, offset)?;
        let tolerance = tolerance(&root).max((NOISE + resolution) * largest_magnitude(&root.values));
        let split = |cell: &Cell| {
            let direction = usize::from(cell.defects[1] > cell.defects[0]);
            let [first, second] = halves(cell.ranges[direction]).map(|half| {
                let mut ranges = cell.ranges;
                ranges[direction] = half;
                self.cell(rule, ranges, offset)
            });
            Ok([first?, second?])
        };
        refine(root, tolerance, MAX_CELLS, |cell| cell.defects[0] + cell.defects[1], split)
    }

    fn cell(&self, rule: &'static Gauss, ranges: [[f64; 2]; 2], offset: Option<f64>) -> Result<Cell> {
        let mut cell = Cell { ranges, rule, values: Vec::new(), defects: [0.0; 2] };
        let (n, a, b) = (rule.nodes.len(), cell.nodes(0), cell.nodes(1));
        let mut batch = self.geometry.batch([0.0; 2], n * (n + 4));
        self.add_grid(&mut batch, &a, &b);
        if let Some(offset) = offset {
            let [a_ends, b_ends] = ranges.map(|[low, high]| [low + offset, high - offset]);
            self.add_grid(&mut batch, &a_ends, &b);
            self.add_grid(&mut batch, &a, &b_ends);
        }
        let mut summands = self.summands.iter().map(|summand| batch.evaluate(self.origin, summand));
        cell.values = summands.next().unwrap_or_else(|| Ok(vec![0.0; batch.x.len()]))?;
        for values in summands {
            axpy(&mut cell.values, 1.0, &values?);
        }
        if let Some(offset) = offset {
            cell.defects = defects(&cell, offset);
        }
        cell.values.truncate(n * n);
        Ok(cell)
    }

    fn add_grid(&self, batch: &mut Batch, a: &[f64], b: &[f64]) {
        let [origin, first, second] = self.geometry.triangle.0;
        for (axis, coordinates) in [&mut batch.x, &mut batch.y].into_iter().enumerate() {
            for b in b {
                let (along, across) =
                    ((1.0 - b) * (first[axis] - origin[axis]), b * (second[axis] - origin[axis]));
                coordinates.extend(a.iter().map(|a| origin[axis] + (a * along + across)));
            }
        }
    }
}

/// Compares the probes, which follow the grid in the cell's values, with the interpolant.
fn defects(cell: &Cell, offset: f64) -> [f64; 2] {
    let (rule, n) = (cell.rule, cell.rule.nodes.len());
    let (grid, probes) = cell.values.split_at(n * n);
    let widths = cell.ranges.map(|[low, high]| high - low);
    let area = widths[0] * widths[1] * (2.0 - cell.ranges[1][0] - cell.ranges[1][1]);
    [0, 1].map(|direction| {
        if widths[direction] < 2.0 * LEAST_WIDTH * offset {
            return 0.0;
        }
        let (mut to_end, mut sum) = (rule.interpolation_weights(offset / widths[direction]), 0.0);
        for end in 0..2 {
            let mut gaps = [0.0; MAX_POINTS];
            if direction == 0 {
                let lines = gaps.iter_mut().zip(grid.chunks_exact(n)).zip(probes.as_chunks::<2>().0);
                lines.for_each(|((gap, line), probes)| *gap = probes[end] - dot(&to_end, line));
            } else {
                gaps[..n].copy_from_slice(&probes[(2 + end) * n..][..n]);
                to_end
                    .iter()
                    .zip(grid.chunks_exact(n))
                    .for_each(|(weight, line)| axpy(&mut gaps, -weight, line));
            }
            sum += rule.weights.iter().zip(gaps).map(|(weight, gap)| weight * gap.abs()).sum::<f64>();
            to_end.reverse();
        }
        0.5 * area * sum
    })
}
