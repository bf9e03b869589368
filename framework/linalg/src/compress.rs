//! Shortening the rows of a matrix without changing the length of any combination of them.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

use crate::Matrix;

/// The sums that run side by side, so that none waits for its own last step.
const CHAINS: usize = 4;

/// The lower triangle `L` with `L L^T = rows rows^T`, by modified Gram-Schmidt, whose triangle is as accurate
/// as Householder's and several times as fast on a few rows.
pub fn compress(rows: &Matrix) -> Matrix {
    pulp::Arch::new().dispatch(Compression(rows))
}

struct Compression<'a>(&'a Matrix);

impl WithSimd for Compression<'_> {
    type Output = Matrix;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Matrix {
        let (size, length, lanes) = (self.0.rows(), self.0.columns().next_multiple_of(CHAINS), S::F64_LANES);
        // Rows are padded at the front, which is finished first. Each group of them has its columns in turn.
        let padding = size.next_multiple_of(lanes) - size;
        let mut groups = vec![simd.splat_f64s(0.0); size.div_ceil(lanes) * length];
        interleave(self.0, padding, (lanes, length), cast_slice_mut(&mut groups));
        let (mut lower, mut pivot) = (Matrix::zeros(size, size), vec![0.0; length]);
        let mut products = vec![simd.splat_f64s(0.0); size.div_ceil(lanes)];
        for at in 0..size {
            let (first, lane) = ((padding + at) / lanes, (padding + at) % lanes);
            let later = &mut groups[first * length..];
            copy_lane(&cast_slice(later)[lane..], lanes, &mut pivot);
            for (product, group) in products[first..].iter_mut().zip(later.chunks_exact(length)) {
                *product = combine(simd, group, &pivot);
            }
            let of_rows: &[f64] = &cast_slice(&products)[padding + at..];
            if of_rows[0] < f64::MIN_POSITIVE {
                continue;
            }
            let (scale, share) = (of_rows[0].sqrt().recip(), simd.splat_f64s(-of_rows[0].recip()));
            lower.column_mut(at)[at..]
                .iter_mut()
                .zip(of_rows)
                .for_each(|(entry, product)| *entry = scale * product);
            for (&product, group) in products[first..].iter().zip(later.chunks_exact_mut(length)) {
                let shares = simd.mul_f64s(product, share);
                for (column, &value) in group.iter_mut().zip(&pivot) {
                    *column = simd.mul_add_e_f64s(simd.splat_f64s(value), shares, *column);
                }
            }
        }
        lower
    }
}

// The strided copies are compiled apart: with wide vectors they would become slow gather instructions.
#[inline(never)]
fn interleave(rows: &Matrix, padding: usize, (lanes, length): (usize, usize), groups: &mut [f64]) {
    for (index, group) in groups.chunks_exact_mut(lanes * length).enumerate() {
        let (skipped, first) = if index == 0 { (padding, 0) } else { (0, index * lanes - padding) };
        for (column, vector) in group.chunks_exact_mut(lanes).take(rows.columns()).enumerate() {
            vector[skipped..].copy_from_slice(&rows.column(column)[first..][..lanes - skipped]);
        }
    }
}

#[inline(never)]
fn copy_lane(values: &[f64], lanes: usize, lane: &mut [f64]) {
    lane.iter_mut().enumerate().for_each(|(at, value)| *value = values[at * lanes]);
}

/// The sum of these vectors with these factors.
#[inline(always)]
fn combine<S: Simd>(simd: S, vectors: &[S::f64s], factors: &[f64]) -> S::f64s {
    let mut sums = [simd.splat_f64s(0.0); CHAINS];
    for (vectors, factors) in vectors.as_chunks::<CHAINS>().0.iter().zip(factors.as_chunks::<CHAINS>().0) {
        for at in 0..CHAINS {
            sums[at] = simd.mul_add_e_f64s(simd.splat_f64s(factors[at]), vectors[at], sums[at]);
        }
    }
    simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dense::norm;

    #[test]
    fn a_combination_that_nearly_cancels_keeps_its_length() {
        for (size, length) in [(2, 3), (7, 20), (18, 45)] {
            let first = Matrix::from_fn(size, length, |i, j| ((3 * i * i + 7 * i * j + j) as f64).sin());
            let mut weights: Vec<f64> = (0..size).map(|at| (at as f64).cos()).collect();
            let last = first.transpose_times(&weights);
            let entry = |i: usize, j: usize| {
                if i < size { first[(i, j)] } else { last[j] + 1e-10 * (j as f64).cos() }
            };
            let rows = Matrix::from_fn(size + 1, length, entry);
            weights.push(-1.0);
            let [whole, compressed] =
                [&rows, &compress(&rows)].map(|rows| norm(&rows.transpose_times(&weights)));
            assert!((compressed / whole - 1.0).abs() < 1e-4, "{compressed:e} is not {whole:e}");
        }
    }
}
