//! Moving vertices so that the elements' errors even out.
//!
//! An element's error summand is taken to go with a power of its size: the sum of its squared sides, measured
//! where its wished shape is round. Each vertex steps along whichever of its edges lowers the total most.

use hpdpg_mesh::{Mesh, Point, Topology, Triangle};

use crate::plan::Wish;

/// The share of an edge that a vertex may move along in each sweep.
const STEPS: [f64; 6] = [0.04, 0.04, 0.02, 0.02, 0.01, 0.01];

/// A step must lower the summands around its vertex to this share.
const REQUIRED_GAIN: f64 = 0.99;

/// The model knows nothing of how the solution varies, so no size grows and no area shrinks by more than this.
const TRUSTED_CHANGE: f64 = 1.5;

/// How one element's error summand depends on its corners.
struct Model {
    summand: f64,
    /// The exponents for shrinking and for growing.
    rates: [f64; 2],
    /// The map to where the wished shape is round and the present size is 1.
    rows: [Point; 2],
    area: f64,
}

impl Model {
    fn new(triangle: Triangle, order: usize, summand: f64, wish: &Wish) -> Self {
        let ((sin, cos), ratio) = (wish.shape.angle.sin_cos(), wish.shape.aspect_ratio);
        let (rows, smooth) = ([[cos, sin], [-ratio * sin, ratio * cos]], order as f64 + 1.0);
        let scale = size(&rows, &triangle).sqrt().recip();
        let rows = rows.map(|row| row.map(|entry| scale * entry));
        Self { summand, rates: [wish.rate.min(smooth), smooth], rows, area: triangle.area() }
    }

    fn summand_of(&self, triangle: &Triangle) -> f64 {
        let size = size(&self.rows, triangle);
        if size > TRUSTED_CHANGE || triangle.area() * TRUSTED_CHANGE < self.area {
            return f64::INFINITY;
        }
        self.summand * size.powf(self.rates[usize::from(size > 1.0)])
    }
}

fn size(rows: &[Point; 2], triangle: &Triangle) -> f64 {
    let squared = |[x, y]: Point| rows.iter().map(|row| (row[0] * x + row[1] * y).powi(2)).sum::<f64>();
    (0..3).map(|side| squared(triangle.side(side))).sum()
}

/// The mesh with the same triangles, domain and tags, and a lower predicted sum of the error summands.
pub(crate) fn relocated(mesh: &Mesh, orders: &[usize], summands: &[f64], wishes: &[Wish]) -> Mesh {
    let (mut mesh, mut around) = (mesh.clone(), vec![Vec::new(); mesh.vertices.len()]);
    let mut models = Vec::new();
    for (element, corners) in mesh.triangles.iter().enumerate() {
        corners.iter().for_each(|&vertex| around[vertex].push(element));
        models.push(Model::new(mesh.triangle(element), orders[element], summands[element], &wishes[element]));
    }
    let ways = ways(&mesh);
    for step in STEPS {
        for (vertex, (ways, around)) in ways.iter().zip(&around).enumerate() {
            let total = |mesh: &Mesh| -> f64 {
                around.iter().map(|&element| models[element].summand_of(&mesh.triangle(element))).sum()
            };
            let from = mesh.vertices[vertex];
            let mut best = (REQUIRED_GAIN * total(&mesh), from);
            for &other in ways {
                mesh.vertices[vertex] =
                    [0, 1].map(|axis| from[axis] + step * (mesh.vertices[other][axis] - from[axis]));
                let total = total(&mesh);
                if total < best.0 {
                    best = (total, mesh.vertices[vertex]);
                }
            }
            mesh.vertices[vertex] = best.1;
        }
    }
    mesh
}

/// The neighbours towards which each vertex may move. On the boundary, a tagged line or an interface it
/// moves only along an axis, where rounding cannot bend the line.
fn ways(mesh: &Mesh) -> Vec<Vec<usize>> {
    let (mut neighbours, mut lines) =
        (vec![Vec::new(); mesh.vertices.len()], vec![Vec::new(); mesh.vertices.len()]);
    for edge in Topology::new(mesh).edges {
        let (left, right) =
            (Some(mesh.regions[edge.left.triangle]), edge.right.map(|side| mesh.regions[side.triangle]));
        for [vertex, other] in [edge.vertices, [edge.vertices[1], edge.vertices[0]]] {
            neighbours[vertex].push(other);
            if edge.tag.is_some() || left != right {
                lines[vertex].push((other, edge.tag));
            }
        }
    }
    let of_vertex = |(vertex, (neighbours, lines)): (usize, (_, Vec<_>))| match lines[..] {
        [] => neighbours,
        [(a, first), (b, second)]
            if first == second && is_on_an_axis([a, vertex, b].map(|at| mesh.vertices[at])) =>
        {
            vec![a, b]
        }
        _ => Vec::new(),
    };
    neighbours.into_iter().zip(lines).enumerate().map(of_vertex).collect()
}

/// Whether the middle point is between the others, on a parallel to an axis.
fn is_on_an_axis([a, middle, b]: [Point; 3]) -> bool {
    (0..2).any(|axis| {
        a[axis] == middle[axis]
            && b[axis] == middle[axis]
            && (a[1 - axis] < middle[1 - axis]) != (b[1 - axis] < middle[1 - axis])
    })
}

#[cfg(test)]
mod tests {
    use hpdpg_abi::Shape;
    use hpdpg_mesh::shapes::rectangle;

    use super::*;

    fn relocated_at_order_8(mesh: &Mesh, summand: impl Fn(usize) -> f64) -> Mesh {
        let count = mesh.triangles.len();
        let wish = Wish {
            candidates: Vec::new(),
            rate: 9.0,
            importance: 1.0,
            shape: Shape { aspect_ratio: 1.0, angle: 0.0, gain: 1.0 },
        };
        relocated(mesh, &vec![8; count], &(0..count).map(summand).collect::<Vec<_>>(), &vec![wish; count])
    }

    #[test]
    fn the_element_with_most_of_the_error_shrinks() {
        let mesh = rectangle([0.0, 1.0], [0.0, 1.0], [4, 4]).unwrap();
        for worst in [2, 10] {
            let moved = relocated_at_order_8(&mesh, |element| if element == worst { 1e3 } else { 1.0 });
            assert!(moved.triangle(worst).area() < 0.8 * mesh.triangle(worst).area());
        }
    }

    #[test]
    fn sides_and_interfaces_stay_whether_or_not_they_follow_an_axis() {
        for (slope, seed) in [(0.0, 1.0), (0.0, 2.0), (0.3, 3.0), (0.7, 4.0)] {
            let mut mesh = rectangle([1e3, 1e3 + 1.0], [0.0, 1.0], [6, 6]).unwrap();
            mesh.regions =
                (0..72).map(|element| 1 + i32::from(mesh.triangle(element).centroid()[1] > 0.5)).collect();
            mesh.vertices.iter_mut().for_each(|[x, y]| *y += slope * *x);
            let moved = relocated_at_order_8(&mesh, |element| (9.0 * (seed * element as f64).sin()).exp());
            assert_ne!(moved.vertices, mesh.vertices);
            moved.validate().unwrap();
            moved.check_same_domain(&mesh).unwrap();
        }
    }
}
