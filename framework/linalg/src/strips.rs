//! Products and triangular solves at the size of an element, where faer's packing and recursion cost
//! more than the arithmetic.
//!
//! The target is cut into strips of a few vectors' height, and six columns of a strip stay in registers.
//! A strip's last vector is moved back to end at its last row, so nothing is padded or masked.

use std::ops::Range;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{ColRef, ContiguousFwd, MatMut, MatRef};
use pulp::{Simd, WithSimd};

const COLUMNS: usize = 6;

type Columns<'a> = MatRef<'a, f64, usize, usize, ContiguousFwd>;
type ColumnsMut<'a> = MatMut<'a, f64, usize, usize, ContiguousFwd>;

/// One column of a strip.
pub(crate) type Vectors<S, const HEIGHT: usize> = [<S as Simd>::f64s; HEIGHT];

/// Work that treats each row on its own.
pub(crate) trait RowWise {
    fn rows(&self) -> usize;

    /// Does these rows, which `HEIGHT` vectors cover.
    fn strip<S: Simd, const HEIGHT: usize>(&mut self, simd: S, rows: Range<usize>);
}

pub(crate) fn run(work: impl RowWise) {
    pulp::Arch::new().dispatch(InStrips(work));
}

struct InStrips<W>(W);

impl<W: RowWise> WithSimd for InStrips<W> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (rows, mut first) = (self.0.rows(), 0);
        if rows < S::F64_LANES {
            return self.with_scalars();
        }
        // Only the widest vectors come with 32 registers.
        let tallest = if S::F64_LANES == 8 { 4 } else { 2 };
        while first < rows {
            let vectors = (rows - first).div_ceil(S::F64_LANES);
            // The lower strips come first, so that the last has a whole vector.
            let height = vectors / vectors.div_ceil(tallest);
            let strip = first..rows.min(first + height * S::F64_LANES);
            first = strip.end;
            match height {
                1 => self.0.strip::<S, 1>(simd, strip),
                2 => self.0.strip::<S, 2>(simd, strip),
                3 => self.0.strip::<S, 3>(simd, strip),
                _ => self.0.strip::<S, 4>(simd, strip),
            }
        }
    }
}

impl<W: RowWise> InStrips<W> {
    #[inline(never)]
    fn with_scalars(mut self) {
        (0..self.0.rows()).for_each(|row| self.0.strip::<_, 1>(pulp::Scalar::new(), row..row + 1));
    }
}

/// `target += factor * left * right`.
pub(crate) struct Product<'a> {
    pub target: ColumnsMut<'a>,
    pub factor: f64,
    pub left: Columns<'a>,
    pub right: MatRef<'a, f64>,
    /// Whether entries above the diagonal may be left out.
    pub lower: bool,
}

impl RowWise for Product<'_> {
    fn rows(&self) -> usize {
        self.target.nrows()
    }

    #[inline(always)]
    fn strip<S: Simd, const HEIGHT: usize>(&mut self, simd: S, rows: Range<usize>) {
        let end = if self.lower { rows.end.min(self.target.ncols()) } else { self.target.ncols() };
        let left = self.left.subrows(rows.start, rows.len());
        let mut target = self.target.rb_mut().subrows_mut(rows.start, rows.len());
        for first in (0..end).step_by(COLUMNS) {
            let sums = products::<S, HEIGHT>(simd, left, self.right, first);
            for (at, sum) in sums.into_iter().enumerate() {
                if first + at < end {
                    let column = target.rb_mut().col_mut(first + at).as_slice_mut();
                    store::<S, HEIGHT>(column, plus_multiple(simd, load(simd, column), self.factor, sum));
                }
            }
        }
    }
}

/// `target = target upper^-1`.
pub(crate) struct Division<'a> {
    pub target: ColumnsMut<'a>,
    pub upper: MatRef<'a, f64>,
}

impl RowWise for Division<'_> {
    fn rows(&self) -> usize {
        self.target.nrows()
    }

    #[inline(always)]
    fn strip<S: Simd, const HEIGHT: usize>(&mut self, simd: S, rows: Range<usize>) {
        let target = self.target.rb_mut().subrows_mut(rows.start, rows.len());
        // Leading zeros stay, and most of an element's unknowns meet only some test components.
        let zeros = leading_zero_columns(target.rb());
        let size = target.ncols() - zeros;
        let (mut target, upper) =
            (target.subcols_mut(zeros, size), self.upper.submatrix(zeros, zeros, size, size));
        for first in (0..size).step_by(COLUMNS) {
            let mut block =
                products::<S, HEIGHT>(simd, target.rb().subcols(0, first), upper.subrows(0, first), first);
            for at in 0..COLUMNS {
                if first + at < size {
                    let (column, entries) =
                        (target.rb_mut().col_mut(first + at).as_slice_mut(), upper.col(first + at));
                    let mut sum = block[at];
                    for before in 0..at {
                        sum = plus_multiple(simd, sum, entries[first + before], block[before]);
                    }
                    let rest = plus_multiple(simd, load(simd, column), -1.0, sum);
                    block[at] = plus_multiple(simd, zero(simd), entries[first + at].recip(), rest);
                    store::<S, HEIGHT>(column, block[at]);
                }
            }
        }
    }
}

#[inline(always)]
fn leading_zero_columns(matrix: Columns<'_>) -> usize {
    let is_zero = |column: &usize| matrix.col(*column).as_slice().iter().all(|&value| value == 0.0);
    (0..matrix.ncols()).take_while(is_zero).count()
}

/// `left` times each of the columns of `right` from `first` on. Beyond the end, the last one stands in.
#[inline(always)]
fn products<S: Simd, const HEIGHT: usize>(
    simd: S,
    left: Columns<'_>,
    right: MatRef<'_, f64>,
    first: usize,
) -> [Vectors<S, HEIGHT>; COLUMNS] {
    assert!(left.ncols() == right.nrows());
    let column = |at: usize| -> ColRef<'_, f64> { right.col((first + at).min(right.ncols() - 1)) };
    let columns = [column(0), column(1), column(2), column(3), column(4), column(5)];
    let mut sums = [zero(simd); COLUMNS];
    for step in 0..left.ncols() {
        let vectors = load(simd, left.col(step).as_slice());
        for (sum, column) in sums.iter_mut().zip(columns) {
            *sum = plus_multiple(simd, *sum, column[step], vectors);
        }
    }
    sums
}

#[inline(always)]
pub(crate) fn zero<S: Simd, const HEIGHT: usize>(simd: S) -> Vectors<S, HEIGHT> {
    [simd.splat_f64s(0.0); HEIGHT]
}

/// The rows of a strip that one of its vectors holds.
#[inline(always)]
fn span<S: Simd, const HEIGHT: usize>(vector: usize, rows: usize) -> Range<usize> {
    let first = if vector + 1 < HEIGHT { vector * S::F64_LANES } else { rows - S::F64_LANES };
    first..first + S::F64_LANES
}

#[inline(always)]
fn load<S: Simd, const HEIGHT: usize>(simd: S, column: &[f64]) -> Vectors<S, HEIGHT> {
    let mut vectors = zero(simd);
    for (at, vector) in vectors.iter_mut().enumerate() {
        *vector = S::as_simd_f64s(&column[span::<S, HEIGHT>(at, column.len())]).0[0];
    }
    vectors
}

#[inline(always)]
fn store<S: Simd, const HEIGHT: usize>(column: &mut [f64], vectors: Vectors<S, HEIGHT>) {
    for (at, vector) in vectors.into_iter().enumerate() {
        let span = span::<S, HEIGHT>(at, column.len());
        S::as_mut_simd_f64s(&mut column[span]).0[0] = vector;
    }
}

#[inline(always)]
pub(crate) fn plus_multiple<S: Simd, const HEIGHT: usize>(
    simd: S,
    mut sum: Vectors<S, HEIGHT>,
    factor: f64,
    vectors: Vectors<S, HEIGHT>,
) -> Vectors<S, HEIGHT> {
    for at in 0..HEIGHT {
        sum[at] = simd.mul_add_e_f64s(simd.splat_f64s(factor), vectors[at], sum[at]);
    }
    sum
}
