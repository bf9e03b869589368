//! The domain, coloured by order or by a field.

use hpdpg_mesh::{Point, Triangle};
use plotters::style::text_anchor::HPos;

use super::axis::{Frame, Ruler};
use super::canvas::{Canvas, FONT, document, fitted};
use super::contour::Lattice;
use super::path::Path;
use super::style::{Colour, INK, OrderColours, RAMP, blend};
use crate::curves::range;
use crate::{CycleMesh, Field, Solution};

/// The longer side of the domain, in pixels.
const SIDE: f64 = 420.0;
const BANDS: usize = 24;
/// A larger drawing is of no use to a typesetter.
const MAX_BYTES: usize = 2_000_000;
/// The pixels by which a line may miss its curve.
const FLATNESS: f64 = 0.15;
const CORNERS: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

/// The mesh coloured by order, or `None` if the drawing would be too large.
pub(crate) fn order_map(cycle: &CycleMesh, colours: &OrderColours) -> Option<String> {
    let frame = frame_around(cycle)?;
    let mut paths = vec![Path::default(); colours.0.len()];
    for (index, order) in cycle.orders.iter().enumerate() {
        let layer = colours.0.partition_point(|(known, _)| known < order);
        paths[layer].polygon(pixels(cycle, index, &CORNERS, &frame));
    }
    if paths.iter().map(Path::bytes).sum::<usize>() > MAX_BYTES {
        return None;
    }
    let edge = (12.0 / (cycle.orders.len() as f64).sqrt()).clamp(0.1, 0.5);
    let layers: String =
        paths.iter().zip(&colours.0).map(|(path, &(_, fill))| path.markup(fill, INK, edge)).collect();
    let bar = Bar::beside(&frame);
    Some(document(bar.figure_size(24.0), &layers, |canvas| {
        frame.draw(canvas, ["x", "y"]);
        bar.draw(canvas, "order", &colours.0.iter().map(|&(_, colour)| colour).collect::<Vec<_>>());
        let height = (bar.bottom - bar.top) / colours.0.len() as f64;
        for (index, (order, _)) in colours.0.iter().enumerate().step_by((FONT / height).ceil() as usize) {
            let y = bar.bottom - (index as f64 + 0.5) * height;
            canvas.text(&order.to_string(), [bar.right + 7.0, y], FONT, HPos::Left);
        }
    }))
}

/// Filled contours of a field, or `None` if it has no finite value or the drawing would be too large.
pub(crate) fn field_map(cycle: &CycleMesh, field: &Field, subdivisions: usize) -> Option<String> {
    let frame = frame_around(cycle)?;
    let elements: Vec<_> = (field.values.chunks(Solution::lattice_size(subdivisions)).enumerate())
        .filter(|(_, values)| values.iter().all(|value| value.abs() < 1e300))
        .collect();
    let [low, high] = colour_range(&elements, |index| {
        Triangle(cycle.mesh.triangle(index).0.map(|corner| frame.pixel(corner)))
    })?;
    let step = (high - low) / BANDS as f64;
    let band = |value: f64| (((value - low) / step) as usize).min(BANDS - 1);
    let lattice = Lattice::new(subdivisions);
    // Each band is painted over the lower ones, wherever the field reaches its lower level.
    let mut paths = vec![Path::default(); BANDS];
    for &(index, values) in &elements {
        let [first, last] = range(values.iter().copied())?.map(band);
        paths[first].polygon(pixels(cycle, index, &CORNERS, &frame));
        for (layer, path) in paths.iter_mut().enumerate().take(last + 1).skip(first + 1) {
            let level = low + layer as f64 * step;
            lattice.outlines(values, level, |points| path.polygon(pixels(cycle, index, points, &frame)));
        }
        if paths.iter().map(Path::bytes).sum::<usize>() > MAX_BYTES {
            return None;
        }
    }
    let colours: Vec<_> = (0..BANDS).map(|band| blend(&RAMP, band as f64 / (BANDS - 1) as f64)).collect();
    // The stroke hides the seams that anti-aliasing leaves between elements.
    let layers: String =
        paths.iter().zip(&colours).map(|(path, &colour)| path.markup(colour, colour, 0.7)).collect();
    let [least, greatest] = range(field.values.iter().copied())?;
    let bar = Bar::beside(&frame);
    let ruler = Ruler::linear([low, high], 8.0, 0.0);
    Some(document(bar.figure_size(ruler.widest_tick()), &layers, |canvas| {
        frame.draw(canvas, ["x", "y"]);
        bar.draw(canvas, &field.name, &colours);
        if least < low - step {
            bar.draw_arrow(canvas, [bar.bottom, bar.bottom + Bar::ARROW], colours[0]);
        }
        if greatest > high + step {
            bar.draw_arrow(canvas, [bar.top, bar.top - Bar::ARROW], colours[BANDS - 1]);
        }
        for tick in &ruler.ticks {
            let y = ruler.place(tick.at, [bar.bottom, bar.top]);
            canvas.line(&[[bar.right, y], [bar.right + 4.0, y]], INK, 0.9);
            tick.draw(canvas, [bar.right + 7.0, y], HPos::Left);
        }
    }))
}

/// The pixels of a polygon that is given in an element's unit triangle.
fn pixels(cycle: &CycleMesh, element: usize, polygon: &[Point], frame: &Frame) -> Vec<Point> {
    let pixel = (frame.pixel([1.0, 0.0])[0] - frame.pixel([0.0; 2])[0]).recip();
    let outline = cycle.map.outline(&cycle.mesh, element, polygon, FLATNESS * pixel);
    outline.into_iter().map(|point| frame.pixel(point)).collect()
}

/// The range over the elements longer than a pixel, so that a singular point does not use up the colours.
fn colour_range(elements: &[(usize, &[f64])], in_pixels: impl Fn(usize) -> Triangle) -> Option<[f64; 2]> {
    let over = |length: f64| {
        let long = elements
            .iter()
            .filter(|(index, _)| (0..3).any(|side| in_pixels(*index).side_length(side) >= length));
        range(long.flat_map(|(_, values)| values.iter().copied()))
    };
    let [low, high] = over(1.0).or_else(|| over(0.0))?;
    let size = low.abs().max(high.abs());
    if high - low > 1e-11 * size && size > 1e-290 {
        return Some([low, high]);
    }
    // A constant goes in the middle of a band, where its round-off crosses no level.
    let half = if size > 1e-290 { 0.1 * size } else { 1.0 };
    Some([low - half, low + half * (1.0 + 2.0 / BANDS as f64)])
}

/// Equal scales, with the shorter side of a slender domain padded to a third of the longer.
fn frame_around(cycle: &CycleMesh) -> Option<Frame> {
    let [low, high] = cycle.map.bounding_box(&cycle.mesh);
    let extent = Some((high[0] - low[0]).max(high[1] - low[1]))
        .filter(|extent| extent.is_normal() && *extent > 0.0)?;
    let [(x, width), (y, height)] = [0, 1].map(|k| {
        let padding = (extent / 3.0 - (high[k] - low[k])).max(0.0) / 2.0;
        let range = [low[k] - padding, high[k] + padding];
        let pixels = SIDE * (range[1] - range[0]) / extent;
        let ruler = Ruler::linear(range, (pixels / 70.0).round(), 0.0);
        let fewer = (pixels / (ruler.widest_tick() + 12.0)).floor().max(1.0);
        (
            if k == 0 && fewer < ruler.ticks.len() as f64 { Ruler::linear(range, fewer, 0.0) } else { ruler },
            pixels,
        )
    });
    let (left, top) = (Frame::margin(&y), 38.0);
    Some(Frame { x, y, left, right: left + width, top, bottom: top + height })
}

/// A colour bar.
struct Bar {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Bar {
    const ARROW: f64 = 11.0;

    fn beside(frame: &Frame) -> Self {
        Self { left: frame.right + 20.0, right: frame.right + 38.0, top: frame.top, bottom: frame.bottom }
    }

    fn figure_size(&self, label_width: f64) -> Point {
        [self.right + label_width.max(40.0) + 12.0, self.bottom + Frame::FOOT]
    }

    /// Shows that values go beyond an end of the bar.
    fn draw_arrow(&self, canvas: &Canvas, [base, tip]: [f64; 2], colour: Colour) {
        let corners = [[self.left, base], [(self.left + self.right) / 2.0, tip], [self.right, base]];
        canvas.polygon(&corners, colour);
        canvas.line(&corners, INK, 1.0);
    }

    fn draw(&self, canvas: &Canvas, title: &str, colours: &[Colour]) {
        let height = (self.bottom - self.top) / colours.len() as f64;
        for (index, &colour) in colours.iter().enumerate() {
            canvas.rectangle(
                [[self.left, self.top], [self.right, self.bottom - index as f64 * height]],
                colour,
            );
        }
        canvas.outline([[self.left, self.top], [self.right, self.bottom]]);
        let middle = (self.left + self.right) / 2.0;
        canvas.text(&fitted(title, FONT + 1.0, 118.0), [middle, self.top - 24.0], FONT + 1.0, HPos::Center);
    }
}
