//! Lengths and shapes in the metric, and the energy that swaps and smoothing lower.

use hpdpg_mesh::{Freedom, Point, Segment, Triangle, Vector, between};

use super::background::Site;
use super::workspace::{Face, Link, Shape, Vertex, Workspace};
use crate::frame::Frame;

/// `4 sqrt(3)`: an equilateral triangle's sum of squared sides over its area.
pub const EQUILATERAL: f64 = 6.928_203_230_275_509;
/// A triangle is flat if moving its corners by this many units of round-off could invert it.
const FLAT_ULPS: f64 = 8.0;
/// An edge longer than this may leave the calm zone around its ends.
const CALM_LENGTH: f64 = 2.0;
/// The weight of the edges' lengths against the triangles' shapes.
const LENGTH_WEIGHT: f64 = 2.0;

/// The energy of a triangle's shape.
pub fn shape_energy(distortion: f64) -> f64 {
    0.5 * (distortion * distortion - 1.0)
}

/// The energy of an edge, `(l - 1)^2 (l + 1) / 2`: too long costs more than too short.
pub fn length_energy(length: f64) -> f64 {
    LENGTH_WEIGHT * 0.5 * (length - 1.0).powi(2) * (length + 1.0)
}

/// The first derivative of [`length_energy`], and a positive stand-in for the second.
pub fn length_energy_slopes(length: f64) -> [f64; 2] {
    [0.5 * (length - 1.0) * (3.0 * length + 1.0), (3.0 * length - 1.0).max(1.0)].map(|d| LENGTH_WEIGHT * d)
}

impl Face {
    /// The face's share of the energy.
    pub fn energy(&self) -> f64 {
        let share = |side: &Link| if side.twin.is_some() { 0.5 } else { 1.0 } * length_energy(side.length);
        shape_energy(self.shape.distortion) + self.sides.iter().map(share).sum::<f64>()
    }

    pub fn longest_side(&self) -> f64 {
        self.sides[0].length.max(self.sides[1].length).max(self.sides[2].length)
    }
}

impl Workspace<'_> {
    /// The shape of a triangle, unless it is inverted or flat.
    #[inline]
    pub fn shape(&self, corners: [u32; 3]) -> Option<Shape> {
        let [a, b, c] = corners.map(|corner| self.vertex(corner));
        let triangle = Triangle([a.site.point, b.site.point, c.site.point]);
        let area = triangle.area();
        let sides = [1, 2, 0].map(|side| triangle.side_vector(side));
        let leverage =
            |(&[x, y], opposite): (&Point, Vector)| (x * opposite.y).abs() + (y * opposite.x).abs();
        if 2.0 * area <= FLAT_ULPS * f64::EPSILON * triangle.0.iter().zip(sides).map(leverage).sum::<f64>() {
            return None;
        }
        let frame = if a.calm && b.calm && c.calm {
            Frame::mean([&a.frame, &b.frame, &c.frame])
        } else {
            let centroid = triangle.centroid();
            let from = [a, b].into_iter().find(|vertex| vertex.freedom != Freedom::Corner).unwrap_or(c);
            self.background.locate(self.departure(from, between(from.site.point, centroid)), centroid).1
        };
        let squares: f64 = sides.iter().map(|&side| frame.apply(side).norm_squared()).sum();
        let distortion = squares / (EQUILATERAL * area * frame.determinant());
        (distortion > 0.0 && distortion.is_finite()).then_some(Shape { frame, distortion })
    }

    /// The metric length of the edge from `a` to `b` of a triangle whose third corner is `apex`.
    #[inline]
    pub fn length(&self, a: u32, b: u32, apex: u32) -> f64 {
        let (from, to, speeds) = self.walking_order(a, b);
        let mean = 0.5 * (speeds[0] + speeds[1]);
        if from.calm && to.calm && mean < CALM_LENGTH {
            return mean;
        }
        self.background.length(self.departure_along(from, to, apex), to.site.point, speeds)
    }

    /// The metric midpoint of such an edge, and a site from which it is visible.
    pub fn midpoint(&self, a: u32, b: u32, apex: u32) -> (Site, Point) {
        let (from, to, speeds) = self.walking_order(a, b);
        let site = self.departure_along(from, to, apex);
        let parameter = self.background.middle(site, to.site.point, speeds);
        (site, Segment([site.point, to.site.point]).point(parameter))
    }

    /// A vertex at a point that is visible from a site, moved onto its line if it has one.
    pub fn vertex_at(&self, from: Site, point: Point, freedom: Freedom) -> Vertex {
        let point =
            if let Freedom::Line(line) = freedom { self.lines[line as usize].snap(point) } else { point };
        let (site, frame) = self.background.locate(from, point);
        Vertex {
            site,
            frame,
            freedom,
            origin: 0,
            edge: None,
            calm: self.background.is_calm(site),
            settled: false,
        }
    }

    /// The ends of an edge, and its length in the metric of each. The order does not depend on the
    /// edge's direction. A corner comes last, unless its sizes are far smaller: a walk's parameter has
    /// all its digits only near 0.
    #[inline]
    fn walking_order(&self, a: u32, b: u32) -> (&Vertex, &Vertex, [f64; 2]) {
        let (first, second) = (self.vertex(a.min(b)), self.vertex(a.max(b)));
        let vector = between(first.site.point, second.site.point);
        let speeds = [first.frame.length(vector), second.frame.length(vector)];
        let lopsided = speeds[0].max(speeds[1]) > 1e6 * speeds[0].min(speeds[1]);
        let reversed = if lopsided { speeds[1] > speeds[0] } else { first.freedom == Freedom::Corner };
        if reversed { (second, first, [speeds[1], speeds[0]]) } else { (first, second, speeds) }
    }

    /// The two faces of a slit leave its tip in the same direction: lean towards the apex to tell them apart.
    fn departure_along(&self, from: &Vertex, to: &Vertex, apex: u32) -> Site {
        let [along, inward] = [to, self.vertex(apex)].map(|other| between(from.site.point, other.site.point));
        self.departure(from, along + inward / 64.0)
    }

    /// Where a walk from a vertex starts. A corner may be reflex, so there the direction decides.
    fn departure(&self, from: &Vertex, direction: Vector) -> Site {
        if from.freedom == Freedom::Corner {
            self.background.leave(from.origin as usize, direction)
        } else {
            from.site
        }
    }
}
