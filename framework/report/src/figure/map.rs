//! The domain, coloured by order or by a field.

use std::f64::consts::PI;

use hpdpg_mesh::Point;
use plotters::style::text_anchor::HPos;

use super::axis::{Frame, Ruler};
use super::canvas::{Canvas, FONT, document, fitted};
use super::contour::Lattice;
use super::flow::Flow;
use super::path::Path;
use super::style::{CYCLIC_RAMP, Colour, INK, OrderColours, RAMP, blend, pale};
use super::view::{View, Visible};
use super::{phase, streamlines};
use crate::Field;
use crate::curves::range;

pub(super) const BANDS: usize = 24;
/// A larger drawing is of no use to a typesetter.
const MAX_BYTES: usize = 2_000_000;

/// The mesh coloured by order, or `None` if the drawing would be too large.
pub(crate) fn order_map(view: &View, colours: &OrderColours) -> Option<String> {
    let mut paths = vec![Path::default(); colours.0.len()];
    for Visible { index, outline, .. } in &view.elements {
        let layer = colours.0.partition_point(|(known, _)| *known < view.cycle.orders[*index]);
        paths[layer].polygon(outline.iter().copied());
    }
    has_room(&paths)?;
    let edge = (12.0 / (view.elements.len() as f64).sqrt()).clamp(0.1, 0.5);
    let layers: String =
        paths.iter().zip(&colours.0).map(|(path, &(_, fill))| path.markup(fill, INK, edge)).collect();
    let bar = Bar::beside(&view.frame);
    Some(document(bar.figure_size(24.0), &layers, |canvas| {
        view.frame.draw(canvas, ["x", "y"]);
        bar.draw(canvas, "order", &colours.0.iter().map(|&(_, colour)| colour).collect::<Vec<_>>());
        let height = (bar.bottom - bar.top) / colours.0.len() as f64;
        for (index, (order, _)) in colours.0.iter().enumerate().step_by((FONT / height).ceil() as usize) {
            let y = bar.bottom - (index as f64 + 0.5) * height;
            canvas.text(&order.to_string(), [bar.right + 7.0, y], FONT, HPos::Left);
        }
    }))
}

/// Filled contours of a field, or `None` if it has no finite value or the drawing would be too large.
pub(crate) fn field_map(view: &View, field: &Field, subdivisions: usize) -> Option<String> {
    contour_map(view, field, &Lattice::new(subdivisions), &RAMP, "")
}

/// Streamlines over filled contours of the speed.
pub(crate) fn flow_map(view: &View, velocity: [&Field; 2], subdivisions: usize) -> Option<String> {
    let lattice = Lattice::new(subdivisions);
    let values = velocity[0].values.iter().zip(&velocity[1].values).map(|(u, v)| u.hypot(*v)).collect();
    let speed = Field { name: "speed".into(), values, ..Field::default() };
    let lines = streamlines::evenly_spaced(&Flow::new(view, velocity, &lattice));
    contour_map(view, &speed, &lattice, &RAMP.map(pale), &streamlines::markup(&lines))
}

fn contour_map(
    view: &View,
    field: &Field,
    lattice: &Lattice,
    ramp: &[Colour; 9],
    overlay: &str,
) -> Option<String> {
    let elements = finite_samples(view, field, lattice);
    let range_in_view = |keep: &dyn Fn(&Visible) -> bool| {
        range(elements.iter().filter(|(element, _)| keep(element)).flat_map(|&(element, values)| {
            let samples = lattice.points.iter().zip(values);
            samples.filter(move |(point, _)| view.shows(element, **point)).map(|(_, &value)| value)
        }))
    };
    let [least, greatest] = range_in_view(&|_| true)?;
    // A singular point must not use up the colours.
    let [low, high] =
        widened(range_in_view(&|element| view.is_longer_than_a_pixel(element)).unwrap_or([least, greatest]));
    let step = (high - low) / BANDS as f64;
    let band = |value: f64| (((value - low) / step) as usize).min(BANDS - 1);
    // Each band is painted over the lower ones, wherever the field reaches its lower level.
    let mut paths = vec![Path::default(); BANDS];
    for &(element, values) in &elements {
        let [first, last] = range(values.iter().copied())?.map(band);
        paths[first].polygon(element.outline.iter().copied());
        for (layer, path) in paths.iter_mut().enumerate().take(last + 1).skip(first + 1) {
            let level = low + layer as f64 * step;
            lattice.outlines(values, level, |points| path.polygon(view.polygon(element, points)));
        }
        has_room(&paths)?;
    }
    let colours: Vec<_> = (0..BANDS).map(|band| blend(ramp, band as f64 / (BANDS - 1) as f64)).collect();
    let bar = Bar::beside(&view.frame);
    let ruler = Ruler::linear([low, high], 8.0, 0.0);
    Some(document(bar.figure_size(ruler.widest_tick()), &(layers(&paths, &colours) + overlay), |canvas| {
        view.frame.draw(canvas, ["x", "y"]);
        bar.draw(canvas, &field.name, &colours);
        if least < low - step {
            bar.draw_arrow(canvas, [bar.bottom, bar.bottom + Bar::ARROW], colours[0]);
        }
        if greatest > high + step {
            bar.draw_arrow(canvas, [bar.top, bar.top - Bar::ARROW], colours[BANDS - 1]);
        }
        bar.draw_ticks(canvas, &ruler);
    }))
}

/// The phase of a complex field, in colours that repeat after a turn.
pub(crate) fn phase_map(view: &View, field: &Field, modulus: &Field, subdivisions: usize) -> Option<String> {
    let lattice = &Lattice::new(subdivisions);
    let mut paths = Vec::new();
    for (element, angles) in finite_samples(view, field, lattice) {
        phase::bands(lattice, angles, lattice.samples(modulus, element.index), |layer, points| {
            paths.resize(paths.len().max(layer + 1), Path::default());
            paths[layer].polygon(view.polygon(element, points));
        });
        has_room(&paths)?;
    }
    let colours: Vec<_> = (0..BANDS).map(|band| blend(&CYCLIC_RAMP, band as f64 / BANDS as f64)).collect();
    // The first band is centred on -pi, so each end of the bar has half of it.
    let halves: Vec<_> = (0..2 * BANDS).map(|half| colours[half.div_ceil(2) % BANDS]).collect();
    let bar = Bar::beside(&view.frame);
    let ruler = Ruler::labelled([-PI, PI], &["−π", "−π/2", "0", "π/2", "π"]);
    Some(document(bar.figure_size(ruler.widest_tick()), &layers(&paths, &colours), |canvas| {
        view.frame.draw(canvas, ["x", "y"]);
        bar.draw(canvas, &field.name, &halves);
        bar.draw_ticks(canvas, &ruler);
    }))
}

/// The elements in view on which a field is finite, with its samples.
fn finite_samples<'a>(view: &'a View, field: &'a Field, lattice: &Lattice) -> Vec<(&'a Visible, &'a [f64])> {
    let elements = view.elements.iter().map(|element| (element, lattice.samples(field, element.index)));
    elements.filter(|(_, values)| values.iter().all(|value| value.abs() < 1e300)).collect()
}

fn has_room(paths: &[Path]) -> Option<()> {
    (paths.iter().map(Path::bytes).sum::<usize>() <= MAX_BYTES).then_some(())
}

/// The colours repeat. The stroke hides the seams that anti-aliasing leaves between elements.
fn layers(paths: &[Path], colours: &[Colour]) -> String {
    paths.iter().zip(colours.iter().cycle()).map(|(path, &colour)| path.markup(colour, colour, 0.7)).collect()
}

/// A constant goes in the middle of a band, where its round-off crosses no level.
fn widened([low, high]: [f64; 2]) -> [f64; 2] {
    let size = low.abs().max(high.abs());
    if high - low > 1e-11 * size && size > 1e-290 {
        return [low, high];
    }
    let half = if size > 1e-290 { 0.1 * size } else { 1.0 };
    [low - half, low + half * (1.0 + 2.0 / BANDS as f64)]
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

    fn draw_ticks(&self, canvas: &Canvas, ruler: &Ruler) {
        for tick in &ruler.ticks {
            let y = ruler.place(tick.at, [self.bottom, self.top]);
            canvas.line(&[[self.right, y], [self.right + 4.0, y]], INK, 0.9);
            tick.draw(canvas, [self.right + 7.0, y], HPos::Left);
        }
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
