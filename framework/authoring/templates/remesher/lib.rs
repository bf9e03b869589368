//! Halves the edges that are too long in the metric. It never coarsens.
//!
//! A remesher must return a valid mesh with the same corners, edge tags and regions; the host checks that.

use hpdpg_sdk::mesh::{Edge, TaggedEdge, Topology};
use hpdpg_sdk::{Error, Mesh, Metric, OptionSpec, Plugin, Remesher, Result, Setup};

hpdpg_sdk::export_plugins! { remesher: Bisection }

struct Bisection {
    max_triangles: usize,
}

impl Plugin for Bisection {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "Halves the longest edges until none is longer than sqrt(2) in the metric.";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("max_triangles", "integer", "The most triangles to make.")
                .with_default(1_000_000),
        ]
    }
}

impl Remesher for Bisection {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { max_triangles: setup.get("max_triangles")? })
    }

    fn remesh(&self, mesh: &Mesh, metric: &[Metric]) -> Result<Mesh> {
        let (mut mesh, mut metric) = (mesh.clone(), metric.to_vec());
        while mesh.triangles.len() <= self.max_triangles {
            let edges = edges_to_halve(&mesh, &metric);
            if edges.is_empty() {
                return Ok(mesh);
            }
            edges.iter().for_each(|edge| halve(&mut mesh, &mut metric, edge));
        }
        Err(Error::failed(format!("the metric asks for more than {} triangles", self.max_triangles)))
    }
}

/// The edges that are too long, and the longest of each triangle beside them. No two share a triangle.
fn edges_to_halve(mesh: &Mesh, metric: &[Metric]) -> Vec<Edge> {
    let squared_length = |edge: &Edge| {
        let ([a, b], [from, to]) = (edge.vertices, mesh.ends(edge.vertices));
        mean(metric[a], metric[b]).squared_length([to[0] - from[0], to[1] - from[1]])
    };
    let mut edges = Topology::new(mesh).edges;
    edges.retain(|edge| squared_length(edge) > 2.0);
    edges.sort_by(|a, b| squared_length(b).total_cmp(&squared_length(a)));
    let mut has_longer = vec![false; mesh.triangles.len()];
    edges.retain(|edge| {
        let triangles = edge.right.into_iter().chain([edge.left]).map(|side| side.triangle);
        let is_longest = triangles.clone().all(|triangle| !has_longer[triangle]);
        triangles.for_each(|triangle| has_longer[triangle] = true);
        is_longest
    });
    edges
}

fn halve(mesh: &mut Mesh, metric: &mut Vec<Metric>, edge: &Edge) {
    let ([a, b], [from, to], middle) = (edge.vertices, mesh.ends(edge.vertices), mesh.vertices.len());
    mesh.vertices.push([from[0].midpoint(to[0]), from[1].midpoint(to[1])]);
    metric.push(mean(metric[a], metric[b]));
    for side in edge.right.into_iter().chain([edge.left]) {
        let mut half = mesh.triangles[side.triangle];
        half[side.side] = middle;
        mesh.triangles[side.triangle][(side.side + 1) % 3] = middle;
        mesh.triangles.push(half);
        mesh.regions.push(mesh.regions[side.triangle]);
    }
    if let Some(tag) = edge.tag {
        mesh.tagged_edges.retain(|old| old.vertices != [a, b] && old.vertices != [b, a]);
        mesh.tagged_edges.extend([[a, middle], [middle, b]].map(|vertices| TaggedEdge { vertices, tag }));
    }
}

fn mean(a: Metric, b: Metric) -> Metric {
    Metric { xx: a.xx.midpoint(b.xx), xy: a.xy.midpoint(b.xy), yy: a.yy.midpoint(b.yy) }
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    #[test]
    fn the_square_is_refined_and_stays_a_square() -> Result<()> {
        let square = rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
        let fine = Bisection { max_triangles: 100 }.remesh(&square, &[Metric::isotropic(0.26); 4])?;
        assert_eq!(fine.triangles.len(), 32);
        assert_eq!(fine.validate(), Ok(()));
        assert_eq!(fine.check_same_domain(&square), Ok(()));
        Ok(())
    }
}
