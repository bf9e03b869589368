//! Finding the triangle that holds a point.

use std::ops::{ControlFlow, Range};

use nalgebra::Rotation2;

use crate::{Matrix2, Mesh, Point, Triangle, Vector};

/// The most triangles in a leaf of the tree.
const LEAF: usize = 2;

/// A point of one triangle of a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    /// The triangle's index.
    pub element: usize,
    /// The coordinates in the reference triangle, which [`Triangle::point`] maps back.
    pub reference: Point,
}

impl Location {
    /// The weights of the three corners.
    pub fn barycentric(&self) -> [f64; 3] {
        let [xi, eta] = self.reference;
        [1.0 - xi - eta, xi, eta]
    }

    /// The value here of the piecewise linear function with these values at the mesh's vertices.
    pub fn interpolate(&self, mesh: &Mesh, values: &[f64]) -> f64 {
        let corners = mesh.triangles[self.element];
        corners.iter().zip(self.barycentric()).map(|(&vertex, weight)| weight * values[vertex]).sum()
    }
}

/// Finds points in a valid mesh, in about logarithmic time however stretched or graded it is.
///
/// It is a tree of boxes, each aligned with the triangles in it. Whether a triangle holds a point is
/// decided exactly, so a point beside a slit is found on its own face.
#[derive(Clone, Debug)]
pub struct Locator {
    /// Each triangle with its index, in the order of the leaves.
    triangles: Vec<(usize, Triangle)>,
    /// The root is first, and a branch's first child follows it.
    nodes: Vec<Node>,
    round_off: f64,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: OrientedBox,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Leaf(Range<usize>),
    Branch { second: usize },
}

impl Locator {
    /// Indexes a mesh in `O(n log n)` time.
    pub fn new(mesh: &Mesh) -> Self {
        let triangles = (0..mesh.triangles.len()).map(|index| (index, mesh.triangle(index))).collect();
        let mut locator = Self { triangles, nodes: Vec::new(), round_off: mesh.round_off() };
        locator.grow(0..mesh.triangles.len());
        locator
    }

    /// Where a point is, unless it is further outside the mesh than the round-off of coordinates.
    ///
    /// Of several triangles that share the point, it is always the same one.
    pub fn locate(&self, point: Point) -> Option<Location> {
        self.locate_within(point, self.round_off)
    }

    /// Where a point is, or else the mesh's nearest point if that is no further than `distance`.
    pub fn locate_within(&self, point: Point, distance: f64) -> Option<Location> {
        if !point.iter().all(|value| value.is_finite()) {
            return None;
        }
        self.for_each_holder(0, point, &mut ControlFlow::Break).break_value().or_else(|| {
            let mut best = Nearest { distance, location: None };
            self.approach(0, point, &mut best);
            best.location
        })
    }

    /// Where a point is, or else the mesh's nearest point. Only a point that is not finite has none.
    pub fn nearest(&self, point: Point) -> Option<Location> {
        self.locate_within(point, f64::INFINITY)
    }

    /// Like [`Self::locate`], but every triangle that shares the point, in the order of the mesh.
    pub fn locate_all(&self, point: Point) -> Vec<Location> {
        let Some(first) = self.locate(point) else { return Vec::new() };
        let mut all = vec![first];
        let _ = self.for_each_holder(0, point, &mut |location| {
            all.extend((location.element != first.element).then_some(location));
            ControlFlow::Continue(())
        });
        all.sort_by_key(|location| location.element);
        all
    }

    /// Appends the subtree over a range of triangles, which it reorders.
    fn grow(&mut self, range: Range<usize>) {
        let triangles = &mut self.triangles[range.clone()];
        let bounds = OrientedBox::around(triangles);
        let node = self.nodes.len();
        self.nodes.push(Node { bounds, content: Content::Leaf(range.clone()) });
        if range.len() <= LEAF {
            return;
        }
        let axis = bounds.most_crowded_axis(triangles);
        let position = |(_, triangle): &(usize, Triangle)| bounds.local(triangle.centroid())[axis];
        triangles.select_nth_unstable_by(range.len() / 2, |a, b| position(a).total_cmp(&position(b)));
        let middle = range.start + range.len() / 2;
        self.grow(range.start..middle);
        self.nodes[node].content = Content::Branch { second: self.nodes.len() };
        self.grow(middle..range.end);
    }

    fn for_each_holder(
        &self,
        node: usize,
        point: Point,
        found: &mut impl FnMut(Location) -> ControlFlow<Location>,
    ) -> ControlFlow<Location> {
        let Node { bounds, content } = &self.nodes[node];
        if !bounds.holds(point) {
            return ControlFlow::Continue(());
        }
        match content {
            Content::Leaf(range) => self.triangles[range.clone()]
                .iter()
                .filter(|(_, triangle)| triangle.holds(point))
                .map(|&(element, triangle)| Location { element, reference: triangle.reference(point) })
                .try_for_each(found),
            &Content::Branch { second } => {
                self.for_each_holder(node + 1, point, found)?;
                self.for_each_holder(second, point, found)
            }
        }
    }

    /// Improves on `best` with the sides of the triangles below a node, the nearer child first.
    fn approach(&self, node: usize, point: Point, best: &mut Nearest) {
        match &self.nodes[node].content {
            Content::Leaf(range) => {
                for (element, triangle) in &self.triangles[range.clone()] {
                    best.try_sides(*element, triangle, point);
                }
            }
            &Content::Branch { second } => {
                let mut children =
                    [node + 1, second].map(|child| (self.nodes[child].bounds.distance(point), child));
                if children[1].0 < children[0].0 {
                    children.reverse();
                }
                for (distance, child) in children {
                    if distance <= best.distance {
                        self.approach(child, point, best);
                    }
                }
            }
        }
    }
}

/// The nearest point of the mesh found so far.
struct Nearest {
    distance: f64,
    location: Option<Location>,
}

impl Nearest {
    fn try_sides(&mut self, element: usize, triangle: &Triangle, point: Point) {
        for (index, side) in triangle.sides().iter().enumerate() {
            let distance = side.distance(point);
            if distance <= self.distance {
                let t = (side.abscissa(point) / side.length()).clamp(0.0, 1.0);
                let reference = [[t, 0.0], [1.0 - t, t], [0.0, 1.0 - t]][index];
                *self = Self { distance, location: Some(Location { element, reference }) };
            }
        }
    }
}

/// A rectangle whose axes are those of `rotation`.
#[derive(Clone, Copy, Debug)]
struct OrientedBox {
    rotation: Rotation2<f64>,
    low: Vector,
    high: Vector,
}

impl OrientedBox {
    /// The box along the principal axes of the triangles' sides, widened by its own round-off.
    fn around(triangles: &[(usize, Triangle)]) -> Self {
        let sides = triangles.iter().flat_map(|(_, triangle)| triangle.sides());
        let moments: Matrix2 = sides.map(|side| side.direction()).map(|side| side * side.transpose()).sum();
        let rotation = Rotation2::new(-0.5 * (2.0 * moments.m12).atan2(moments.m11 - moments.m22));
        let tight = Self::spanning(rotation, triangles.iter().flat_map(|(_, triangle)| triangle.0));
        let margin = 16.0 * f64::EPSILON * tight.low.amax().max(tight.high.amax());
        Self { rotation, low: tight.low.add_scalar(-margin), high: tight.high.add_scalar(margin) }
    }

    fn spanning(rotation: Rotation2<f64>, points: impl IntoIterator<Item = Point>) -> Self {
        let mut low = Vector::repeat(f64::INFINITY);
        let mut high = -low;
        for point in points {
            let local = rotation * Vector::from(point);
            low = low.inf(&local);
            high = high.sup(&local);
        }
        Self { rotation, low, high }
    }

    /// The axis along which the most triangles lie side by side.
    fn most_crowded_axis(&self, triangles: &[(usize, Triangle)]) -> usize {
        let size = |bounds: Self| bounds.high - bounds.low;
        let sizes: Vector =
            triangles.iter().map(|(_, triangle)| size(Self::spanning(self.rotation, triangle.0))).sum();
        let centroids = triangles.iter().map(|(_, triangle)| triangle.centroid());
        let spread = size(Self::spanning(self.rotation, centroids));
        usize::from(spread.y * sizes.x > spread.x * sizes.y)
    }

    #[inline]
    fn local(&self, point: Point) -> Vector {
        self.rotation * Vector::from(point)
    }

    #[inline]
    fn holds(&self, point: Point) -> bool {
        let local = self.local(point);
        self.low <= local && local <= self.high
    }

    fn distance(&self, point: Point) -> f64 {
        let local = self.local(point);
        (local - local.sup(&self.low).inf(&self.high)).norm()
    }
}
