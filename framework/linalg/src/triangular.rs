//! Triangular solves with many right-hand sides.
//!
//! At element sizes faer's recursion spends most of its time in tiny products. Here the right-hand
//! sides are transposed, a tile at a time, so that each lies in one vector lane; those that are zero,
//! as many of an element's are, are skipped.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef, Par};
use pulp::{Simd, WithSimd};

/// The rows solved at a time.
const BLOCK: usize = 4;

/// Beyond this size a tile leaves the cache, and faer is as fast.
const MAX_SIZE: usize = 320;

/// `right = lower^-1 right`.
pub fn solve_lower(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    solve(lower, right, &[Direction::Forward]);
}

/// `right = lower^-T right`.
pub fn solve_lower_transposed(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    solve(lower, right, &[Direction::Backward]);
}

/// `right = (lower lower^T)^-1 right`.
pub fn solve_cholesky(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    solve(lower, right, &[Direction::Forward, Direction::Backward]);
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

fn solve(lower: MatRef<'_, f64>, mut right: MatMut<'_, f64>, directions: &[Direction]) {
    if lower.nrows() <= MAX_SIZE && right.ncols() > 2 {
        return pulp::Arch::new().dispatch(Tiled { lower, right, directions });
    }
    for direction in directions {
        match direction {
            Direction::Forward => solve_lower_triangular_in_place(lower, right.rb_mut(), Par::Seq),
            Direction::Backward => {
                solve_upper_triangular_in_place(lower.transpose(), right.rb_mut(), Par::Seq)
            }
        }
    }
}

/// For each block of rows, its columns up to and through the diagonal block, whose diagonal is inverted.
/// The size is padded with the identity. Backwards, rows and columns count from the padded end.
#[inline(never)]
fn pack(lower: MatRef<'_, f64>, direction: Direction) -> Vec<[f64; BLOCK]> {
    let (size, padded) = (lower.nrows(), lower.nrows().next_multiple_of(BLOCK));
    let (matrix, skipped) = match direction {
        Direction::Forward => (lower, 0),
        Direction::Backward => (lower.transpose().reverse_rows_and_cols(), padded - size),
    };
    let mut packed = vec![[0.0; BLOCK]; padded * (padded + BLOCK) / (2 * BLOCK)];
    for row in 0..padded {
        let (first, lane) = (row - row % BLOCK, row % BLOCK);
        let block = &mut packed[first * (first + BLOCK) / (2 * BLOCK)..][..=row];
        block[row][lane] = 1.0;
        if (skipped..size + skipped).contains(&row) {
            block[skipped..]
                .iter_mut()
                .zip(matrix.row(row - skipped).iter())
                .for_each(|(entries, &entry)| entries[lane] = entry);
            block[row][lane] = block[row][lane].recip();
        }
    }
    packed
}

struct Tiled<'a, 'b> {
    lower: MatRef<'a, f64>,
    right: MatMut<'b, f64>,
    directions: &'a [Direction],
}

impl WithSimd for Tiled<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let mut passes = Vec::new();
        for &direction in self.directions {
            passes.push((direction, pack(self.lower, direction)));
        }
        let is_used = |&column: &usize| self.right.rb().col(column).iter().any(|&value| value != 0.0);
        let used: Vec<usize> = (0..self.right.ncols()).filter(is_used).collect();
        let lanes = size_of::<S::f64s>() / size_of::<f64>();
        // A block of a tile stays in registers; only the widest vectors come with 32 of them.
        for columns in used.chunks(lanes * if lanes == 8 { 4 } else { 3 }) {
            match columns.len().div_ceil(lanes) {
                1 => solve_tile::<S, 1>(simd, &passes, self.right.rb_mut(), columns),
                2 => solve_tile::<S, 2>(simd, &passes, self.right.rb_mut(), columns),
                3 => solve_tile::<S, 3>(simd, &passes, self.right.rb_mut(), columns),
                _ => solve_tile::<S, 4>(simd, &passes, self.right.rb_mut(), columns),
            }
        }
    }
}

/// Solves for these columns, which fill `WIDTH` vectors.
#[inline(always)]
fn solve_tile<S: Simd, const WIDTH: usize>(
    simd: S,
    passes: &[(Direction, Vec<[f64; BLOCK]>)],
    mut right: MatMut<'_, f64>,
    columns: &[usize],
) {
    let mut tile = vec![simd.splat_f64s(0.0); WIDTH * right.nrows().next_multiple_of(BLOCK)];
    let stride = WIDTH * size_of::<S::f64s>() / size_of::<f64>();
    gather(right.rb(), columns, pulp::bytemuck::cast_slice_mut(&mut tile), stride);
    for (direction, packed) in passes {
        let rows = tile.as_chunks_mut::<WIDTH>().0;
        if *direction == Direction::Backward {
            rows.reverse();
        }
        substitute(simd, packed, rows);
        if *direction == Direction::Backward {
            rows.reverse();
        }
    }
    scatter(pulp::bytemuck::cast_slice(&tile), stride, columns, right.rb_mut());
}

// The transpositions are compiled apart: with wide vectors they would become slow gather instructions.
#[inline(never)]
fn gather(right: MatRef<'_, f64>, columns: &[usize], tile: &mut [f64], stride: usize) {
    for (lane, &column) in columns.iter().enumerate() {
        tile.chunks_exact_mut(stride)
            .zip(right.col(column).iter())
            .for_each(|(row, &value)| row[lane] = value);
    }
}

#[inline(never)]
fn scatter(tile: &[f64], stride: usize, columns: &[usize], mut right: MatMut<'_, f64>) {
    for (lane, &column) in columns.iter().enumerate() {
        tile.chunks_exact(stride)
            .zip(right.rb_mut().col_mut(column).iter_mut())
            .for_each(|(row, value)| *value = row[lane]);
    }
}

#[inline(always)]
fn substitute<S: Simd, const WIDTH: usize>(
    simd: S,
    mut packed: &[[f64; BLOCK]],
    rows: &mut [[S::f64s; WIDTH]],
) {
    for first in (0..rows.len()).step_by(BLOCK) {
        let (solved, rest) = rows.split_at_mut(first);
        // Named one by one, so that they stay in registers.
        let [mut a, mut b, mut c, mut d] = [[simd.splat_f64s(0.0); WIDTH]; BLOCK];
        for (entries, &row) in packed.iter().zip(&*solved) {
            a = plus_multiple(simd, a, entries[0], row);
            b = plus_multiple(simd, b, entries[1], row);
            c = plus_multiple(simd, c, entries[2], row);
            d = plus_multiple(simd, d, entries[3], row);
        }
        let (diagonal, own) = (&packed[first..][..BLOCK], &mut rest[..BLOCK]);
        for (at, mut sum) in [a, b, c, d].into_iter().enumerate() {
            for (entries, &row) in diagonal.iter().zip(&own[..at]) {
                sum = plus_multiple(simd, sum, entries[at], row);
            }
            for (value, sum) in own[at].iter_mut().zip(sum) {
                *value = simd.mul_f64s(simd.sub_f64s(*value, sum), simd.splat_f64s(diagonal[at][at]));
            }
        }
        packed = &packed[first + BLOCK..];
    }
}

#[inline(always)]
fn plus_multiple<S: Simd, const WIDTH: usize>(
    simd: S,
    mut sum: [S::f64s; WIDTH],
    factor: f64,
    row: [S::f64s; WIDTH],
) -> [S::f64s; WIDTH] {
    for at in 0..WIDTH {
        sum[at] = simd.mul_add_e_f64s(simd.splat_f64s(factor), row[at], sum[at]);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;
    use crate::dense::product;

    #[test]
    fn each_solve_undoes_its_product_at_every_padding() {
        for (size, columns) in [(1, 3), (6, 1), (7, 9), (13, 20), (30, 45), (MAX_SIZE + 1, 4)] {
            let entry = |i: usize, j: usize| ((3 * i + 7 * j * j) as f64).sin();
            let lower = Matrix::from_fn(size, size, |i, j| {
                if j <= i { entry(i, j) + f64::from(i == j) * 20.0 } else { 0.0 }
            });
            let expected = Matrix::from_fn(size, columns, |i, j| if j % 4 == 1 { 0.0 } else { entry(j, i) });
            let (lower, upper) = (lower.view(), lower.view().transpose());
            let mut found = [
                product(lower, expected.view()),
                product(upper, expected.view()),
                product(lower, product(upper, expected.view()).view()),
            ];
            solve_lower(lower, found[0].view_mut());
            solve_lower_transposed(lower, found[1].view_mut());
            solve_cholesky(lower, found[2].view_mut());
            for found in found {
                assert!((found.view() - expected.view()).norm_max() < 1e-12, "size {size}");
            }
        }
    }
}
