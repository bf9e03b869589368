//! How well a mesh fits a metric given as a formula, measured without the remesher's own code.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use hpdpg_mesh::{Mesh, Metric, Point, Topology, Triangle};
use hpdpg_remesher::native::{self, Settings};

pub type Field<'a> = &'a dyn Fn(Point) -> Metric;

#[derive(Debug)]
pub struct Fit {
    pub unit_share: f64,
    pub longest: f64,
    pub mean_quality: f64,
    pub least_quality: f64,
}

impl Fit {
    pub fn new(mesh: &Mesh, field: Field) -> Self {
        const SAMPLES: usize = 16;
        let length = |[a, b]: [Point; 2]| {
            let vector = [b[0] - a[0], b[1] - a[1]];
            let points =
                (0..SAMPLES).map(|k| [0, 1].map(|i| a[i] + vector[i] * (k as f64 + 0.5) / SAMPLES as f64));
            points.map(|point| field(point).squared_length(vector).sqrt()).sum::<f64>() / SAMPLES as f64
        };
        let quality = |index: usize| {
            let triangle = mesh.triangle(index);
            let metric = field(triangle.centroid());
            let squares: f64 = (0..3).map(|side| metric.squared_length(triangle.side(side))).sum();
            48.0_f64.sqrt() * triangle.area() * metric.determinant().sqrt() / squares
        };
        let edges = Topology::new(mesh).edges;
        let lengths: Vec<_> =
            edges.iter().map(|edge| length(edge.vertices.map(|v| mesh.vertices[v]))).collect();
        let qualities: Vec<_> = (0..mesh.triangles.len()).map(quality).collect();
        let unit = lengths.iter().filter(|length| (FRAC_1_SQRT_2..=SQRT_2).contains(*length)).count();
        Self {
            unit_share: unit as f64 / lengths.len() as f64,
            longest: lengths.into_iter().fold(0.0, f64::max),
            mean_quality: qualities.iter().sum::<f64>() / qualities.len() as f64,
            least_quality: qualities.into_iter().fold(1.0, f64::min),
        }
    }
}

pub fn at_vertices(mesh: &Mesh, field: Field) -> Vec<Metric> {
    mesh.vertices.iter().map(|&point| field(point)).collect()
}

/// Remeshes several times, with the field evaluated at the vertices each time, and checks that the
/// result is a valid mesh of the first one's domain.
pub fn adapt(start: &Mesh, field: Field, rounds: usize) -> Mesh {
    let remesh =
        |mesh: Mesh, _| native::remesh(&mesh, &at_vertices(&mesh, field), &Settings::default()).unwrap();
    let mesh = (0..rounds).fold(start.clone(), remesh);
    assert_same_domain(&mesh, start);
    mesh
}

#[track_caller]
pub fn assert_same_domain(mesh: &Mesh, original: &Mesh) {
    mesh.validate().unwrap();
    mesh.check_same_domain(original).unwrap();
    assert_eq!(
        (&mesh.boundary_groups, &mesh.region_groups),
        (&original.boundary_groups, &original.region_groups)
    );
}

/// The metrics at the vertices, interpolated in the logarithm, by a search through all triangles.
pub fn interpolated(mesh: &Mesh, metrics: &[Metric], point: Point) -> Metric {
    let weights = |index: usize| {
        let (triangle @ Triangle([a, b, c]), corners) = (mesh.triangle(index), mesh.triangles[index]);
        let parts = [[point, b, c], [a, point, c], [a, b, point]];
        (parts.map(|part| Triangle(part).area() / triangle.area()), corners)
    };
    let mut all = (0..mesh.triangles.len()).map(weights);
    let (weights, corners) = all.find(|(weights, _)| weights.iter().all(|&weight| weight > -1e-6)).unwrap();
    let [a, b, c] = [0, 1, 2].map(|corner| metrics[corners[corner]].log() * weights[corner]);
    (a + b + c).exp()
}
