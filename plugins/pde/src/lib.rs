//! The stock `pde` plugins.

mod calculus;
mod scalar;

hpdpg_sdk::export_plugins! {
    pde: scalar::Poisson,
    pde: scalar::ConvectionDiffusion,
}
