//! Drawing in fractional pixels on plotters' SVG back end.

use hpdpg_mesh::Point;
use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{self, Colour, INK, Style};

/// Plotters has whole coordinates only, so a pixel is this many of its units.
const UNITS_PER_PIXEL: f64 = 10.0;
/// Plotters divides the size of an SVG font by this.
const FONT_FACTOR: f64 = 1.24;

pub(super) const FONT: f64 = 15.0;

pub(super) fn units([x, y]: Point) -> (i32, i32) {
    ((x * UNITS_PER_PIXEL).round() as i32, (y * UNITS_PER_PIXEL).round() as i32)
}

/// A generous estimate, as no font is at hand.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '-' | '(' | ')' | '/' | '|' => 0.35,
        'm' | 'w' | 'A'..='Z' => 0.8,
        '\u{2e80}'.. => 1.0,
        '=' | '+' | '−' => 0.8,
        _ => 0.62,
    };
    text.chars().map(width).sum::<f64>() * size
}

/// The text on one line, without characters that XML forbids, cut in the middle to fit a width.
pub(super) fn fitted(text: &str, size: f64, width: f64) -> String {
    let printable = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    let characters: Vec<char> = text.chars().map(printable).collect();
    let mut shown: String = characters.iter().collect();
    let mut kept = (characters.len() / 2).min(100);
    while text_width(&shown, size) > width && kept > 0 {
        kept -= 1;
        shown =
            characters[..kept].iter().chain(&['…']).chain(&characters[characters.len() - kept..]).collect();
    }
    shown
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

/// An SVG document on white, with the markup `underlay` beneath what `draw` draws.
pub(super) fn document(size: Point, underlay: &str, draw: impl FnOnce(&Canvas)) -> String {
    let [width, height] = size.map(f64::ceil);
    let (across, down) = units([width, height]);
    let mut svg = String::new();
    draw(&Canvas(SVGBackend::with_string(&mut svg, (across as u32, down as u32)).into_drawing_area()));
    let (_, drawn) = svg.split_once('>').expect("plotters opens the document");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {across} {down}\" stroke-linejoin=\"round\">\n\
         <rect width=\"{across}\" height=\"{down}\" fill=\"#FFFFFF\"/>\n{underlay}{drawn}"
    )
}

fn paint([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn pen(colour: Colour, width: f64) -> ShapeStyle {
    paint(colour).stroke_width((width * UNITS_PER_PIXEL) as u32)
}

fn font(size: f64, align: HPos) -> TextStyle<'static> {
    let font = ("Helvetica, Arial, sans-serif", size * FONT_FACTOR * UNITS_PER_PIXEL).into_font();
    font.color(&paint(INK)).pos(Pos::new(align, VPos::Center))
}

fn in_units(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(units).collect()
}

impl<'a> Canvas<'a> {
    fn draw<E>(&self, element: E)
    where
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
        E: Drawable<SVGBackend<'a>>,
    {
        self.0.draw(&element).expect("drawing into a string succeeds");
    }

    pub fn line(&self, points: &[Point], colour: Colour, width: f64) {
        self.draw(PathElement::new(in_units(points), pen(colour, width)));
    }

    pub fn rectangle(&self, corners: [Point; 2], colour: Colour) {
        self.draw(Rectangle::new(corners.map(units), paint(colour).filled()));
    }

    pub fn polygon(&self, corners: &[Point], colour: Colour) {
        self.draw(Polygon::new(in_units(corners), paint(colour).filled()));
    }

    /// A polygon that lets what is beneath show through.
    pub fn wash(&self, corners: &[Point], colour: Colour) {
        self.draw(Polygon::new(in_units(corners), paint(colour).mix(0.16).filled()));
    }

    pub fn outline(&self, [[left, top], [right, bottom]]: [Point; 2]) {
        self.line(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], INK, 1.0);
    }

    pub fn curve(&self, points: &[Point], style: &Style) {
        match style.dashes().map(units) {
            _ if points.len() < 2 => {}
            None => self.line(points, style.colour, style.width),
            Some((dash, gap)) => {
                self.draw(DashedPathElement::new(
                    in_units(points),
                    dash,
                    gap,
                    pen(style.colour, style.width),
                ));
            }
        }
    }

    pub fn markers(&self, centres: impl Iterator<Item = Point>, style: &Style, scale: f64) {
        let Some((corners, hollow)) = style.marker_shape() else { return };
        for [x, y] in centres {
            let fill = |scale: f64, colour| {
                let corners = corners.iter().map(|[dx, dy]| [x + scale * dx, y + scale * dy]);
                self.polygon(&corners.collect::<Vec<_>>(), colour);
            };
            fill(if hollow { 1.15 * scale } else { scale }, style.colour);
            if hollow {
                fill(0.65 * scale, style::WHITE);
            }
        }
    }

    /// Text centred vertically on a point.
    pub fn text(&self, text: &str, at: Point, size: f64, align: HPos) {
        self.draw(Text::new(text.to_owned(), units(at), font(size, align)));
    }

    /// Text that reads upwards, centred on a point.
    pub fn upright_text(&self, text: &str, at: Point, size: f64) {
        self.draw(Text::new(
            text.to_owned(),
            units(at),
            font(size, HPos::Center).transform(FontTransform::Rotate270),
        ));
    }
}
