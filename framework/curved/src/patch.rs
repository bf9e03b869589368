//! The map on one triangle with curved sides.
//!
//! With the barycentric coordinates `a` and `b` of a curved side's ends and `c` of the third corner, a point
//! moves by `a b k(b - a + lean c)`, where `k` is the side's [`Bend`]. That is the arc on the side, 0 on the
//! other two, and analytic on the closed triangle, which exponential convergence needs.

use hpdpg_mesh::{Point, Segment, Tag, Triangle};

use crate::bend::Bend;
use crate::curve::settle;
use crate::{Matrix, Vector};

/// The Jacobian is checked on a lattice with this many steps along a side.
const LATTICE: usize = 12;

/// A series is noisy beyond its side's ends. Only a triangle whose height is below this share of its length takes it
pub(crate) const THIN: f64 = 0.05;
/// this far from the side's middle, in half sides.
const MAX_LEAN: f64 = 3.0;

#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub triangle: Triangle,
    /// The user's region.
    pub region: Tag,
    pub sides: Vec<CurvedSide>,
    /// Of the barycentric coordinates.
    gradients: [Vector; 3],
    /// In a thin gap, the corner opposite the longest side. Its coordinate is what the others leave of 1, so
    /// that their round-off, which grows with the aspect ratio, moves a point across the triangle and not along it.
    apex: Option<usize>,
    /// No point moves as far as this.
    reach: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct CurvedSide {
    pub index: usize,
    pub bend: Bend,
    pub lean: f64,
}

impl Patch {
    pub fn new(triangle: Triangle, region: Tag, bends: Vec<(usize, Bend)>) -> Self {
        let [second, third] = triangle.reference_gradients().map(Vector::from);
        let length = triangle.diameter();
        let is_thin = 2.0 * triangle.area() < THIN * length * length;
        let most = if is_thin && bends.len() > 1 { MAX_LEAN } else { 0.0 };
        // With `k` taken at the foot of the perpendicular, the sides of a thin triangle that run along one
        // curve add up to a move that does not vary across it.
        let side = |(index, bend): (usize, Bend)| {
            let chord = triangle.sides()[index];
            let foot = 2.0 * chord.abscissa(triangle.0[(index + 2) % 3]) / chord.length() - 1.0;
            CurvedSide { index, bend, lean: foot.clamp(-most, most) }
        };
        let sides = bends.into_iter().map(side).collect();
        let gradients = [-second - third, second, third];
        let patch = Self { triangle, region, sides, gradients, apex: None, reach: 0.0 };
        let longest =
            patch.lattice().map(|point| patch.at(point).0.metric_distance(&point)).fold(0.0, f64::max);
        Self { reach: 2.0 * longest + 1e-6 * patch.size(), ..patch }
    }

    /// The same patch, with coordinates that keep their digits however thin it is.
    pub fn in_gap(mut self) -> Self {
        let opposite = |corner: usize| self.triangle.side_vector((corner + 1) % 3);
        self.apex = (0..3).max_by(|&a, &b| opposite(a).norm().total_cmp(&opposite(b).norm()));
        self.gradients[0] = Vector::new(-opposite(0).y, opposite(0).x) / (2.0 * self.triangle.area());
        self
    }

    /// The barycentric coordinates of a point.
    #[inline]
    pub fn coordinates(&self, point: Vector) -> [f64; 3] {
        let mut coordinates = [0, 1, 2].map(|corner| {
            self.gradients[corner].dot(&(point - Vector::from(self.triangle.0[(corner + 1) % 3])))
        });
        if let Some(apex) = self.apex {
            coordinates[apex] = 1.0 - coordinates[(apex + 1) % 3] - coordinates[(apex + 2) % 3];
        }
        coordinates
    }

    /// The image of a point, and the Jacobian there.
    #[inline]
    pub fn at(&self, point: Vector) -> (Vector, Matrix) {
        self.at_each([point])[0]
    }

    /// The same for several points, which is quicker than one by one.
    #[inline]
    pub fn at_each<const N: usize>(&self, points: [Vector; N]) -> [(Vector, Matrix); N] {
        let coordinates = points.map(|point| self.coordinates(point));
        let mut mapped = points.map(|point| (point, Matrix::identity()));
        for CurvedSide { index, bend, lean } in &self.sides {
            let corners = [*index, (index + 1) % 3, (index + 2) % 3];
            let [grad_a, grad_b, grad_c] = corners.map(|corner| self.gradients[corner]);
            let [a, b, c] = corners;
            let bends = bend.at_each(coordinates.map(|own| own[b] - own[a] + lean * own[c]));
            for (((image, jacobian), (k, slope)), own) in mapped.iter_mut().zip(bends).zip(&coordinates) {
                let (a, b) = (own[a], own[b]);
                *image += a * b * k;
                *jacobian += k * (a * grad_b + b * grad_a).transpose();
                *jacobian += a * b * slope * (grad_b - grad_a + *lean * grad_c).transpose();
            }
        }
        mapped
    }

    /// Whether a point is clear of every straight side, where alone the map is the identity.
    pub fn moves(&self, point: Vector) -> bool {
        let coordinates = self.coordinates(point);
        self.sides.iter().any(|side| coordinates[side.index] * coordinates[(side.index + 1) % 3] > 1e-6)
    }

    fn lattice(&self) -> impl Iterator<Item = Vector> {
        let steps = (0..=LATTICE).flat_map(|i| (0..=LATTICE - i).map(move |j| [i, j]));
        steps.map(|steps| self.triangle.point(steps.map(|step| step as f64 / LATTICE as f64)).into())
    }

    /// Whether the Jacobian's determinant stays above a bound.
    pub fn is_better_than(&self, least: f64) -> bool {
        self.lattice().all(|point| self.at(point).1.determinant() > least)
    }

    /// The point, of the triangle or near it, that has this image.
    pub fn preimage(&self, image: Point) -> Option<Vector> {
        let image = Vector::from(image);
        if self.excess(image) > self.reach {
            return None;
        }
        let from = |start: Vector| {
            settle(start, self.size(), |point| {
                let (reached, jacobian) = self.at(point);
                Some(jacobian.try_inverse()? * (reached - image))
            })
        };
        from(image).filter(|&point| self.excess(point) <= 0.0).or_else(|| {
            let misses = self.lattice().map(|point| (point, self.at(point).0.metric_distance(&image)));
            from(misses.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
        })
    }

    /// A point that is just outside the triangle, moved onto it.
    pub fn clamped(&self, point: Vector) -> Vector {
        if self.excess(point) <= 0.0 {
            return point;
        }
        let foot = |side: Segment| side.point((side.abscissa(point.into()) / side.length()).clamp(0.0, 1.0));
        let feet = self.triangle.sides().map(foot).map(Vector::from).into_iter();
        feet.min_by(|a, b| a.metric_distance(&point).total_cmp(&b.metric_distance(&point))).unwrap_or(point)
    }

    /// The longest side.
    pub fn size(&self) -> f64 {
        self.triangle.diameter()
    }

    /// How far a point is outside the triangle; negative inside.
    pub fn excess(&self, point: Vector) -> f64 {
        let heights =
            self.coordinates(point).into_iter().zip(self.gradients).map(|(at, slope)| at / slope.norm());
        -heights.fold(f64::INFINITY, f64::min)
    }

    /// The area that the curved sides add: the integral of `offset x d(chord + offset / 2)` along each.
    pub fn added_area(&self) -> f64 {
        // Fejér's rule is exact for polynomials of degree below this, as the integrand is.
        const NODES: usize = 64;
        let mut area = 0.0;
        for node in 0..NODES {
            let angle = std::f64::consts::PI * (node as f64 + 0.5) / NODES as f64;
            let waves = (1..=NODES / 2).map(|j| (2.0 * j as f64 * angle).cos() / (4 * j * j - 1) as f64);
            let weight = (1.0 - 2.0 * waves.sum::<f64>()) / NODES as f64;
            let (z, bubble) = (angle.cos(), 0.25 * angle.sin().powi(2));
            for CurvedSide { index, bend, .. } in &self.sides {
                let (k, slope) = bend.at(z);
                let velocity =
                    Vector::from(self.triangle.side(*index)) + 0.5 * (2.0 * bubble * slope - z * k);
                area += weight * bubble * k.perp(&velocity);
            }
        }
        area
    }
}
