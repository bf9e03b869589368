//! The triangular factor of a weighted least-squares problem, by Householder's reflections.
//!
//! The columns are taken a strip at a time, which stays in the nearest cache while it is whitened and meets all earlier
//! reflections. Vectors run across the strip, and four rows or four reflections share each pass over it.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

use crate::strips::{Vectors, plus_multiple, zero};
use crate::{Lower, Matrix};

const GROUP: usize = 4;

/// Below this ratio of a diagonal entry to its row, a factor is singular.
const LEAST_RANK_RATIO: f64 = 1e-14;

/// The `L` with `L L^T = W^T W`, where `W = F^-1 matrix`. The diagonal blocks of `F` are `whitening` and then the identity.
pub fn triangularise(matrix: &Matrix, whitening: &[Lower]) -> Lower {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let rank = rows.min(columns);
    pulp::Arch::new().dispatch(Factorisation {
        matrix,
        whitening,
        reflections: Vec::with_capacity(rank.div_ceil(GROUP)),
        factor: Lower::zeros(columns, rank),
    })
}

/// That `W`.
pub fn whitened(matrix: &Matrix, whitening: &[Lower]) -> Matrix {
    pulp::Arch::new().dispatch(Whitening(matrix, whitening))
}

struct Whitening<'a>(&'a Matrix, &'a [Lower]);

impl WithSimd for Whitening<'_> {
    type Output = Matrix;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Matrix {
        let (rows, columns, width) = (self.0.rows(), self.0.columns(), 2 * S::F64_LANES);
        let (mut strip, mut result) = (vec![zero::<S, 2>(simd); rows], Matrix::zeros(rows, columns));
        for first in (0..columns).step_by(width) {
            interleave(self.0, first, width, cast_slice_mut(strip.as_flattened_mut()));
            let mut row = 0;
            for lower in self.1 {
                whiten(simd, lower, &mut strip[row..row + lower.rows()]);
                row += lower.rows();
            }
            for at in 0..width.min(columns - first) {
                let lines = cast_slice::<_, f64>(strip.as_flattened()).chunks_exact(width);
                result
                    .column_mut(first + at)
                    .iter_mut()
                    .zip(lines)
                    .for_each(|(entry, line)| *entry = line[at]);
            }
        }
        result
    }
}

/// The first of the leading columns of `W` that depends on earlier ones, given its factor.
pub fn dependent_column(factor: &Lower, leading: usize) -> Option<usize> {
    let lengths = factor.row_lengths(leading);
    let is_independent =
        |at: usize| at < factor.columns() && factor.column(at)[0].abs() > LEAST_RANK_RATIO * lengths[at];
    (0..leading).find(|&at| !is_independent(at))
}

/// Four reflections `I - scale v v^T`, on the rows from the first one's pivot on.
struct Reflections {
    /// Each row of the four `v`.
    vectors: Vec<[f64; GROUP]>,
    scales: [f64; GROUP],
    /// `v_k . v_l` for `l < k`.
    overlaps: [[f64; GROUP]; GROUP],
}

struct Factorisation<'a> {
    matrix: &'a Matrix,
    whitening: &'a [Lower],
    reflections: Vec<Reflections>,
    factor: Lower,
}

impl WithSimd for Factorisation<'_> {
    type Output = Lower;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Lower {
        // With 16 registers, a third vector would leave a sum in memory and halve the speed.
        let tallest = if S::F64_LANES < GROUP { 4 } else { 2 };
        let mut store = vec![simd.splat_f64s(0.0); tallest * self.matrix.rows()];
        for first in (0..self.matrix.columns()).step_by(tallest * S::F64_LANES) {
            let count = (self.matrix.columns() - first).next_multiple_of(GROUP);
            match count.div_ceil(S::F64_LANES).min(tallest) {
                1 => self.strip::<S, 1>(simd, &mut store, first),
                2 => self.strip::<S, 2>(simd, &mut store, first),
                _ if tallest == 4 => self.strip::<S, 4>(simd, &mut store, first),
                _ => unreachable!("no strip is taller than the tallest"),
            }
        }
        self.factor
    }
}

impl Factorisation<'_> {
    #[inline(always)]
    fn strip<S: Simd, const HEIGHT: usize>(&mut self, simd: S, store: &mut [S::f64s], first: usize) {
        let (rows, width) = (self.matrix.rows(), HEIGHT * S::F64_LANES);
        let store = &mut store[..HEIGHT * rows];
        interleave(self.matrix, first, width, cast_slice_mut(store));
        let strip = store.as_chunks_mut::<HEIGHT>().0;
        let mut row = 0;
        for lower in self.whitening {
            whiten(simd, lower, &mut strip[row..row + lower.rows()]);
            row += lower.rows();
        }
        for (at, group) in self.reflections.iter().enumerate() {
            group.apply(simd, &mut strip[GROUP * at..]);
        }
        for pivot in (first..(first + width).min(self.factor.columns())).step_by(GROUP) {
            let lines = cast_slice::<_, f64>(strip[pivot..].as_flattened()).chunks_exact(width);
            let mut panel = vec![[0.0; GROUP]; rows - pivot];
            for (row, line) in panel.iter_mut().zip(lines) {
                *row = line.as_chunks().0[(pivot - first) / GROUP];
            }
            let group = Reflections::new(panel);
            group.apply(simd, &mut strip[pivot..]);
            self.reflections.push(group);
        }
        let end = (first + width).min(self.factor.rows());
        let lines = cast_slice::<_, f64>(strip.as_flattened()).chunks_exact(width);
        for (column, line) in lines.enumerate().take(end.min(self.factor.columns())) {
            let own = self.factor.column_mut(column);
            if column <= first && end == first + width {
                own[first - column..][..width].copy_from_slice(line);
            } else {
                let from = first.max(column);
                own[from - column..end - column].copy_from_slice(&line[from - first..end - first]);
            }
        }
    }
}

impl Reflections {
    /// Those that make four columns triangular.
    #[inline(always)]
    fn new(mut vectors: Vec<[f64; GROUP]>) -> Self {
        let (mut scales, mut overlaps) = ([0.0; GROUP], [[0.0; GROUP]; GROUP]);
        let mut reflect = |at: usize, products: [f64; GROUP], vectors: &mut [[f64; GROUP]]| -> [f64; GROUP] {
            let Some(pivot) = vectors.get_mut(at).filter(|_| products[at] >= f64::MIN_POSITIVE) else {
                return [0.0; GROUP];
            };
            // `v = x + shift e`, so that nothing cancels.
            let shift = products[at].sqrt().copysign(pivot[at]);
            let with_vector: [f64; GROUP] =
                std::array::from_fn(|other| products[other] + shift * pivot[other]);
            (scales[at], overlaps[at]) = (with_vector[at].recip(), with_vector);
            pivot[at] += shift;
            std::array::from_fn(|other| if other > at { scales[at] * with_vector[other] } else { 0.0 })
        };
        let shares = reflect(0, subtract::<0, 0>(&mut vectors, [0.0; GROUP]), &mut vectors);
        let shares = reflect(1, subtract::<0, 1>(&mut vectors, shares), &mut vectors);
        let shares = reflect(2, subtract::<1, 2>(&mut vectors, shares), &mut vectors);
        reflect(3, subtract::<2, 3>(&mut vectors, shares), &mut vectors);
        Self { vectors, scales, overlaps }
    }

    #[inline(always)]
    fn apply<S: Simd, const HEIGHT: usize>(&self, simd: S, strip: &mut [Vectors<S, HEIGHT>]) {
        let mut shares = [zero(simd); GROUP];
        for (line, entries) in strip.iter().zip(&self.vectors) {
            for at in 0..GROUP {
                shares[at] = plus_multiple(simd, shares[at], entries[at], *line);
            }
        }
        for at in 0..GROUP {
            for before in 0..at {
                shares[at] = plus_multiple(simd, shares[at], self.overlaps[at][before], shares[before]);
            }
            shares[at] = plus_multiple(simd, zero(simd), -self.scales[at], shares[at]);
        }
        for (line, entries) in strip.iter_mut().zip(&self.vectors) {
            let mut sum = *line;
            for at in 0..GROUP {
                sum = plus_multiple(simd, sum, entries[at], shares[at]);
            }
            *line = sum;
        }
    }
}

/// Takes these multiples of column `DONE` from the columns, and clears column `NEXT` above its pivot. Returns the
/// products of that column with all four.
#[inline(always)]
fn subtract<const DONE: usize, const NEXT: usize>(
    rows: &mut [[f64; GROUP]],
    shares: [f64; GROUP],
) -> [f64; GROUP] {
    let (above, rows) = rows.split_at_mut(NEXT.min(rows.len()));
    above.iter_mut().for_each(|row| row[NEXT] = 0.0);
    let step = |row: &mut [f64; GROUP], sums: &mut [f64; GROUP]| {
        let done = row[DONE];
        let new: [f64; GROUP] = std::array::from_fn(|at| row[at] - done * shares[at]);
        *sums = std::array::from_fn(|at| sums[at] + new[NEXT] * new[at]);
        *row = new;
    };
    let ((pairs, rest), mut sums) = (rows.as_chunks_mut::<2>(), [[0.0; GROUP]; 2]);
    for [first, second] in pairs {
        step(first, &mut sums[0]);
        step(second, &mut sums[1]);
    }
    rest.iter_mut().for_each(|row| step(row, &mut sums[0]));
    std::array::from_fn(|at| sums[0][at] + sums[1][at])
}

/// `strip = lower^-1 strip`.
#[inline(always)]
fn whiten<S: Simd, const HEIGHT: usize>(simd: S, lower: &Lower, strip: &mut [Vectors<S, HEIGHT>]) {
    // Most of an element's unknowns meet only some test components.
    let is_zero =
        |line: &&Vectors<S, HEIGHT>| cast_slice::<_, f64>(&line[..]).iter().all(|&value| value == 0.0);
    for first in (strip.iter().take_while(is_zero).count()..strip.len()).step_by(GROUP) {
        let count = GROUP.min(strip.len() - first);
        let (own, later) = strip[first..].split_at_mut(count);
        for at in 0..count {
            let column = lower.column(first + at);
            own[at] = plus_multiple(simd, zero(simd), column[0].recip(), own[at]);
            for below in at + 1..count {
                own[below] = plus_multiple(simd, own[below], -column[below - at], own[at]);
            }
        }
        if later.is_empty() {
            return;
        }
        let (mut solved, mut columns) = ([zero(simd); GROUP], [&[][..]; GROUP]);
        for at in 0..GROUP {
            solved[at] = plus_multiple(simd, zero(simd), -1.0, own[at]);
            columns[at] = &lower.column(first + at)[GROUP - at..][..later.len()];
        }
        for row in 0..later.len() {
            let mut sum = later[row];
            for at in 0..GROUP {
                sum = plus_multiple(simd, sum, columns[at][row], solved[at]);
            }
            later[row] = sum;
        }
    }
}

/// Lays the columns from `first` on side by side. It is compiled apart: wide vectors would make slow gather instructions.
#[inline(never)]
fn interleave(matrix: &Matrix, first: usize, width: usize, lines: &mut [f64]) {
    let count = width.min(matrix.columns() - first);
    if count < width {
        lines.fill(0.0);
    }
    for at in (0..count - count % GROUP).step_by(GROUP) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| matrix.column(first + at + step));
        for (line, (((a, b), c), d)) in lines.chunks_exact_mut(width).zip(a.iter().zip(b).zip(c).zip(d)) {
            line[at..at + GROUP].copy_from_slice(&[*a, *b, *c, *d]);
        }
    }
    for at in count - count % GROUP..count {
        lines
            .chunks_exact_mut(width)
            .zip(matrix.column(first + at))
            .for_each(|(line, value)| line[at] = *value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dense::{norm, product};

    fn wavy(rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |i, j| ((3 * i * i + 7 * i * j + j * j * j + 1) as f64).sin())
    }

    #[test]
    fn the_factor_squares_to_the_normal_equations_at_every_overlap() {
        for (rows, columns) in [(1, 1), (3, 9), (9, 3), (12, 12), (13, 25), (45, 18), (41, 70), (90, 37)] {
            let whitening = [rows / 2, rows / 3].map(|size| {
                let entries = wavy(size, size);
                Lower::of(
                    Matrix::from_fn(size, size, |i, j| entries[(i, j)] + 9.0 * f64::from(i == j)).view(),
                )
            });
            let mut matrix = wavy(rows, columns);
            // Zeros in front, and a column of nothing else.
            (0..columns).for_each(|at| {
                matrix.column_mut(at)[..if at == 5 { rows } else { rows.min(at / 3) }].fill(0.0)
            });
            let found = triangularise(&matrix, &whitening).square(columns);
            let at_once = whitened(&matrix, &whitening);
            for column in 0..columns {
                whitening[0].solve(&mut matrix.column_mut(column)[..rows / 2]);
                whitening[1].solve(&mut matrix.column_mut(column)[rows / 2..][..rows / 3]);
            }
            assert!((at_once.view() - matrix.view()).norm_max() < 1e-14, "{rows} x {columns}");
            let expected = product(matrix.view().transpose(), matrix.view());
            assert!((found.view() - expected.view()).norm_max() < 1e-13, "{rows} x {columns}");
        }
    }

    #[test]
    fn a_combination_that_nearly_cancels_keeps_its_length() {
        for (rows, count) in [(3, 2), (20, 7), (45, 18)] {
            let (first, mut weights) =
                (wavy(rows, count), (0..count).map(|at| (at as f64).cos()).collect::<Vec<_>>());
            let last = first.times(&weights);
            let entry = |i: usize, j: usize| {
                if j < count { first[(i, j)] } else { last[i] + 1e-10 * (i as f64).cos() }
            };
            let matrix = Matrix::from_fn(rows, count + 1, entry);
            weights.push(-1.0);
            let factor = triangularise(&matrix, &[]);
            let [whole, found] =
                [matrix.times(&weights), factor.transpose_times(&weights)].map(|own| norm(&own));
            assert!((found / whole - 1.0).abs() < 1e-4, "{found:e} is not {whole:e}");
            assert_eq!(dependent_column(&factor, count + 1), None);
        }
    }

    #[test]
    fn a_repeated_column_is_dependent() {
        let entries = wavy(9, 6);
        let factor = triangularise(&Matrix::from_fn(9, 7, |i, j| entries[(i, j % 5)]), &[]);
        assert_eq!(dependent_column(&factor, 7), Some(5));
    }
}
