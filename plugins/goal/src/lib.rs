//! The stock `goal` plugins.

mod boundary_flux;
mod field;
mod point;
mod volume;

hpdpg_sdk::list_plugins! {
    goal: volume::Volume,
    goal: boundary_flux::BoundaryFlux,
    goal: point::Point,
}
