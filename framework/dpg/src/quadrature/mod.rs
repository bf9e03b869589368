//! Adaptive quadrature for data that are far sharper than an element.
//!
//! A cell is judged by probes just inside its ends, where the function is compared with the
//! interpolant through the Gauss points. A layer too thin to reach any Gauss point is seen there.

mod side;
mod triangle;

pub(crate) use side::SideRule;
pub(crate) use triangle::{Cell, Sampler};

/// How far inside its ends a cell is probed, in reference coordinates.
const PROBE_OFFSET: f64 = 1e-9;

/// A cell is this many probe offsets wide at least, so that the probes stay outside the Gauss points.
const LEAST_WIDTH: f64 = 2048.0;

/// The round-off in a function's values, relative to their size.
const NOISE: f64 = 1e-13;

fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}

/// Splits the cell of the largest defect until the defects add up to the tolerance or there are `limit` cells.
fn refine<C>(
    root: C,
    tolerance: f64,
    limit: usize,
    defect: impl Fn(&C) -> f64,
    split: impl Fn(&C) -> crate::Result<[C; 2]>,
) -> crate::Result<Vec<C>> {
    let mut cells = vec![root];
    while cells.len() < limit && cells.iter().map(&defect).sum::<f64>() > tolerance {
        let worst =
            (0..cells.len()).max_by(|&a, &b| defect(&cells[a]).total_cmp(&defect(&cells[b]))).unwrap_or(0);
        let halves = split(&cells.swap_remove(worst))?;
        cells.extend(halves);
    }
    Ok(cells)
}

fn halves([low, high]: [f64; 2]) -> [[f64; 2]; 2] {
    [[low, low.midpoint(high)], [low.midpoint(high), high]]
}
