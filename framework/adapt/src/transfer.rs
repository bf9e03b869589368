//! Carrying values from one mesh to the next.

use hpdpg_mesh::{Mesh, Point, Triangle};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// Finds points in a mesh.
pub(crate) struct Locator<'a> {
    mesh: &'a Mesh,
    boxes: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl<'a> Locator<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let boxes = (0..mesh.triangles.len()).map(|element| {
            let [a, b, c] = mesh.triangle(element).0;
            let corner = |pick: fn(f64, f64) -> f64| [0, 1].map(|axis| pick(a[axis], pick(b[axis], c[axis])));
            GeomWithData::new(Rectangle::from_corners(corner(f64::min), corner(f64::max)), element)
        });
        Self { mesh, boxes: RTree::bulk_load(boxes.collect()) }
    }

    /// The element that holds a point, or nearly does, and the point's barycentric coordinates in it.
    fn locate(&self, point: Point) -> (usize, [f64; 3]) {
        let least = |weights: &[f64; 3]| weights[0].min(weights[1]).min(weights[2]);
        let candidates = self
            .boxes
            .locate_all_at_point(&point)
            .map(|entry| (entry.data, self.barycentric(entry.data, point)));
        let nearest = || (self.boxes.nearest_neighbor(&point).map_or(0, |entry| entry.data), [1.0 / 3.0; 3]);
        candidates.max_by(|a, b| least(&a.1).total_cmp(&least(&b.1))).unwrap_or_else(nearest)
    }

    /// The piecewise linear function with these vertex values, at a point.
    pub fn interpolate(&self, values: &[f64], point: Point) -> f64 {
        let (element, weights) = self.locate(point);
        self.mesh.triangles[element]
            .iter()
            .zip(weights)
            .map(|(&vertex, weight)| weight * values[vertex])
            .sum()
    }

    fn barycentric(&self, element: usize, point: Point) -> [f64; 3] {
        let triangle = self.mesh.triangle(element);
        let [a, b, c] = triangle.0;
        [[point, b, c], [a, point, c], [a, b, point]].map(|part| Triangle(part).area() / triangle.area())
    }
}
