//! Changes to the requested metric: the floor set by round-off, and gradation.

use std::collections::VecDeque;

use hpdpg_mesh::{LogMetric, Matrix2, Mesh, Point, Topology, Vector, between};

use crate::adjacency::Adjacency;
use crate::frame::Frame;

/// The least size, in units of the round-off of the coordinates.
const FLOOR_ULPS: f64 = 256.0;
/// Gradation leaves alone a size that is too large by less than this factor, which makes it end.
const GRADATION_SLACK: f64 = 1.01;

/// Raises the sizes that the coordinates of a point cannot resolve.
pub fn floor_at_round_off(metric: LogMetric, [x, y]: Point) -> LogMetric {
    let stretch = Vector::from(metric.stretch).norm();
    // The logarithm of the largest eigenvalue allowed in a direction whose coordinate has this size.
    let cap = |coordinate: f64| -2.0 * (FLOOR_ULPS * f64::EPSILON * coordinate).ln();
    if metric.density + stretch <= cap(x.abs() + y.abs()) {
        return metric;
    }
    let angle = metric.angle();
    let (sin, cos) = angle.sin_cos();
    let along = (metric.density - stretch).min(cap((x * cos).abs() + (y * sin).abs()));
    let across = (metric.density + stretch).min(cap((x * sin).abs() + (y * cos).abs()));
    LogMetric::from_shape(0.5 * (along + across), (0.5 * (across - along)).exp(), angle)
}

/// Shrinks sizes until none grows by more than the factor `gradation` per unit of metric length: seen
/// from a vertex at metric distance `l`, sizes may be `1 + l ln(gradation)` times as large.
pub fn limit_gradation(mesh: &Mesh, topology: &Topology, metrics: &mut [LogMetric], gradation: f64) {
    let neighbours = Adjacency::neighbours(metrics.len(), topology);
    let mut finest_first: Vec<_> = (0..metrics.len()).collect();
    finest_first.sort_by(|&a, &b| metrics[b].density.total_cmp(&metrics[a].density));
    let (mut queue, mut queued) = (VecDeque::from(finest_first), vec![true; metrics.len()]);
    while let Some(vertex) = queue.pop_front() {
        queued[vertex] = false;
        let (metric, frame) = (metrics[vertex], Frame::new(metrics[vertex]));
        for other in neighbours.of(vertex).iter().map(|&other| other as usize) {
            let distance = frame.length(between(mesh.vertices[vertex], mesh.vertices[other]));
            let growth = (distance * gradation.ln()).ln_1p();
            let bound = LogMetric { density: metric.density - 2.0 * growth, ..metric };
            if let Some(finer) = intersection(metrics[other], bound) {
                metrics[other] = finer;
                if !std::mem::replace(&mut queued[other], true) {
                    queue.push_back(other);
                }
            }
        }
    }
}

/// The largest ellipse inside both unit balls, unless that is about the one of `metric`.
fn intersection(metric: LogMetric, bound: LogMetric) -> Option<LogMetric> {
    let (frame, bound) = (Frame::new(metric), Frame::new(bound));
    // Where `metric` is the identity, raise the bound's eigenvalues to 1.
    let relative = gram(bound.0 * frame.inverse())?;
    let stretch = Vector::from(relative.stretch).norm();
    let [large, small] = [stretch, -stretch].map(|part| (relative.density + part).max(0.0));
    if large < 2.0 * GRADATION_SLACK.ln() {
        return None;
    }
    let raised =
        LogMetric::from_shape(0.5 * (large + small), (0.5 * (large - small)).exp(), relative.angle());
    gram(Frame::new(raised).0 * frame.0).filter(|finer| finer.density > metric.density + 0.005)
}

/// The logarithm of `T^T T` for a linear map `T`. The determinant comes from `T`, where it loses half
/// as many digits.
fn gram(map: Matrix2) -> Option<LogMetric> {
    let square = map.tr_mul(&map);
    let deviator = [0.5 * (square.m11 - square.m22), square.m12];
    let root = map.column(0).perp(&map.column(1)).abs();
    let radius = deviator[0].hypot(deviator[1]);
    let factor = if radius > 0.0 { (radius / root).asinh() / radius } else { 0.0 };
    factor.is_finite().then(|| LogMetric { density: root.ln(), stretch: deviator.map(|part| factor * part) })
}
