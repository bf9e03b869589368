//! Line charts, with the legend below the data.

use hpdpg_mesh::Point;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Frame, Ruler};
use super::canvas::{Canvas, document, fitted, text_width};
use super::style::{Colour, Style};

const WIDTH: f64 = 560.0;
const FRAME_HEIGHT: f64 = 330.0;
/// A longer curve gets a marker at only some of its points.
const MAX_MARKERS: usize = 40;

pub(crate) struct Series {
    /// A point that the axes cannot show leaves a gap.
    pub points: Vec<Point>,
    pub style: Style,
}

/// The area between two curves, drawn faintly behind the series.
pub(crate) struct Band {
    /// Each abscissa with its low and high ordinate.
    pub ranges: Vec<(f64, [f64; 2])>,
    pub colour: Colour,
}

pub(crate) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Groups of entries; each group starts a new line.
    pub legend: Vec<Vec<(String, Style)>>,
}

impl Chart {
    /// The drawing, or `None` if no point can be shown.
    pub fn svg(&self) -> Option<String> {
        self.svg_with(&[])
    }

    pub fn svg_with(&self, bands: &[Band]) -> Option<String> {
        let coordinates = |&[x, y]: &Point| [self.x.scale.coordinate(x), self.y.scale.coordinate(y)];
        let curves: Vec<Vec<Point>> =
            self.series.iter().map(|s| s.points.iter().map(coordinates).collect()).collect();
        let rim = |Band { ranges, .. }: &Band| -> Vec<Point> {
            let lower = ranges.iter().map(|&(x, [low, _])| [x, low]);
            let upper = ranges.iter().rev().map(|&(x, [_, high])| [x, high]);
            lower.chain(upper).map(|point| coordinates(&point)).filter(is_finite).collect()
        };
        let rims: Vec<_> = bands.iter().map(rim).collect();
        let shown = || curves.iter().chain(&rims).flatten().filter(|point| is_finite(point));
        let x = Ruler::around(self.x.scale, shown().map(|point| point[0]))?;
        let y = Ruler::around(self.y.scale, shown().map(|point| point[1]))?;
        let left = Frame::margin(&y);
        let frame = Frame { x, y, left, right: WIDTH - 20.0, top: 16.0, bottom: 16.0 + FRAME_HEIGHT };
        let legend = Legend::new(&self.legend, frame.bottom + Frame::FOOT + 4.0);
        let marker_scale = if self.series.len() > 12 { 0.75 } else { 1.0 };
        Some(document([WIDTH, legend.bottom], "", |canvas| {
            frame.draw_grid(canvas);
            for (rim, band) in rims.iter().zip(bands) {
                canvas.wash(&rim.iter().map(|&point| frame.pixel(point)).collect::<Vec<_>>(), band.colour);
            }
            frame.draw(canvas, [&self.x.label, &self.y.label]);
            for (curve, Series { style, .. }) in curves.iter().zip(&self.series) {
                for stretch in curve.split(|point| !is_finite(point)) {
                    let pixels: Vec<_> = stretch.iter().map(|&point| frame.pixel(point)).collect();
                    canvas.curve(&pixels, style);
                    let stride = curve.len().div_ceil(MAX_MARKERS).max(1);
                    canvas.markers(pixels.into_iter().rev().step_by(stride), style, marker_scale);
                }
            }
            legend.draw(canvas);
        }))
    }
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

struct Legend {
    entries: Vec<(Point, String, Style)>,
    bottom: f64,
}

impl Legend {
    const FONT: f64 = 14.0;
    const LINE: f64 = 19.0;
    const SAMPLE: f64 = 34.0;
    const GAP: f64 = 6.0;

    fn new(groups: &[Vec<(String, Style)>], top: f64) -> Self {
        let room = WIDTH - 20.0;
        let beside_text = Self::SAMPLE + 3.0 * Self::GAP;
        let mut legend = Self { entries: Vec::new(), bottom: top };
        for group in groups.iter().filter(|group| !group.is_empty()) {
            let labels: Vec<_> =
                group.iter().map(|(text, _)| fitted(text, Self::FONT, room - beside_text)).collect();
            let width =
                beside_text + labels.iter().map(|text| text_width(text, Self::FONT)).fold(0.0, f64::max);
            let rows = group.len().div_ceil(((room / width) as usize).max(1));
            let left = (WIDTH + Self::GAP - width * group.len().div_ceil(rows) as f64) / 2.0;
            for (index, (label, (_, style))) in labels.into_iter().zip(group).enumerate() {
                let (column, row) = ((index / rows) as f64, (index % rows) as f64);
                legend.entries.push((
                    [left + column * width, legend.bottom + (row + 0.5) * Self::LINE],
                    label,
                    *style,
                ));
            }
            legend.bottom += rows as f64 * Self::LINE + Self::GAP;
        }
        legend
    }

    fn draw(&self, canvas: &Canvas) {
        for &([x, y], ref label, ref style) in &self.entries {
            canvas.curve(&[[x, y], [x + Self::SAMPLE, y]], style);
            canvas.markers(std::iter::once([x + Self::SAMPLE / 2.0, y]), style, 1.0);
            canvas.text(label, [x + Self::SAMPLE + Self::GAP, y], Self::FONT, HPos::Left);
        }
    }
}
