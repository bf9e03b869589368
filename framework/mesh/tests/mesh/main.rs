//! Tests of the mesh crate through its public interface.

mod bad_files;
mod damaged_files;
mod high_order;
mod locator;
mod metric_files;
mod ordinary_files;
mod other_programs;
mod outlines;
mod periodic;
mod polygons;
mod quadrilaterals;
mod real_files;
mod round_trips;
mod same_domain;
mod samples;
mod shapes;
mod support;
mod validation;
