//! From values on the elements to values at the vertices.

use std::ops::{Add, Mul};

use hpdpg_mesh::{LogMetric, Mesh};
use nalgebra::{Vector2, Vector3};

use super::Target;
use crate::{Given, OptionSpec, Result, Setup};

/// Steps from the centroid on the hyperboloid towards the Riemannian mean.
const MEAN_STEPS: usize = 12;

/// The trace-free logarithm of a metric.
type Stretch = [f64; 2];

/// The unweighted mean at each vertex of the values of its elements.
pub fn vertex_means<T>(mesh: &Mesh, values: impl IntoIterator<Item = T>) -> Vec<T>
where
    T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>,
{
    let mut sums = vec![T::default(); mesh.vertices.len()];
    let mut counts = vec![0.0; mesh.vertices.len()];
    for (corners, value) in mesh.triangles.iter().zip(values) {
        for &vertex in corners {
            sums[vertex] = sums[vertex] + value;
            counts[vertex] += 1.0;
        }
    }
    sums.into_iter().zip(counts).map(|(sum, count)| sum * f64::recip(count)).collect()
}

/// A vertex's shape as the mean of its elements', with the weights `(density error^error_power)^f`.
///
/// A layer's thin elements would otherwise lose their shape to the large ones that touch them. Among
/// round elements the weights only add noise, so `f` rises from 0 to 1 with the largest aspect ratio.
#[derive(Clone, Copy, Debug)]
pub struct ShapeMean {
    /// The power of an element's error term in its weight.
    pub error_power: f64,
    /// The aspect ratios at which `f` is 0 and 1.
    pub weighted_ratios: [f64; 2],
}

impl ShapeMean {
    /// The options that [`Self::new`] reads.
    pub fn options() -> Vec<OptionSpec> {
        let power = "In a vertex's shape, an element has the weight `density error^error_power`.";
        let ratios = "Those weights come into force between these aspect ratios of the thinnest element at the vertex.";
        vec![
            OptionSpec::new("error_power", "number from 0 to 1", power).with_default(0.1),
            OptionSpec::new("weighted_ratios", "two rising numbers from 1", ratios).with_default([4, 20]),
        ]
    }

    /// Reads the options.
    pub fn new(setup: &Setup) -> Result<Self> {
        let ratios: Given = setup.get("weighted_ratios")?;
        let [low, high]: [f64; 2] = ratios.read()?;
        if low < 1.0 || high <= low {
            return Err(ratios.error(format!("{low} and {high} do not rise from 1 or more")));
        }
        let error_power = setup.get::<Given>("error_power")?.within(0.0..=1.0)?;
        Ok(Self { error_power, weighted_ratios: [low, high] })
    }

    /// The metric at each vertex. Its size is the plain mean of the logarithms: weights there lose at corners.
    pub fn vertex_metric(&self, mesh: &Mesh, targets: &[Target]) -> Vec<LogMetric> {
        let densities = vertex_means(mesh, targets.iter().map(|target| target.metric.density));
        let metric = |(around, density): (Vec<usize>, f64)| {
            let targets: Vec<&Target> = around.into_iter().map(|element| &targets[element]).collect();
            LogMetric { density, stretch: self.stretch(&targets) }
        };
        mesh.stars().into_iter().zip(densities).map(metric).collect()
    }

    fn stretch(&self, targets: &[&Target]) -> Stretch {
        let log_weight = |target: &Target| target.metric.density + self.error_power * target.log_error;
        let heaviest = targets.iter().map(|target| log_weight(target)).fold(f64::MIN, f64::max);
        let thinnest =
            targets.iter().map(|target| Vector2::from(target.metric.stretch).norm()).fold(0.0, f64::max);
        let [low, high] = self.weighted_ratios.map(f64::ln);
        let force = ((thinnest - low) / (high - low)).clamp(0.0, 1.0);
        let weighted =
            |target: &&Target| (target.metric.stretch, (force * (log_weight(target) - heaviest)).exp());
        mean_stretch(&targets.iter().map(weighted).collect::<Vec<_>>())
    }
}

/// The weighted mean of shapes in the hyperbolic plane that they form. It commutes with linear maps,
/// whereas the mean of logarithms lets a rounder shape turn a thin one by far more than its width.
///
/// On the hyperboloid the mean `m` of points `p` is parallel to the sum of `weight p d / sinh d`, where
/// `d` is the distance from `m` to `p`.
fn mean_stretch(weighted: &[(Stretch, f64)]) -> Stretch {
    let points: Vec<_> =
        weighted.iter().map(|&(stretch, weight)| (Hyperboloid::lift(stretch), weight)).collect();
    let mut mean = Hyperboloid::centroid(points.iter().copied());
    for _ in 1..MEAN_STEPS {
        let damped = |&(point, weight): &(Hyperboloid, f64)| {
            (point, weight * over_argument(f64::asinh, mean.sinh_distance(point)))
        };
        mean = Hyperboloid::centroid(points.iter().map(damped));
    }
    mean.stretch()
}

/// The shape on the shortest way from one to another that has an aspect ratio of at most `exp(most)` where the
/// first is round.
pub fn stretch_towards(from: Stretch, to: Stretch, most: f64) -> Stretch {
    stretch_along(from, to, |distance| distance.min(most))
}

/// A shape on the geodesic from one through another. `length` says how far it is from the first, given how far the
/// second is. A distance is the logarithm of one shape's aspect ratio where the other is round.
pub fn stretch_along(from: Stretch, to: Stretch, length: impl FnOnce(f64) -> f64) -> Stretch {
    let [start, end] = [from, to].map(Hyperboloid::lift);
    let distance = start.sinh_distance(end).asinh();
    let length = length(distance);
    if length == distance || distance == 0.0 {
        return to;
    }
    Hyperboloid(((distance - length).sinh() * start.0 + length.sinh() * end.0) / distance.sinh()).stretch()
}

/// The shape with the stretch `r e`, for a unit vector `e`, as the point `(cosh r, e sinh r)`.
#[derive(Clone, Copy)]
struct Hyperboloid(Vector3<f64>);

impl Hyperboloid {
    fn lift(stretch: Stretch) -> Self {
        let radius = Vector2::from(stretch).norm();
        let planar = Vector2::from(stretch) * over_argument(f64::sinh, radius);
        Self(Vector3::new(radius.cosh(), planar.x, planar.y))
    }

    fn stretch(self) -> Stretch {
        let planar = self.0.yz();
        (planar * over_argument(f64::asinh, planar.norm())).into()
    }

    /// The weighted sum, scaled back onto the surface. Only round-off makes it shorter than its weights.
    fn centroid(weighted: impl Iterator<Item = (Self, f64)>) -> Self {
        let mut sum = Vector3::zeros();
        let mut total = 0.0;
        for (point, weight) in weighted {
            sum += weight * point.0;
            total += weight;
        }
        Self(sum / minkowski(sum, sum).max(total * total).sqrt())
    }

    fn sinh_distance(self, other: Self) -> f64 {
        (minkowski(self.0, other.0).powi(2) - 1.0).max(0.0).sqrt()
    }
}

fn minkowski(a: Vector3<f64>, b: Vector3<f64>) -> f64 {
    a.x * b.x - a.y * b.y - a.z * b.z
}

/// `f(r) / r`, for a function with `f(0) = 0` and `f'(0) = 1`.
fn over_argument(function: fn(f64) -> f64, argument: f64) -> f64 {
    if argument > 0.0 { function(argument) / argument } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean of shapes given as aspect ratio, angle and weight.
    fn mean(shapes: [(f64, f64, f64); 2]) -> LogMetric {
        let weighted =
            shapes.map(|(ratio, angle, weight)| (LogMetric::from_shape(0.0, ratio, angle).stretch, weight));
        LogMetric { density: 0.0, stretch: mean_stretch(&weighted) }
    }

    #[test]
    fn a_step_towards_a_shape_is_measured_from_the_first() {
        let shape = |ratio| LogMetric::from_shape(0.0, ratio, 0.3).stretch;
        for (from, to, expected) in [(10.0, 1e3, 30.0), (1e3, 10.0, 1e3 / 3.0), (10.0, 20.0, 20.0)] {
            let stretch = stretch_towards(shape(from), shape(to), 3f64.ln());
            assert!((LogMetric { density: 0.0, stretch }.aspect_ratio() / expected - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn aligned_shapes_average_to_the_geometric_mean() {
        let mean = mean([(1e2, 0.3, 3.0), (1e4, 0.3, 1.0)]);
        assert!((mean.aspect_ratio() / 1e2f64.powf(1.25) - 1.0).abs() < 0.01);
        assert!((mean.angle() - 0.3).abs() < 1e-9);
    }

    #[test]
    fn a_round_neighbour_turns_a_thin_shape_by_less_than_its_width() {
        let mean = mean([(1e4, 0.0, 1.0), (2.0, 0.7, 1.0)]);
        assert!(mean.aspect_ratio() > 50.0 && mean.angle().abs() < mean.aspect_ratio().recip());
    }
}
