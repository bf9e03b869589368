//! The slopes of a cubic through a row of values.
//!
//! Those of the not-a-knot spline give fourth order and a continuous curvature. They are kept within `m / 2` and
//! `3 m`, for the lesser secant `m` beside a node. The upper limit makes each piece monotone. The lower one keeps a law
//! that rises strictly from getting a zero slope where the spline rings beside a knee.

/// The slopes with which each piece is monotone.
pub(super) fn monotone(nodes: &[f64], values: &[f64]) -> Vec<f64> {
    let (secants, free) = (secants(nodes, values), spline(nodes, values));
    let (mut slopes, last) = (free.clone(), nodes.len() - 1);
    let within = |slope: f64, secant: f64, least: f64| {
        secant.signum() * (secant.signum() * slope).max(least * secant.abs()).min(3.0 * secant.abs())
    };
    for (at, pair) in secants.windows(2).enumerate() {
        let lesser = if pair[0].abs() < pair[1].abs() { pair[0] } else { pair[1] };
        let turns = pair[0].signum() != pair[1].signum();
        slopes[at + 1] = if turns { 0.0 } else { within(free[at + 1], lesser, 0.5) };
    }
    for (end, next, secant) in [(0, 1, secants[0]), (last, last - 1, secants[last - 1])] {
        // A spline that starts off backwards is ringing, unless the data start flat, as a parabola does.
        let rings = free[end] / secant < -0.5 || slopes[next] != free[next];
        slopes[end] = within(free[end], secant, if rings { 0.5 } else { 0.0 });
    }
    slopes
}

/// The slopes of the spline whose first two pieces are one cubic, as are its last two.
pub(super) fn spline(nodes: &[f64], values: &[f64]) -> Vec<f64> {
    let (d, h) = (secants(nodes, values), nodes.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let last = d.len();
    if last == 1 {
        return vec![d[0]; 2];
    }
    if last == 2 {
        let bend = (d[1] - d[0]) / (h[0] + h[1]);
        return vec![d[0] - bend * h[0], d[0] + bend * h[0], d[1] + bend * h[1]];
    }
    // The rows of a tridiagonal system: below, on and above the diagonal, and the right side.
    let end = |outer: usize, inner: usize| {
        let share = h[outer] / (h[outer] + h[inner]);
        (1.0 - share, (2.0 + share) * (1.0 - share) * d[outer] + share * share * d[inner])
    };
    let (first, closing) = (end(0, 1), end(last - 1, last - 2));
    let mut rows = vec![[0.0, first.0, 1.0, first.1]];
    rows.extend((1..last).map(|at| {
        let share = h[at] / (h[at - 1] + h[at]);
        [share, 2.0, 1.0 - share, 3.0 * (share * d[at - 1] + (1.0 - share) * d[at])]
    }));
    rows.push([1.0, closing.0, 0.0, closing.1]);
    for at in 1..=last {
        let factor = rows[at][0] / rows[at - 1][1];
        rows[at][1] -= factor * rows[at - 1][2];
        rows[at][3] -= factor * rows[at - 1][3];
    }
    let mut slopes = vec![0.0; last + 2];
    for (at, [_, diagonal, above, right]) in rows.into_iter().enumerate().rev() {
        slopes[at] = (right - above * slopes[at + 1]) / diagonal;
    }
    slopes.truncate(last + 1);
    slopes
}

fn secants(nodes: &[f64], values: &[f64]) -> Vec<f64> {
    nodes
        .windows(2)
        .zip(values.windows(2))
        .map(|(at, value)| (value[1] - value[0]) / (at[1] - at[0]))
        .collect()
}
