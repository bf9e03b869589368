//! Telling from its points where a closed spline has corners at its ends.

use std::f64::consts::FRAC_PI_4;

use hpdpg_mesh::{Point, Segment};

/// At a corner, the polygon of the points turns this many times as much as beside it.
const CONTRAST: f64 = 3.0;

/// The corners among the last, the first and the second point of a ring. A sharp trailing edge is the first, and a
/// blunt one is the first with one or both of the others.
pub(super) fn corners(ring: &[Point]) -> Vec<usize> {
    let index = |step: isize| step.rem_euclid(ring.len() as isize) as usize;
    let turn = |step: isize| {
        let [before, after] =
            [step - 1, step].map(|from| Segment([ring[index(from)], ring[index(from + 1)]]));
        before.direction().angle(&after.direction())
    };
    let is_beside = |sense: isize| turn(sense) > FRAC_PI_4.max(CONTRAST * turn(2 * sense));
    let mut corners: Vec<isize> = [-1, 1].into_iter().filter(|&sense| is_beside(sense)).collect();
    let smooth = [-1, 1].map(|sense| if is_beside(sense) { 2 * sense } else { sense });
    if turn(0) > CONTRAST * turn(smooth[0]).max(turn(smooth[1])) {
        corners.push(0);
    }
    corners.into_iter().map(index).collect()
}
