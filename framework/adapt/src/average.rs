//! From the elements' targets to values at the vertices.

use std::ops::{Add, Mul};

use hpdpg_mesh::{LogMetric, Mesh};

use crate::density::Target;

/// A target's say in a vertex's size goes with this power of its error summand.
const ERROR_POWER: f64 = 0.1;

/// Between these aspect ratios, of the thinnest target at a vertex, the weights come into force. Among
/// round elements they would only add noise.
const WEIGHTED_RATIOS: [f64; 2] = [4.0, 20.0];

/// Steps from the centroid on the hyperboloid towards the Riemannian mean.
const MEAN_STEPS: usize = 12;

/// The unweighted mean at each vertex of the values of its elements.
pub(crate) fn plain<T>(mesh: &Mesh, values: impl Iterator<Item = T>) -> Vec<T>
where
    T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>,
{
    let mut sums = vec![(T::default(), 0.0); mesh.vertices.len()];
    for (corners, value) in mesh.triangles.iter().zip(values) {
        for &vertex in corners {
            sums[vertex] = (sums[vertex].0 + value, sums[vertex].1 + 1.0);
        }
    }
    sums.into_iter().map(|(sum, count)| sum * f64::recip(count)).collect()
}

/// The metric at each vertex: the plain mean of the sizes' logarithms, and a shape in which small
/// elements and large errors have more say. A layer's thin elements would otherwise lose their shape to the
/// large ones that touch them.
pub(crate) fn weighted(mesh: &Mesh, targets: &[Target]) -> Vec<LogMetric> {
    let mut around = vec![Vec::new(); mesh.vertices.len()];
    for (corners, target) in mesh.triangles.iter().zip(targets) {
        let log_weight = target.metric.density + ERROR_POWER * target.log_error;
        corners.iter().for_each(|&vertex| around[vertex].push((target.metric.stretch, log_weight)));
    }
    let densities = plain(mesh, targets.iter().map(|target| target.metric.density));
    let metric = |(mut shapes, density): (Vec<([f64; 2], f64)>, f64)| {
        let largest = shapes.iter().map(|shape| shape.1).fold(f64::MIN, f64::max);
        let thinnest = shapes.iter().map(|&([a, b], _)| a.hypot(b)).fold(0.0, f64::max);
        let [low, high] = WEIGHTED_RATIOS.map(f64::ln);
        let force = ((thinnest - low) / (high - low)).clamp(0.0, 1.0);
        shapes.iter_mut().for_each(|shape| shape.1 = (force * (shape.1 - largest)).exp());
        LogMetric { density, stretch: mean_stretch(&shapes) }
    };
    around.into_iter().zip(densities).map(metric).collect()
}

/// The weighted mean of shapes in the hyperbolic plane that they form. It commutes with linear maps,
/// whereas the mean of logarithms lets a rounder shape turn a thin one by far more than its width.
pub(crate) fn mean_stretch(shapes: &[([f64; 2], f64)]) -> [f64; 2] {
    let over =
        |function: fn(f64) -> f64, radius: f64| if radius > 0.0 { function(radius) / radius } else { 1.0 };
    let lift = |&([a, b], _): &([f64; 2], f64)| {
        let (radius, factor) = (a.hypot(b), over(f64::sinh, a.hypot(b)));
        [radius.cosh(), factor * a, factor * b]
    };
    let minkowski = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
    let points: Vec<[f64; 3]> = shapes.iter().map(lift).collect();
    let (mut weights, mut mean): (Vec<f64>, _) =
        (shapes.iter().map(|shape| shape.1).collect(), [1.0, 0.0, 0.0]);
    for _ in 0..MEAN_STEPS {
        let sum = [0, 1, 2]
            .map(|axis| points.iter().zip(&weights).map(|(point, weight)| weight * point[axis]).sum());
        let length = minkowski(sum, sum).max(weights.iter().sum::<f64>().powi(2)).sqrt();
        mean = sum.map(|part| part / length);
        for ((weight, point), shape) in weights.iter_mut().zip(&points).zip(shapes) {
            // The distance over its sinh, from that sinh.
            *weight = shape.1 * over(f64::asinh, (minkowski(mean, *point).powi(2) - 1.0).max(0.0).sqrt());
        }
    }
    let factor = over(f64::asinh, mean[1].hypot(mean[2]));
    [factor * mean[1], factor * mean[2]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aligned_shapes_average_to_the_geometric_mean() {
        let stretch = |ratio: f64| LogMetric::from_shape(0.0, ratio, 0.3).stretch;
        let mean =
            LogMetric { density: 0.0, stretch: mean_stretch(&[(stretch(1e2), 3.0), (stretch(1e4), 1.0)]) };
        assert!(
            (mean.aspect_ratio() / 1e2f64.powf(1.25) - 1.0).abs() < 0.01 && (mean.angle() - 0.3).abs() < 1e-9
        );
    }

    #[test]
    fn a_round_neighbour_turns_a_thin_shape_by_less_than_its_width() {
        let shapes = [(1e4, 0.0), (2.0, 0.7)]
            .map(|(ratio, angle)| (LogMetric::from_shape(0.0, ratio, angle).stretch, 1.0));
        let mean = LogMetric { density: 0.0, stretch: mean_stretch(&shapes) };
        assert!(mean.aspect_ratio() > 50.0 && mean.angle().abs() < mean.aspect_ratio().recip());
    }
}
