//! The stock `goal` plugins.

mod boundary_flux;
mod expression;
mod field;
mod point;
mod volume;

hpdpg_sdk::list_plugins! {
    goal: volume::Volume,
    goal: boundary_flux::BoundaryFlux,
    goal: point::Point,
    goal: expression::Integral,
    goal: expression::Extremum<false>,
    goal: expression::Extremum<true>,
}
