//! The stock `pde` plugins.

mod calculus;
mod scalar;
mod stokes;

hpdpg_sdk::export_plugins! {
    pde: scalar::Poisson,
    pde: scalar::ConvectionDiffusion,
    pde: stokes::Stokes,
}
