//! On random polygons and metrics the native remesher ends, with a valid mesh of the same domain.

use std::f64::consts::{PI, TAU};

use hpdpg_mesh::{LogMetric, Mesh, Metric, Point};
use hpdpg_remesher::RequestError;
use hpdpg_remesher::native::{self, Settings};

use crate::domains::{moved, random_polygon};
use crate::fit::{assert_same_domain, at_vertices};
use crate::random::Random;

const SEEDS: u64 = 16;

fn placed_polygon(random: &mut Random) -> Mesh {
    let mesh = random_polygon(random);
    match random.below(4) {
        0 => mesh,
        1 => moved(mesh, random.uniform(0.0, TAU), 1.0, 1e6),
        _ => moved(mesh, random.uniform(0.0, TAU), random.log_uniform(1e-6, 1e6), 0.0),
    }
}

/// Remeshes with all sizes doubled as often as it takes to ask for at most `limit` triangles.
fn remesh_within(mesh: &Mesh, mut metrics: Vec<Metric>, limit: usize, gradation: Option<f64>) -> Mesh {
    loop {
        match native::remesh(mesh, &metrics, &Settings { max_triangles: limit, gradation }) {
            Err(RequestError::TooManyTriangles { .. }) => {
                for Metric { xx, xy, yy } in &mut metrics {
                    (*xx, *xy, *yy) = (*xx / 4.0, *xy / 4.0, *yy / 4.0);
                }
            }
            result => return result.unwrap(),
        }
    }
}

fn for_each_seed(first: u64, check: impl Fn(&mut Random, Mesh)) {
    for seed in first..first + SEEDS {
        println!("seed {seed}");
        let mut random = Random(seed);
        let mesh = placed_polygon(&mut random);
        mesh.validate().unwrap();
        check(&mut random, mesh);
    }
}

#[test]
fn unrelated_metrics_at_the_vertices_keep_the_domain() {
    for_each_seed(1_000_000, |random, start| {
        let (aspect, spread) = (random.log_uniform(1.0, 1e6), random.log_uniform(1.0, 1e6));
        let gradation = random.chance(0.3).then(|| random.uniform(1.2, 5.0));
        let mut mesh = start.clone();
        for _ in 0..2 {
            let mut metric = |_| {
                let density = 2.0 * (random.log_uniform(1.0, spread) * 3.0 / start.extent()).ln();
                LogMetric::from_shape(density, random.log_uniform(1.0, aspect), random.uniform(0.0, PI)).exp()
            };
            mesh = remesh_within(&mesh, mesh.vertices.iter().map(&mut metric).collect(), 200, gradation);
            assert_same_domain(&mesh, &start);
        }
    });
}

#[test]
fn layers_of_aspect_ratio_up_to_a_million_keep_the_domain() {
    for_each_seed(2_000_000, |random, start| {
        let [a, b] =
            start.tagged_edges[random.below(start.tagged_edges.len())].vertices.map(|v| start.vertices[v]);
        let angle =
            if random.chance(0.5) { (b[1] - a[1]).atan2(b[0] - a[0]) } else { random.uniform(0.0, PI) };
        let (along, growth) = (0.5 * start.extent(), random.uniform(0.7, 2.0));
        let thinnest = along / random.log_uniform(1e2, 1e6);
        let field = |[x, y]: Point| {
            let distance = ((y - a[1]) * angle.cos() - (x - a[0]) * angle.sin()).abs();
            Metric::from_sizes(along, thinnest + growth * distance, angle)
        };
        let mut mesh = start.clone();
        for _ in 0..4 {
            mesh = remesh_within(&mesh, at_vertices(&mesh, &field), 500, None);
            assert_same_domain(&mesh, &start);
        }
    });
}

#[test]
fn sizes_of_a_trillionth_of_the_domain_keep_it() {
    for_each_seed(3_000_000, |random, start| {
        let [a, b] =
            start.tagged_edges[random.below(start.tagged_edges.len())].vertices.map(|v| start.vertices[v]);
        let centre = if random.chance(0.5) { a } else { b };
        let (growth, aspect, angle) =
            (random.uniform(0.7, 2.0), random.log_uniform(1.0, 3.0), random.uniform(0.0, PI));
        let mut mesh = start.clone();
        for decades in [2, 4, 6, 8, 10, 12, 12] {
            let field = |[x, y]: Point| {
                let size =
                    start.extent() * 0.1_f64.powi(decades) + growth * (x - centre[0]).hypot(y - centre[1]);
                Metric::from_sizes(aspect * size, size, angle)
            };
            mesh = remesh_within(&mesh, at_vertices(&mesh, &field), 1000, None);
            assert_same_domain(&mesh, &start);
        }
        let coarse =
            remesh_within(&mesh, vec![Metric::isotropic(start.extent()); mesh.vertices.len()], 1000, None);
        assert_same_domain(&coarse, &start);
        assert!(
            coarse.triangles.len() <= 2 * start.triangles.len() + 20,
            "{} are left",
            coarse.triangles.len()
        );
    });
}
