//! Many polygons of one colour as one SVG path, which is a fraction of the size of plotters' own.

use std::fmt::Write;

use hpdpg_mesh::Point;

use super::canvas::units;
use super::style::Colour;

#[derive(Clone, Default)]
pub(super) struct Path(String);

impl Path {
    /// Adds a polygon given in pixels, unless it rounds to a point.
    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Point>) {
        self.add(corners, "z");
    }

    /// Likewise a line with two ends.
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>) {
        self.add(points, "");
    }

    fn add(&mut self, corners: impl IntoIterator<Item = Point>, ending: &str) {
        let mut corners = corners.into_iter().map(units);
        let Some(mut last) = corners.next() else { return };
        let start = self.0.len();
        let _ = write!(self.0, "M{} {}l", last.0, last.1);
        let opened = self.0.len();
        for corner in corners {
            if corner != last {
                let _ = write!(
                    self.0,
                    "{} {} ",
                    corner.0.saturating_sub(last.0),
                    corner.1.saturating_sub(last.1)
                );
            }
            last = corner;
        }
        if self.0.len() == opened {
            self.0.truncate(start);
        } else {
            self.0.pop();
            self.0.push_str(ending);
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    pub fn markup(&self, fill: impl Into<Option<Colour>>, stroke: Colour, width: f64) -> String {
        if self.0.is_empty() {
            return String::new();
        }
        let code = |[r, g, b]: Colour| format!("#{r:02X}{g:02X}{b:02X}");
        let (fill, stroke) = (fill.into().map_or("none".into(), code), code(stroke));
        let (width, _) = units([width, 0.0]);
        format!("<path fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\" d=\"{}\"/>\n", self.0)
    }
}
