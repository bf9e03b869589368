//! The checks that every remesher makes before it starts.

use hpdpg_mesh::{LogMetric, Mesh, Metric, Point};

use crate::frame::logarithmic_mean;
/// The area of the equilateral triangle with unit sides.
const UNIT_AREA: f64 = 0.433_012_701_892_219_3;

/// The default limit on the size of a result.
pub const DEFAULT_MAX_TRIANGLES: usize = 5_000_000;

/// Why a mesh and a metric cannot be remeshed.
#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    /// The metric does not have one value for each vertex.
    #[error("the mesh has {vertices} vertices, but the metric has {metrics} values")]
    MetricCount {
        /// The number of vertices.
        vertices: usize,
        /// The number of metrics.
        metrics: usize,
    },
    /// A metric is not finite and positive definite.
    #[error(
        "the metric at the vertex ({}, {}) is not finite and positive definite: \
         m11 = {:e}, m12 = {:e}, m22 = {:e}",
        point[0], point[1], metric.xx, metric.xy, metric.yy
    )]
    InvalidMetric {
        /// Where.
        point: Point,
        /// The value there.
        metric: Metric,
    },
    /// The gradation is not above 1.
    #[error("the gradation must be above 1, but is {0}")]
    Gradation(f64),
    /// The result would be larger than allowed.
    #[error(
        "the metric asks for about {wanted:.2e} triangles, but the limit is {limit}; \
         use larger sizes, or raise the option `max_triangles`"
    )]
    TooManyTriangles {
        /// The estimated size of the result.
        wanted: f64,
        /// The setting `max_triangles`.
        limit: usize,
    },
}

/// The logarithms of the metrics, once the input has been checked.
pub fn checked_logarithms(mesh: &Mesh, metrics: &[Metric]) -> Result<Vec<LogMetric>, RequestError> {
    if metrics.len() != mesh.vertices.len() {
        return Err(RequestError::MetricCount { vertices: mesh.vertices.len(), metrics: metrics.len() });
    }
    let logarithm = |(&metric, &point): (&Metric, &Point)| {
        if metric.is_valid() { Ok(metric.log()) } else { Err(RequestError::InvalidMetric { point, metric }) }
    };
    metrics.iter().zip(&mesh.vertices).map(logarithm).collect()
}

/// Refuses a gradation that lets no size grow.
pub fn check_gradation(gradation: Option<f64>) -> Result<(), RequestError> {
    gradation
        .filter(|&value| !(value > 1.0 && value.is_finite()))
        .map(RequestError::Gradation)
        .map_or(Ok(()), Err)
}

/// Refuses a result of more than `limit` triangles.
pub fn check_count(wanted: f64, limit: usize) -> Result<(), RequestError> {
    if wanted <= limit as f64 { Ok(()) } else { Err(RequestError::TooManyTriangles { wanted, limit }) }
}

/// The number of unit triangles that fill the domain: its metric area over `sqrt(3) / 4`.
pub fn unit_triangles(mesh: &Mesh, metrics: &[LogMetric]) -> f64 {
    let metric_area = |(index, corners): (usize, &[usize; 3])| {
        mesh.triangle(index).area() * mean_exponential(corners.map(|vertex| metrics[vertex].density))
    };
    mesh.triangles.iter().enumerate().map(metric_area).sum::<f64>() / UNIT_AREA
}

/// The mean of `exp(f)` over a triangle, for the linear `f` with these corner values: twice the
/// divided difference of `exp` on them.
fn mean_exponential(mut values: [f64; 3]) -> f64 {
    values.sort_by(f64::total_cmp);
    let spread = values[2] - values[0];
    if spread < 0.3 {
        let mean = values.iter().sum::<f64>() / 3.0;
        return mean.exp() * (1.0 + values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 24.0);
    }
    let [low, middle, high] = values.map(f64::exp);
    2.0 * (logarithmic_mean(middle, high) - logarithmic_mean(low, middle)) / spread
}
