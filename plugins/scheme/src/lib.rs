//! The stock `scheme` plugins.

mod guarded;
mod meshing;
mod paper;

hpdpg_sdk::export_plugins! {
    scheme: paper::Paper,
    scheme: guarded::Guarded,
}
