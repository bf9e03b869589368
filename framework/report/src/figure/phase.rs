//! The parts of a triangle on which an angle lies in each band of a turn.

use std::f64::consts::{PI, TAU};

use hpdpg_mesh::{Point, Triangle};

use super::contour::Lattice;
use super::map::BANDS;
use super::view::{CORNERS, cut};
use crate::curves::range;

const WIDTH: f64 = TAU / BANDS as f64;
/// Where the first band begins. The phases of real numbers are in the middle of theirs.
const START: f64 = -PI - WIDTH / 2.0;
/// Neighbouring samples that differ by more may have a zero between them, at which the phase does jump.
const STEEPEST: f64 = 0.75 * PI;

/// A sample below this share of a neighbour's modulus is as good as a zero, as on a soft wall, and its angle is noise.
const FAINT: f64 = 0.05;

/// Gives polygons of the unit triangle with their layers, of which the higher cover the lower. The layer `k` has
/// the angles around `-pi + k WIDTH`, and may be past a whole turn.
pub(super) fn bands(
    lattice: &Lattice,
    angles: &[f64],
    moduli: &[f64],
    mut paint: impl FnMut(usize, &[Point]),
) {
    let Some((angles, [low, high])) = unwrapped(lattice, &without_noise(lattice, angles, moduli)) else {
        return lattice.cells.iter().for_each(|cell| {
            sectors(
                Triangle(cell.map(|at| lattice.points[at])),
                cell.map(|at| (moduli[at], angles[at])),
                &mut paint,
            );
        });
    };
    let start = START + TAU * ((low - START) / TAU).floor();
    let [first, last] = [low, high].map(|angle| ((angle - start) / WIDTH) as usize);
    paint(first, &CORNERS);
    for layer in first + 1..=last {
        lattice.outlines(&angles, start + layer as f64 * WIDTH, |points| paint(layer, points));
    }
}

/// Each faint sample gets the angle of its strongest neighbour.
fn without_noise(lattice: &Lattice, angles: &[f64], moduli: &[f64]) -> Vec<f64> {
    let mut sources: Vec<_> = (0..angles.len()).collect();
    for cell in &lattice.cells {
        for (&at, &other) in cell.iter().flat_map(|at| cell.iter().map(move |other| (at, other))) {
            if moduli[at] < FAINT * moduli[other] && moduli[other] > moduli[sources[at]] {
                sources[at] = other;
            }
        }
    }
    sources.into_iter().map(|source| angles[source]).collect()
}

/// The angles with whole turns added so that they have no jump, and their range, if there are such.
fn unwrapped(lattice: &Lattice, angles: &[f64]) -> Option<(Vec<f64>, [f64; 2])> {
    let nearest = |angle: f64, to: f64| angle - TAU * ((angle - to) / TAU).round();
    let mut lifted = vec![f64::NAN; angles.len()];
    lifted[0] = nearest(angles[0], 0.0);
    // The first corner of each cell is one of an earlier cell.
    for &[a, b, c] in &lattice.cells {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            if lifted[to].is_nan() {
                lifted[to] = nearest(angles[to], lifted[from]);
            }
            if (lifted[to] - lifted[from]).abs() > STEEPEST {
                return None;
            }
        }
    }
    range(lifted.iter().copied()).map(|range| (lifted, range))
}

/// The bands of the argument of the linear function with these moduli and angles at the corners of a cell.
fn sectors(cell: Triangle, values: [(f64, f64); 3], paint: &mut impl FnMut(usize, &[Point])) {
    let beyond = |band: usize| {
        let [a, b, c] = values.map(|(modulus, angle)| modulus * (angle - START - band as f64 * WIDTH).sin());
        move |[s, t]: Point| a + s * (b - a) + t * (c - a)
    };
    for band in 0..BANDS {
        let next = beyond(band + 1);
        let sector = cut(&cut(&CORNERS, beyond(band)), |point| -next(point));
        if !sector.is_empty() {
            paint(band, &sector.into_iter().map(|point| cell.point(point)).collect::<Vec<_>>());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn angle([re, im]: Point) -> f64 {
        im.atan2(re)
    }

    /// The middle of the band that is seen at a point.
    fn seen(field: impl Fn(Point) -> Point, [x, y]: Point) -> f64 {
        let lattice = Lattice::new(12);
        let values = lattice.points.iter().map(|&point| field(point));
        let (angles, moduli): (Vec<_>, Vec<_>) = values.map(|z| (angle(z), z[0].hypot(z[1]))).unzip();
        let mut windings = [0; 8 * BANDS];
        bands(&lattice, &angles, &moduli, |layer, polygon| {
            for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                if (a[1] <= y) != (b[1] <= y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) > x {
                    windings[layer] += if b[1] > a[1] { 1 } else { -1 };
                }
            }
        });
        -PI + windings.iter().rposition(|&winding| winding != 0).unwrap() as f64 * WIDTH
    }

    #[test]
    fn each_point_has_the_colour_of_its_phase_across_the_jump_and_beside_zeros() {
        let wave = |[s, t]: Point| [(14.0 * s - 5.0 * t).cos(), (14.0 * s - 5.0 * t).sin()];
        let vortex = |[s, t]: Point| [s - 0.36, t - 0.31];
        let standing = |[s, _]: Point| [s - 0.39, 0.0];
        let wall = |[s, t]: Point| [t, 1e-6 * (40.0 * s).sin()];
        for field in [wave, vortex, standing, wall] {
            let points =
                (0..20).flat_map(|i| (0..19 - i).map(move |j| [i, j].map(|k| 0.013 + f64::from(k) / 20.0)));
            for point in points {
                let error = seen(field, point) - angle(field(point));
                assert!(error.cos() > (0.51 * WIDTH).cos(), "{error} at {point:?}");
            }
        }
    }
}
