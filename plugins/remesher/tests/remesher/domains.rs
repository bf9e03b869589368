//! Meshes to start from.

use std::f64::consts::TAU;

use hpdpg_mesh::{Mesh, Point, Tag, TaggedEdge, Topology, shapes};

use crate::random::Random;

pub fn square(cells: usize) -> Mesh {
    shapes::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2]).unwrap()
}

/// A mesh of the vertices that the triangles use, with a tag for each boundary edge.
pub fn from_triangles(points: &[Point], triangles: &[[usize; 3]], mut tag: impl FnMut() -> Tag) -> Mesh {
    let (mut mesh, mut numbers) = (Mesh::default(), vec![None; points.len()]);
    for triangle in triangles {
        mesh.triangles.push(triangle.map(|old| {
            *numbers[old].get_or_insert_with(|| {
                mesh.vertices.push(points[old]);
                mesh.vertices.len() - 1
            })
        }));
    }
    mesh.regions = vec![1; triangles.len()];
    let boundary = Topology::new(&mesh).edges.into_iter().filter(|edge| edge.right.is_none());
    mesh.tagged_edges = boundary.map(|edge| TaggedEdge { vertices: edge.vertices, tag: tag() }).collect();
    mesh
}

/// The square `(-1, 1)^2`, slit from the origin to `(1, 0)`; the whole boundary has one tag.
pub fn slit() -> Mesh {
    let points = [[0., 0.], [1., 0.], [1., 1.], [-1., 1.], [-1., -1.], [1., -1.], [1., 0.]];
    from_triangles(&points, &[1, 2, 3, 4, 5].map(|rim| [0, rim, rim + 1]), || 1)
}

/// Rotates about the origin, scales and shifts.
pub fn moved(mut mesh: Mesh, angle: f64, scale: f64, shift: f64) -> Mesh {
    let (sin, cos) = angle.sin_cos();
    for point in &mut mesh.vertices {
        let [x, y] = *point;
        *point = [cos * x - sin * y, sin * x + cos * y].map(|coordinate| scale * coordinate + shift);
    }
    mesh
}

/// A polygon of about unit size, with random regions and tags, some of them on interior edges.
pub fn random_polygon(random: &mut Random) -> Mesh {
    let mut mesh = match random.below(5) {
        0 => slit(),
        1 | 2 => ring(random),
        _ => patchwork(random),
    };
    if random.chance(0.5) {
        mesh.regions.iter_mut().for_each(|region| *region = 1 + Tag::from(random.chance(0.3)));
        let inner =
            Topology::new(&mesh).edges.into_iter().filter(|edge| edge.right.is_some() && random.chance(0.1));
        mesh.tagged_edges.extend(inner.map(|edge| TaggedEdge { vertices: edge.vertices, tag: 9 }));
    }
    (0..random.below(3)).fold(mesh, |mesh, _| mesh.refined())
}

/// A jagged star with a jagged hole.
fn ring(random: &mut Random) -> Mesh {
    let rays = 4 + random.below(10);
    let mut points = Vec::new();
    for ray in 0..rays {
        let (sin, cos) = (TAU * (ray as f64 + random.uniform(0.0, 0.8)) / rays as f64).sin_cos();
        points.extend([random.uniform(0.02, 0.3), random.uniform(0.35, 1.0)].map(|r| [r * cos, r * sin]));
    }
    let sector =
        |ray: usize| [[0, 1, 3], [0, 3, 2]].map(|corners| corners.map(|k| (2 * ray + k) % (2 * rays)));
    from_triangles(&points, &(0..rays).flat_map(sector).collect::<Vec<_>>(), || 1 + random.below(3) as Tag)
}

/// Some of the triangles of a grid: holes, separate pieces, and pieces that touch at a vertex.
fn patchwork(random: &mut Random) -> Mesh {
    let cells = 2 + random.below(4);
    let Mesh { mut vertices, mut triangles, .. } = square(cells);
    let jitter = if random.chance(0.5) { 0.15 / cells as f64 } else { 0.0 };
    vertices
        .as_flattened_mut()
        .iter_mut()
        .for_each(|coordinate| *coordinate += random.uniform(-jitter, jitter));
    let first = triangles[0];
    triangles.retain(|&triangle| triangle == first || random.chance(0.8));
    from_triangles(&vertices, &triangles, || 1 + Tag::from(random.chance(0.2)))
}
