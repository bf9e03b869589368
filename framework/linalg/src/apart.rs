//! The triangular factor of a least-squares problem that falls apart, as the two parts of a complex one often do.

use std::ops::Range;

use crate::dense::triangularise;
use crate::{Lower, Matrix};

/// Some of the whitening's blocks, and the columns that they have entries in.
struct Part {
    blocks: Vec<usize>,
    is_met: Vec<bool>,
}

/// [`triangularise`], a part at a time where the blocks of `whitening` share no column but the last. Two equal parts
/// take a quarter of the work. The blocks must cover all rows.
pub fn triangularise_apart(matrix: &Matrix, whitening: &[Lower]) -> Lower {
    let last = matrix.columns() - 1;
    let spans =
        whitening.iter().scan(0, |end, block| Some(std::mem::replace(end, *end + block.rows())..*end));
    let spans: Vec<Range<usize>> = spans.collect();
    let mut parts: Vec<Part> = Vec::new();
    for (block, rows) in spans.iter().enumerate() {
        let is_met = (0..last).map(|at| matrix.column(at)[rows.clone()].iter().any(|&entry| entry != 0.0));
        let mut own = Part { blocks: vec![block], is_met: is_met.collect() };
        while let Some(at) =
            parts.iter().position(|other| other.is_met.iter().zip(&own.is_met).any(|(a, b)| a & b))
        {
            let other = parts.swap_remove(at);
            own.blocks.extend(other.blocks);
            own.is_met.iter_mut().zip(other.is_met).for_each(|(own, other)| *own |= other);
        }
        parts.push(own);
    }
    let height = |part: &Part| part.blocks.iter().map(|&block| spans[block].len()).sum::<usize>();
    let columns = |part: &Part| (0..=last).filter(|&at| at == last || part.is_met[at]).collect::<Vec<_>>();
    if parts.len() < 2 || matrix.rows() <= last || parts.iter().any(|part| height(part) < columns(part).len())
    {
        return triangularise(matrix, whitening);
    }

    let (mut factor, mut rest) = (Lower::zeros(last + 1, last + 1), 0.0f64);
    for part in &parts {
        let columns = columns(part);
        let mut own = Matrix::zeros(height(part), columns.len());
        for (at, &column) in columns.iter().enumerate() {
            let entries = part.blocks.iter().flat_map(|&block| &matrix.column(column)[spans[block].clone()]);
            own.column_mut(at).iter_mut().zip(entries).for_each(|(own, entry)| *own = *entry);
        }
        let blocks: Vec<Lower> = part.blocks.iter().map(|&block| whitening[block].clone()).collect();
        let own = triangularise(&own, &blocks);
        for (at, &column) in columns[..columns.len() - 1].iter().enumerate() {
            let target = factor.column_mut(column);
            columns[at..].iter().zip(own.column(at)).for_each(|(&row, &entry)| target[row - column] = entry);
        }
        rest = rest.hypot(own.column(columns.len() - 1)[0]);
    }
    factor.column_mut(last)[0] = rest;
    factor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_give_the_square_that_the_whole_does() {
        let wavy = |i: usize, j: usize| ((3 * i * i + 7 * i * j + j) as f64).sin();
        // The first and the last block meet the even columns, the middle one the odd; none meets column 4.
        let is_met = |i: usize, j: usize| j == 8 || j != 4 && (5..12).contains(&i) == (j % 2 == 1);
        let matrix = Matrix::from_fn(15, 9, |i, j| if is_met(i, j) { wavy(i, j) } else { 0.0 });
        let block =
            |size| Lower::of(Matrix::from_fn(size, size, |i, j| wavy(i, j) + f64::from(i == j) * 3.0).view());
        let [apart, whole] =
            [triangularise_apart, triangularise].map(|factor| factor(&matrix, &[5, 7, 3].map(block)));
        assert_eq!(apart.column(0)[1], 0.0);
        let [apart, whole] = [apart, whole].map(|factor| factor.square(9));
        assert!((0..81).all(|at| (apart[(at / 9, at % 9)] - whole[(at / 9, at % 9)]).abs() < 1e-13));
    }
}
