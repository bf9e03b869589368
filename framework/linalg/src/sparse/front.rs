//! The dense work in one front.

use faer::{MatMut, MatRef};

use super::symbolic::Front;
use crate::Matrix;
use crate::dense::{add_product, add_square, axpy, cholesky};
use crate::triangular::solve_rows;

/// Larger updates are halved, always in the same way, so that threads can share them.
const SPLIT_ROWS: usize = 192;

/// What eliminating a front leaves for its parent.
#[derive(Default)]
pub(super) struct Update {
    /// The lower triangle of the Schur complement.
    matrix: Matrix,
    /// The same rows' diagonal before any elimination.
    diagonal: Vec<f64>,
}

/// A front's columns of the factor.
#[derive(Default)]
pub(super) struct Panel {
    pub lower: Matrix,
    pub below: Matrix,
    /// The pivots' diagonal before any elimination.
    pub diagonal: Vec<f64>,
}

/// The lower triangle of a front, cut as its panel and its update will be.
pub(super) struct Assembly {
    lower: Matrix,
    below: Matrix,
    rest: Matrix,
    diagonal: Vec<f64>,
}

/// Consecutive rows of a summand that are consecutive in the front.
struct Run {
    from: usize,
    to: usize,
    length: usize,
}

impl Assembly {
    pub fn new(front: &Front) -> Self {
        let (pivots, later) = (front.pivots.len(), front.later.len());
        let (lower, below, rest) =
            (Matrix::zeros(pivots, pivots), Matrix::zeros(later, pivots), Matrix::zeros(later, later));
        Self { lower, below, rest, diagonal: vec![0.0; front.size()] }
    }

    /// Adds an element's matrix, given in full, with the front's row of each of its free unknowns.
    pub fn add_element(&mut self, matrix: &Matrix, mut rows: Vec<(usize, usize)>, shift: f64) {
        rows.sort_unstable_by_key(|&(_, to)| to);
        for &(from, to) in &rows {
            let entry = matrix[(from, from)];
            self.diagonal[to] += entry;
            self.target(to, to)[0] += shift * entry;
        }
        self.add(matrix, rows.into_iter());
    }

    pub fn add_update(&mut self, update: &Update, rows: &[u32]) {
        rows.iter().zip(&update.diagonal).for_each(|(&to, entry)| self.diagonal[to as usize] += entry);
        self.add(&update.matrix, rows.iter().map(|&to| to as usize).enumerate());
    }

    /// `rows` pairs the summand's rows with the front's, which rise.
    fn add(&mut self, matrix: &Matrix, rows: impl Iterator<Item = (usize, usize)>) {
        let mut runs: Vec<Run> = Vec::new();
        for (from, to) in rows {
            match runs.last_mut() {
                Some(run)
                    if (from, to) == (run.from + run.length, run.to + run.length)
                        && to != self.lower.rows() =>
                {
                    run.length += 1
                }
                _ => runs.push(Run { from, to, length: 1 }),
            }
        }
        for (at, own) in runs.iter().enumerate() {
            for offset in 0..own.length {
                let (source, column) = (matrix.column(own.from + offset), own.to + offset);
                axpy(self.target(column, column), 1.0, &source[own.from + offset..own.from + own.length]);
                for run in &runs[at + 1..] {
                    axpy(self.target(run.to, column), 1.0, &source[run.from..][..run.length]);
                }
            }
        }
    }

    /// A column from this row to the end of its part.
    #[inline(always)]
    fn target(&mut self, row: usize, column: usize) -> &mut [f64] {
        let pivots = self.lower.rows();
        match (row < pivots, column < pivots) {
            (true, _) => &mut self.lower.column_mut(column)[row..],
            (false, true) => &mut self.below.column_mut(column)[row - pivots..],
            (false, false) => &mut self.rest.column_mut(column - pivots)[row - pivots..],
        }
    }

    /// Eliminates the pivots, unless one is not positive. An unknown that nothing couples to gets the pivot 1.
    pub fn eliminate(self) -> Option<(Panel, Update)> {
        let Self { mut lower, mut below, mut rest, mut diagonal } = self;
        let later_diagonal = diagonal.split_off(lower.rows());
        diagonal.shrink_to_fit();
        for at in (0..diagonal.len()).filter(|&at| diagonal[at] == 0.0) {
            lower[(at, at)] = 1.0;
        }
        if cholesky(&mut lower) == 0.0 {
            return None;
        }
        divide_rows(below.view_mut(), &lower);
        subtract_square(rest.view_mut(), below.view());
        Some((Panel { lower, below, diagonal }, Update { matrix: rest, diagonal: later_diagonal }))
    }
}

/// `rows = rows lower^-T`.
fn divide_rows(rows: MatMut<'_, f64>, lower: &Matrix) {
    if rows.nrows() <= SPLIT_ROWS {
        return solve_rows(lower, rows);
    }
    let half = rows.nrows() / 2;
    let (top, bottom) = rows.split_at_row_mut(half);
    rayon::join(|| divide_rows(top, lower), || divide_rows(bottom, lower));
}

/// Subtracts `rows rows^T` from a lower triangle.
fn subtract_square(target: MatMut<'_, f64>, rows: MatRef<'_, f64>) {
    if rows.nrows() <= SPLIT_ROWS {
        return add_square(target, -1.0, rows);
    }
    let half = rows.nrows() / 2;
    let ((top, bottom), (first, _, corner, second)) =
        (rows.split_at_row(half), target.split_at_mut(half, half));
    rayon::join(
        || add_product(corner, -1.0, bottom, top.transpose()),
        || rayon::join(|| subtract_square(first, top), || subtract_square(second, bottom)),
    );
}
