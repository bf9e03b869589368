//! What several test modules need.

use std::fmt::{Debug, Display};

use hpdpg_mesh::{Groups, Mesh, Point, TaggedEdge, Topology};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A mesh with every boundary edge listed under tag 1.
pub fn mesh_of(vertices: &[Point], triangles: &[[usize; 3]]) -> Mesh {
    let (vertices, regions) = (vertices.to_vec(), vec![0; triangles.len()]);
    let mut mesh = Mesh { vertices, triangles: triangles.to_vec(), regions, ..Mesh::default() };
    let topology = Topology::new(&mesh);
    mesh.tagged_edges =
        topology.boundary().map(|edge| TaggedEdge { vertices: edge.vertices, tag: 1 }).collect();
    mesh
}

pub fn moved(mut mesh: Mesh, map: impl Fn(Point) -> Point) -> Mesh {
    mesh.vertices.iter_mut().for_each(|vertex| *vertex = map(*vertex));
    mesh
}

pub fn turned([x, y]: Point, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

/// A square cut from its centre to its right side; only the upper face has a vertex within it.
pub fn unmatched_slit() -> Mesh {
    let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
    let vertices = [&[[0.0, 0.0], [0.3, 0.0], [1.0, 0.0]][..], &corners, &[[1.0, 0.0]]].concat();
    mesh_of(&vertices, &[[0, 1, 3], [1, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 6], [0, 6, 7]])
}

/// A square with a vertex in the middle of only one side of its diagonal.
pub fn hanging_node() -> Mesh {
    mesh_of(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]], &[[0, 1, 2], [0, 4, 3], [4, 2, 3]])
}

fn tags<'a>(groups: &'a Groups, label: &str) -> &'a [i32] {
    &groups.find(label).unwrap_or_else(|| panic!("no `{label}` in {:?}", groups.labels())).tags
}

/// The length of a boundary group.
pub fn length(mesh: &Mesh, label: &str) -> f64 {
    let edges =
        mesh.tagged_edges.iter().filter(|edge| tags(&mesh.boundary_groups, label).contains(&edge.tag));
    edges.map(|edge| mesh.segment(edge.vertices).length()).sum()
}

/// The area of a region group.
pub fn area(mesh: &Mesh, label: &str) -> f64 {
    let members =
        (0..mesh.regions.len()).filter(|&i| tags(&mesh.region_groups, label).contains(&mesh.regions[i]));
    members.map(|index| mesh.triangle(index).area()).sum()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "found {found}, expected {expected}");
}

/// Asserts that a result is an error whose message has some text in it.
#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T, impl Display>, text: &str) {
    let message = result.expect_err(text).to_string();
    assert!(message.contains(text), "`{text}` is not in: {message}");
}
