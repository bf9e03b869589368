//! SVG figures for a paper.

mod axis;
mod canvas;
mod chart;
mod contour;
mod flow;
mod map;
mod path;
mod phase;
mod streamlines;
mod style;
mod view;

pub(crate) use axis::{Axis, Scale};
pub(crate) use chart::{Band, Chart, Series};
pub(crate) use map::{field_map, flow_map, order_map, phase_map};
pub(crate) use style::{CYCLIC_RAMP, GREY, OrderColours, RAMP, Style};
pub(crate) use view::View;
