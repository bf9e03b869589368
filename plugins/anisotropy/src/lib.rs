//! The stock `anisotropy` plugins.

mod bound;
mod derivatives;
mod frame;
mod isotropic;
mod parts;
mod residual;

hpdpg_sdk::list_plugins! {
    anisotropy: residual::Residual,
    anisotropy: bound::ResidualBound,
    anisotropy: derivatives::Derivatives,
    anisotropy: isotropic::Isotropic,
}
