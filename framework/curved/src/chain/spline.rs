//! Curves through points.
//!
//! Between corners the curve is the cubic spline in the length of the chords, with not-a-knot ends or periodic. Its
//! third derivative jumps at each point, so each would have to be a vertex. Where there are many, one polynomial
//! therefore replaces several spans. It passes through the same points, has the same tangents at its ends, and
//! differs from the spline by less than the spline's own error, `5 h^4 |c''''| / 384`.

use std::f64::consts::PI;

use hpdpg_mesh::polygon::MAX_POINTS;
use hpdpg_mesh::{Point, Segment};
use nalgebra::{DMatrix, DVector};

use super::link::{Link, MAX_TURN};
use super::{COINCIDENT, Chain, seam, size_of};
use crate::bend::Bend;
use crate::{CurveError, Result, Vector};

/// A spline of this many points or fewer keeps all its spans.
const FEW: usize = 32;

/// The most spans that one polynomial replaces. With two terms for each, it is within the degree of a [`Bend`].
const MAX_SPANS: usize = 12;

/// The polynomial is fitted at this many Chebyshev points.
const SAMPLES: usize = 64;

/// An end's influence on the slopes at least halves with each point, so it is round-off after this many.
const REACH: usize = 54;

/// How often a span may be halved until its parts are short arcs.
const MAX_HALVINGS: usize = 12;

/// A corner may be stated this far from its point, as a share of the curve's size.
const CORNER_SLACK: f64 = 1e-3;

/// How the ends of a closed spline meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// With one tangent and one curvature.
    Smooth,
    /// In a corner; or, if they are apart, in the corners of a straight side.
    Corner,
}

/// A curve through points.
#[derive(Clone, Debug, Default)]
pub struct Spline {
    /// The points in order. The curve is closed if the last repeats the first.
    pub points: Vec<Point>,
    /// Those of them where the tangent may jump.
    pub corners: Vec<Point>,
    /// By default, the points tell.
    pub ends: Option<Ends>,
    /// Whether it is closed even if the last point does not repeat the first.
    pub is_loop: bool,
}

impl Spline {
    /// The curve, unless the points make none.
    pub fn chain(&self) -> Result<Chain> {
        let size = size_of(self.points.clone());
        let are_one = |a: Point, b: Point| Segment([a, b]).length() <= COINCIDENT * size;
        let mut points = self.points.clone();
        points.dedup_by(|a, b| are_one(*a, *b));
        let is_repeated = points.len() > 1 && are_one(points[0], points[points.len() - 1]);
        points.truncate(points.len() - usize::from(is_repeated));
        let (count, is_closed) = (points.len(), is_repeated || self.is_loop);
        let least = if is_closed { 3 } else { 2 };
        if !(least..=MAX_POINTS).contains(&count) {
            return Err(CurveError::PointCount { least, found: count });
        }
        let mut corners = match self.ends {
            _ if !is_closed => vec![0, count - 1],
            Some(Ends::Smooth) => Vec::new(),
            Some(Ends::Corner) if is_repeated => vec![0],
            Some(Ends::Corner) => vec![0, count - 1],
            None => seam::corners(&points),
        };
        for &at in &self.corners {
            let distances = points.iter().map(|&point| Segment([point, at]).length()).enumerate();
            let nearest =
                distances.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|near| near.1 <= CORNER_SLACK * size);
            corners.push(nearest.ok_or(CurveError::StrayCorner { at })?.0);
        }
        corners.sort_unstable();
        corners.dedup();
        corners.extend(corners.first().filter(|_| is_closed).map(|first| first + count));
        let around = |from: usize, to: usize| (from..=to).map(|index| points[index % count]).collect();
        let mut stretches: Vec<_> =
            corners.array_windows().map(|&[from, to]| Cubic::new(around(from, to))).collect();
        if stretches.is_empty() {
            let start = REACH * count;
            let Cubic { points, slopes } = Cubic::new(around(start - REACH, start + count + REACH));
            let own = REACH..=REACH + count;
            stretches.push(Cubic { points: points[own.clone()].into(), slopes: slopes[own].into() });
        }
        let mut links = Vec::new();
        for cubic in stretches {
            let (mut from, last) = (0, cubic.points.len() - 1);
            while from < last {
                let most = if count > FEW { last.min(from + MAX_SPANS) } else { from };
                let joined = (from + 2..=most).rev().find_map(|to| Some((to, cubic.joined(from, to)?)));
                let (to, link) = joined.unwrap_or_else(|| (from + 1, cubic.span(from)));
                push_short_arcs(link, MAX_HALVINGS, &mut links)?;
                from = to;
            }
        }
        Ok(Chain::new(links, None))
    }
}

fn push_short_arcs(link: Link, halvings: usize, links: &mut Vec<Link>) -> Result<()> {
    if link.turn() <= MAX_TURN {
        links.push(link);
        return Ok(());
    }
    let halvings = halvings.checked_sub(1).ok_or(CurveError::DoublesBack { at: link.point(0.5) })?;
    link.halves().into_iter().try_for_each(|half| push_short_arcs(half, halvings, links))
}

/// A cubic spline, by its points and its derivatives there.
struct Cubic {
    points: Vec<Point>,
    slopes: Vec<Vector>,
}

impl Cubic {
    /// With not-a-knot ends: a line through two points, and a parabola through three.
    fn new(points: Vec<Point>) -> Self {
        let chords = points.array_windows().map(|&ends| Segment(ends));
        let (h, d): (Vec<f64>, Vec<Vector>) =
            chords.map(|chord| (chord.length(), chord.direction().normalize())).unzip();
        let last = h.len() - 1;
        // The factors of an end's own slope and of the next one, and the right-hand side.
        let end = |own: usize, next: usize| match h.len() {
            1 => (1.0, 0.0, d[own]),
            2 => (1.0, 1.0, 2.0 * d[own]),
            _ => {
                let both = h[own] + h[next];
                (h[next], both, ((h[own] + 2.0 * both) * h[next] * d[own] + h[own] * h[own] * d[next]) / both)
            }
        };
        let (first, end) = (end(0, 1), end(last, last.saturating_sub(1)));
        let mut rows = vec![([0.0, first.0, first.1], first.2)];
        rows.extend(
            (1..=last).map(|i| {
                ([h[i], 2.0 * (h[i - 1] + h[i]), h[i - 1]], 3.0 * (h[i] * d[i - 1] + h[i - 1] * d[i]))
            }),
        );
        rows.push(([end.1, end.0, 0.0], end.2));
        for i in 1..rows.len() {
            let ([_, diagonal, upper], right) = rows[i - 1];
            let factor = rows[i].0[0] / diagonal;
            rows[i].0[1] -= factor * upper;
            rows[i].1 -= factor * right;
        }
        let mut slopes = vec![Vector::zeros(); rows.len() + 1];
        for (i, &([_, diagonal, upper], right)) in rows.iter().enumerate().rev() {
            slopes[i] = (right - upper * slopes[i + 1]) / diagonal;
        }
        slopes.pop();
        Self { points, slopes }
    }

    fn chord(&self, from: usize, to: usize) -> Segment {
        Segment([self.points[from], self.points[to]])
    }

    /// The values at -1 and 1 of the series `k` that has the spline's tangents at the ends of a stretch of a length.
    fn end_values(&self, from: usize, to: usize, length: f64) -> [Vector; 2] {
        let chord = self.chord(from, to).direction();
        [length * self.slopes[from] - chord, chord - length * self.slopes[to]]
    }

    fn span(&self, from: usize) -> Link {
        let chord = self.chord(from, from + 1);
        let [start, end] = self.end_values(from, from + 1, chord.length());
        Link { chord, bend: Bend::from_terms(vec![0.5 * (start + end), 0.25 * (end - start)]) }
    }

    /// One polynomial for the spans between two points, of the least degree that keeps it close to them.
    fn joined(&self, from: usize, to: usize) -> Option<Link> {
        let spans: Vec<Link> = (from..to).map(|span| self.span(span)).collect();
        if spans.iter().map(Link::turn).sum::<f64>() > MAX_TURN {
            return None;
        }
        let length: f64 = spans.iter().map(|span| span.chord.length()).sum();
        let mut knots = vec![0.0];
        spans.iter().for_each(|span| knots.push(knots[knots.len() - 1] + span.chord.length() / length));
        let chord = self.chord(from, to);
        let offset = |t: f64| {
            let span = knots[1..spans.len()].partition_point(|&knot| knot <= t);
            let point = spans[span].point((t - knots[span]) / (knots[span + 1] - knots[span]));
            Segment([chord.point(t), point]).direction()
        };
        // The jump in the third derivative, over the width of a span, stands for the fourth.
        let third = |span: &Link| -24.0 * span.bend.at(0.0).1 / (2.0 * span.chord.length().powi(3));
        let error = |[a, b]: &[Link; 2]| {
            5.0 / 384.0 * (third(a) - third(b)).norm() * a.chord.length().midpoint(b.chord.length()).powi(3)
        };
        let tolerance = spans.array_windows().map(error).fold(1e-12 * length, f64::max);
        let [start, end] = self.end_values(from, to, length);
        let inner = knots[1..spans.len()].iter().map(|&t| (t, offset(t) / (t * (1.0 - t))));
        let conditions: Vec<_> = inner.chain([(0.0, start), (1.0, end)]).collect();
        let nodes = (0..SAMPLES).map(|node| 0.5 + 0.5 * (PI * (node as f64 + 0.5) / SAMPLES as f64).cos());
        let samples: Vec<_> = nodes.map(|t| (t, offset(t))).collect();
        let bends =
            (conditions.len()..=2 * conditions.len()).filter_map(|terms| fit(terms, &conditions, &samples));
        bends.map(|bend| Link { chord, bend }).find(|link| {
            samples.iter().all(|&(t, offset)| (link.bend.offset(t) - offset).norm() <= tolerance)
                && link.turn() <= MAX_TURN
        })
    }
}

/// Of the series `k` that take some values, the one whose `t (1 - t) k` is nearest to some offsets, by least squares.
fn fit(terms: usize, values: &[(f64, Vector)], offsets: &[(f64, Vector)]) -> Option<Bend> {
    let basis = |t: f64| {
        let pairs = std::iter::successors(Some((1.0, 0.0)), |&(this, before)| {
            Some(((4.0 * t - 2.0) * this - before, this))
        });
        DVector::from_iterator(terms, pairs.map(|(this, _)| this).take(terms))
    };
    let size = terms + values.len();
    let (mut matrix, mut right) = (DMatrix::zeros(size, size), DMatrix::zeros(size, 2));
    for &(t, offset) in offsets {
        let row = t * (1.0 - t) * basis(t);
        for i in 0..terms {
            (0..terms).for_each(|j| matrix[(i, j)] += row[i] * row[j]);
            (0..2).for_each(|axis| right[(i, axis)] += row[i] * offset[axis]);
        }
    }
    for (&(t, value), multiplier) in values.iter().zip(terms..) {
        for (term, &entry) in basis(t).iter().enumerate() {
            (matrix[(multiplier, term)], matrix[(term, multiplier)]) = (entry, entry);
        }
        (0..2).for_each(|axis| right[(multiplier, axis)] = value[axis]);
    }
    let solution = matrix.lu().solve(&right)?;
    Some(Bend::from_terms(
        (0..terms).map(|term| Vector::new(solution[(term, 0)], solution[(term, 1)])).collect(),
    ))
}
