//! A rectangle of the domain, in pixels.

use hpdpg_mesh::{Point, Triangle, between};

use super::axis::{Frame, Ruler};
use crate::CycleMesh;

/// The longer side of the rectangle, in pixels.
const SIDE: f64 = 420.0;
/// The pixels by which a line may miss its curve.
const FLATNESS: f64 = 0.15;
pub(super) const CORNERS: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

pub(crate) struct View<'a> {
    pub(super) cycle: &'a CycleMesh,
    pub(super) frame: Frame,
    pub(super) elements: Vec<Visible>,
}

/// An element that is at least partly in view.
pub(super) struct Visible {
    pub index: usize,
    /// The pixels around that part.
    pub outline: Vec<Point>,
    is_cut: bool,
}

impl<'a> View<'a> {
    /// The view between two corners, unless they coincide.
    pub fn new(cycle: &'a CycleMesh, corners: [Point; 2]) -> Option<Self> {
        let mut view = Self { cycle, frame: frame_around(corners)?, elements: Vec::new() };
        let visible = (0..cycle.orders.len()).filter_map(|index| {
            let whole = view.image(index, &CORNERS);
            let is_cut = !whole.iter().all(|&pixel| view.holds(pixel));
            let outline = if is_cut { view.clipped(whole) } else { whole };
            (!outline.is_empty()).then_some(Visible { index, outline, is_cut })
        });
        view.elements = visible.collect();
        Some(view)
    }

    /// The pixels around what is in view of a polygon in an element's unit triangle.
    pub(super) fn polygon(&self, element: &Visible, polygon: &[Point]) -> Vec<Point> {
        let whole = self.image(element.index, polygon);
        if element.is_cut { self.clipped(whole) } else { whole }
    }

    /// The pixel of a point in an element's unit triangle.
    pub(super) fn pixel(&self, element: &Visible, unit: Point) -> Point {
        self.frame.pixel(self.cycle.map.element_point(&self.cycle.mesh, element.index, unit))
    }

    pub(super) fn shows(&self, element: &Visible, unit: Point) -> bool {
        !element.is_cut || self.holds(self.pixel(element, unit))
    }

    pub(super) fn is_longer_than_a_pixel(&self, element: &Visible) -> bool {
        let Triangle([a, b, c]) = self.cycle.mesh.triangle(element.index);
        [[a, b], [b, c], [c, a]].iter().any(|&[from, to]| between(from, to).norm() >= self.pixel_length())
    }

    fn pixel_length(&self) -> f64 {
        let Frame { x, left, right, .. } = &self.frame;
        (x.range[1] - x.range[0]) / (right - left)
    }

    fn image(&self, element: usize, polygon: &[Point]) -> Vec<Point> {
        let CycleMesh { map, mesh, .. } = self.cycle;
        let outline = map.outline(mesh, element, polygon, FLATNESS * self.pixel_length());
        outline.into_iter().map(|point| self.frame.pixel(point)).collect()
    }

    /// How far a pixel is within each side of the frame.
    fn depths(&self, [x, y]: Point) -> [f64; 4] {
        let Frame { left, right, top, bottom, .. } = self.frame;
        [x - left, right - x, y - top, bottom - y]
    }

    fn holds(&self, pixel: Point) -> bool {
        self.depths(pixel).iter().all(|&depth| depth >= -FLATNESS)
    }

    fn clipped(&self, polygon: Vec<Point>) -> Vec<Point> {
        (0..4).fold(polygon, |polygon, side| cut(&polygon, |pixel| self.depths(pixel)[side]))
    }
}

/// The part of a polygon where an affine function is not negative.
pub(super) fn cut(polygon: &[Point], function: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (function(from), function(to));
        if here >= 0.0 {
            kept.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            kept.push([0, 1].map(|k| from[k] + here / (here - there) * (to[k] - from[k])));
        }
    }
    kept
}

/// Equal scales, with the shorter side of a slender domain padded to a third of the longer.
fn frame_around([low, high]: [Point; 2]) -> Option<Frame> {
    let extent = Some((high[0] - low[0]).max(high[1] - low[1]))
        .filter(|extent| extent.is_normal() && *extent > 0.0)?;
    let [(x, width), (y, height)] = [0, 1].map(|k| {
        let padding = (extent / 3.0 - (high[k] - low[k])).max(0.0) / 2.0;
        let range = [low[k] - padding, high[k] + padding];
        let pixels = SIDE * (range[1] - range[0]) / extent;
        let ruler = Ruler::linear(range, (pixels / 70.0).round(), 0.0);
        let ruler =
            if ruler.ticks.len() < 2 { Ruler::linear(range, (pixels / 28.0).round(), 0.0) } else { ruler };
        let fewer = (pixels / (ruler.widest_tick() + 12.0)).floor().max(1.0);
        (
            if k == 0 && fewer < ruler.ticks.len() as f64 { Ruler::linear(range, fewer, 0.0) } else { ruler },
            pixels,
        )
    });
    let (left, top) = (Frame::margin(&y), 38.0);
    Some(Frame { x, y, left, right: left + width, top, bottom: top + height })
}
