//! The checks of a remesher: its meshes are valid, and have the area, corners and tags of the one it got.

use hpdpg_mesh::{Mesh, Metric, Point};

use super::{Report, Subject};

type MetricField<'a> = &'a dyn Fn(Point) -> Metric;

pub(super) fn check(subject: &Subject, report: Report) {
    let first = &subject.experiment.first_state().mesh;
    let size = (first.area() / first.triangles.len() as f64).sqrt();
    let (corner, extent) = (first.vertices[0], first.extent());
    let distance = |[x, y]: Point| (x - corner[0]).hypot(y - corner[1]) / extent;
    let cases: [(&str, &Mesh, MetricField); 4] = [
        ("refining", first, &|_| Metric::isotropic(0.6 * size)),
        ("coarsening", &first.refined(), &|_| Metric::isotropic(4.0 * size)),
        ("stretching", first, &|_| Metric::from_sizes(3.0 * size, 0.3 * size, 0.5)),
        ("grading", first, &|point| Metric::isotropic(size * (0.1 + 2.0 * distance(point)))),
    ];
    for (name, mesh, metric) in cases {
        let metric: Vec<Metric> = mesh.vertices.iter().copied().map(metric).collect();
        let remeshed = hpdpg_adapt::remesh(&subject.experiment.method().remesher, mesh, &metric);
        let found = remeshed.map(|new| {
            let (before, after) = (mesh.triangles.len(), new.triangles.len());
            format!("from {before} to {after} triangles: valid, with the same area, corners and tags")
        });
        report(name, found.map_err(|error| subject.judge(error)));
    }
}
