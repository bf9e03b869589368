//! The stock `scheme` plugins.

mod bisection;
mod guarded;
mod hessian;
mod meshing;
mod paper;
mod swift;
mod uniform;

hpdpg_sdk::list_plugins! {
    scheme: paper::Paper,
    scheme: guarded::Guarded,
    scheme: swift::Swift,
    scheme: bisection::Bisection,
    scheme: hessian::Hessian,
    scheme: uniform::Uniform,
}
