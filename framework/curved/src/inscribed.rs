//! A straight mesh that is close to the true domain, for plugins that sample their data.

use std::collections::BTreeMap;

use hpdpg_mesh::{Edge, Mesh, Point, Segment, TaggedEdge, Triangle};

use crate::Map;

/// The mesh is refined to this many triangles, so that the thin ones along the curves do not draw all samples.
const LEAST_TRIANGLES: usize = 200;

/// The angle in radians by which a curve may turn along one edge: 500 edges to a circle.
const EDGE_TURN: f64 = 0.0125;

/// The most by which the area of a triangle grows when its side follows a curve.
const MAX_SWELLING: f64 = 1.5;

impl Map {
    /// A valid mesh with the user's tags whose curves are fine polygons with their vertices on the true ones.
    pub fn inscribed(&self, first: &Mesh) -> Mesh {
        if self.is_identity() {
            return first.clone();
        }
        let is_valid = |mesh: &Mesh| (0..mesh.triangles.len()).all(|index| mesh.triangle(index).area() > 0.0);
        let mut reference = first.clone();
        while reference.triangles.len() < LEAST_TRIANGLES
            && is_valid(&self.straightened(&reference.refined()))
        {
            reference = reference.refined();
        }
        let mut mesh = self.straightened(&reference);
        let mut is_fanned = vec![false; mesh.triangles.len()];
        let mut chains = BTreeMap::new();
        for edge in self.lines(&reference).into_iter().filter(|edge| self.moves(&reference, edge)) {
            let sides = || std::iter::once(edge.left).chain(edge.right);
            let points = self.points_along(&reference, &edge);
            let chain: Vec<usize> = [edge.vertices[0]]
                .into_iter()
                .chain((mesh.vertices.len()..).take(points.len()))
                .chain([edge.vertices[1]])
                .collect();
            if points.is_empty() || sides().any(|side| is_fanned[side.triangle]) {
                continue;
            }
            mesh.vertices.extend(&points);
            let fans = sides().map(|side| {
                let apex = mesh.triangles[side.triangle][(side.side + 2) % 3];
                let blade =
                    |&[a, b]: &[usize; 2]| if side == edge.left { [a, b, apex] } else { [b, a, apex] };
                (side.triangle, chain.array_windows().map(blade).collect::<Vec<_>>())
            });
            let fans: Vec<_> = fans.collect();
            let area = |corners: &[usize; 3]| Triangle(corners.map(|corner| mesh.vertices[corner])).area();
            // In a thin gap, following one wall and not the other would multiply the width.
            let is_unfit = |(triangle, blades): &(usize, Vec<[usize; 3]>)| {
                blades.iter().any(|blade| area(blade) <= 0.0)
                    || blades.iter().map(area).sum::<f64>() > MAX_SWELLING * area(&mesh.triangles[*triangle])
            };
            if fans.iter().any(is_unfit) {
                mesh.vertices.truncate(chain[1]);
                continue;
            }
            for (triangle, blades) in fans {
                is_fanned[triangle] = true;
                mesh.triangles[triangle] = blades[0];
                mesh.triangles.extend(&blades[1..]);
                mesh.regions.resize(mesh.triangles.len(), mesh.regions[triangle]);
            }
            chains.insert(edge.vertices, chain);
        }
        let split = |&TaggedEdge { vertices: [a, b], tag }: &TaggedEdge| {
            let chain = chains.get(&[a, b]).or(chains.get(&[b, a])).cloned().unwrap_or(vec![a, b]);
            chain.array_windows().map(|&vertices| TaggedEdge { vertices, tag }).collect::<Vec<_>>()
        };
        mesh.tagged_edges = mesh.tagged_edges.iter().flat_map(split).collect();
        mesh
    }

    /// The points that divide the image of an edge finely enough.
    fn points_along(&self, mesh: &Mesh, edge: &Edge) -> Vec<Point> {
        let region = mesh.regions[edge.left.triangle];
        let at = |t: f64| self.point(mesh.segment(edge.vertices).point(t), region);
        let chord = Segment([at(0.0), at(1.0)]);
        let turn = 8.0 * chord.offset(at(0.5)).abs() / chord.length();
        let count = (turn / EDGE_TURN).ceil();
        (1..count as usize).map(|step| at(step as f64 / count)).collect()
    }
}
