//! The dense work in one front.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::symbolic::Front;
use crate::dense::{add_product, add_square, axpy};
use crate::triangular::{factorise, solve_rows};
use crate::{Lower, Matrix};

/// Larger updates are halved, always in the same way, so that threads can share them.
const SPLIT_ROWS: usize = 192;

/// What eliminating a front leaves for its parent.
#[derive(Default)]
pub(super) struct Update {
    /// The lower triangle of the Schur complement.
    matrix: Lower,
    /// The same rows' diagonal before any elimination.
    diagonal: Vec<f64>,
}

/// A front's columns of the factor.
#[derive(Default)]
pub(super) struct Panel {
    pub columns: Lower,
    /// The pivots' diagonal before any elimination.
    pub diagonal: Vec<f64>,
}

/// The lower triangle of a front, in a workspace that holds anything above it.
pub(super) struct Assembly<'a> {
    values: &'a mut [f64],
    pivots: usize,
    diagonal: Vec<f64>,
}

/// Consecutive rows of a summand that are consecutive in the front.
struct Run {
    from: usize,
    to: usize,
    length: usize,
}

impl<'a> Assembly<'a> {
    pub fn new(front: &Front, workspace: &'a mut Vec<f64>) -> Self {
        let size = front.size();
        workspace.resize(workspace.len().max(size * size), 0.0);
        let values = &mut workspace[..size * size];
        (0..size).for_each(|column| values[column * size..][column..size].fill(0.0));
        Self { values, pivots: front.pivots.len(), diagonal: vec![0.0; size] }
    }

    /// Adds an element's matrix, given in full, with the front's row of each of its free unknowns.
    pub fn add_element(&mut self, matrix: &Matrix, mut rows: Vec<(usize, usize)>, shift: f64) {
        rows.sort_unstable_by_key(|&(_, to)| to);
        for &(from, to) in &rows {
            let entry = matrix[(from, from)];
            self.diagonal[to] += entry;
            self.values[to * (self.diagonal.len() + 1)] += shift * entry;
        }
        self.add(|column| (0, matrix.column(column)), rows.into_iter());
    }

    pub fn add_update(&mut self, update: &Update, rows: &[u32]) {
        rows.iter().zip(&update.diagonal).for_each(|(&to, entry)| self.diagonal[to as usize] += entry);
        self.add(
            |column| (column, update.matrix.column(column)),
            rows.iter().map(|&to| to as usize).enumerate(),
        );
    }

    /// `source` gives the first row of a summand's column, and its entries. `rows` pairs the summand's rows with the
    /// front's, which rise.
    fn add<'s>(
        &mut self,
        source: impl Fn(usize) -> (usize, &'s [f64]),
        rows: impl Iterator<Item = (usize, usize)>,
    ) {
        let mut runs: Vec<Run> = Vec::new();
        for (from, to) in rows {
            match runs.last_mut() {
                Some(run) if (from, to) == (run.from + run.length, run.to + run.length) => run.length += 1,
                _ => runs.push(Run { from, to, length: 1 }),
            }
        }
        let size = self.diagonal.len();
        for (at, own) in runs.iter().enumerate() {
            for offset in 0..own.length {
                let ((first, source), column) = (source(own.from + offset), own.to + offset);
                let target = &mut self.values[column * size..][..size];
                axpy(&mut target[column..], 1.0, &source[own.from + offset - first..][..own.length - offset]);
                for run in &runs[at + 1..] {
                    axpy(&mut target[run.to..], 1.0, &source[run.from - first..][..run.length]);
                }
            }
        }
    }

    /// Eliminates the pivots, unless one is not positive. An unknown that nothing couples to gets the pivot 1.
    pub fn eliminate(self) -> Option<(Panel, Update)> {
        let Self { values, pivots, mut diagonal } = self;
        let (size, later) = (diagonal.len(), diagonal.split_off(pivots));
        diagonal.shrink_to_fit();
        (0..pivots).filter(|&at| diagonal[at] == 0.0).for_each(|at| values[at * (size + 1)] = 1.0);
        let mut front = MatMut::from_column_major_slice_mut(values, size, size);
        let (mut lower, _, mut below, mut rest) = front.rb_mut().split_at_mut(pivots, pivots);
        factorise(lower.rb_mut()).then_some(())?;
        divide_rows(below.rb_mut(), lower.rb());
        subtract_square(rest.rb_mut(), below.rb());
        let update = Update { matrix: Lower::of(rest.rb()), diagonal: later };
        Some((Panel { columns: Lower::of(front.rb().subcols(0, pivots)), diagonal }, update))
    }
}

/// `rows = rows lower^-T`.
fn divide_rows(rows: MatMut<'_, f64>, lower: MatRef<'_, f64>) {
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
