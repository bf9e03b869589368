//! The stock `pde` plugins.

mod calculus;
mod compressible;
mod elasticity;
mod helmholtz;
mod law;
mod scalar;
mod stokes;

hpdpg_sdk::list_plugins! {
    pde: scalar::Poisson,
    pde: scalar::ConvectionDiffusion,
    pde: stokes::Stokes,
    pde: stokes::NavierStokes,
    pde: compressible::CompressibleFlow,
    pde: elasticity::Elasticity,
    pde: helmholtz::Helmholtz,
    pde: law::ConservationLaw,
}
