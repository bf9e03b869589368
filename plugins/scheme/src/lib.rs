//! The stock `scheme` plugins.

mod guarded;
mod meshing;
mod paper;
mod swift;

hpdpg_sdk::export_plugins! {
    scheme: paper::Paper,
    scheme: guarded::Guarded,
    scheme: swift::Swift,
}
