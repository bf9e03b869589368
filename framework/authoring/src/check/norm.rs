//! The checks of a test norm. The solver factorises each Gram matrix, and refuses one that is not definite.

use hpdpg_adapt::State;
use hpdpg_mesh::{Mesh, Point};

use super::{Report, Subject};

pub(super) fn check(subject: &Subject, report: Report) {
    let mesh = &subject.experiment.first_state().mesh;
    let cases = [
        ("positive definite", mesh.clone(), "on the first mesh"),
        ("small elements", with_small_element(mesh), "definite down to a millionth of the size"),
        ("thin elements", with_thin_element(mesh), "definite at an aspect ratio of 10,000"),
    ];
    for (name, mesh, what) in cases {
        let solve = |order| {
            let state = State::first(mesh.clone(), vec![order; mesh.triangles.len()], None);
            subject.experiment.method().solve(state).map(drop).map_err(|error| subject.judge(error))
        };
        report(name, [1, 4].into_iter().try_for_each(solve).map(|()| format!("{what}, at p = 1 and 4")));
    }
}

fn add_vertex(mesh: &mut Mesh, point: Point) -> usize {
    mesh.vertices.push(point);
    mesh.vertices.len() - 1
}

/// Fills the first triangle with nested copies of itself, each a quarter of the size of the last.
fn with_small_element(mesh: &Mesh) -> Mesh {
    let (centre, mut mesh) = (mesh.triangle(0).centroid(), mesh.clone());
    for _ in 0..10 {
        let shrunk = |corner: Point| [0, 1].map(|axis| centre[axis] + 0.25 * (corner[axis] - centre[axis]));
        let outer = mesh.triangles[0];
        let inner = mesh.triangle(0).0.map(|corner| add_vertex(&mut mesh, shrunk(corner)));
        mesh.triangles[0] = inner;
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            mesh.triangles
                .extend([[outer[from], outer[to], inner[to]], [outer[from], inner[to], inner[from]]]);
        }
    }
    mesh.regions.resize(mesh.triangles.len(), mesh.regions[0]);
    mesh
}

/// Splits the first triangle at a point next to one of its sides.
fn with_thin_element(mesh: &Mesh) -> Mesh {
    let (point, [a, b, c], mut mesh) = (mesh.triangle(0).point([0.5, 1e-4]), mesh.triangles[0], mesh.clone());
    let new = add_vertex(&mut mesh, point);
    mesh.triangles[0] = [a, b, new];
    mesh.triangles.extend([[b, c, new], [c, a, new]]);
    mesh.regions.resize(mesh.triangles.len(), mesh.regions[0]);
    mesh
}
