//! SVG figures for a paper.

mod axis;
mod canvas;
mod chart;
mod contour;
mod map;
mod path;
mod style;

pub(crate) use axis::{Axis, Scale};
pub(crate) use chart::{Band, Chart, Series};
pub(crate) use map::{field_map, order_map};
pub(crate) use style::{GREY, OrderColours, RAMP, Style};
