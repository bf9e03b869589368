//! The stable binary interface between the hpdpg host and its plugins: types and traits, no numerics.
//!
//! Plugin authors use `hpdpg-sdk` instead. Once released, the structs and enums here never change;
//! the interface grows by methods with a default body at the end of a trait, and by fields at the
//! end of [`Library`].

#![allow(non_local_definitions, unsafe_code, reason = "the macros of abi_stable expand to both")]

mod coefficient;
mod error;
mod goal;
mod library;
mod mesh;
mod names;
mod norm;
mod options;
mod plugin;
mod scheme;
mod setup;
mod strategy;
mod structure;
mod system;

pub use abi_stable;
pub use coefficient::*;
pub use error::*;
pub use goal::*;
pub use library::*;
pub use mesh::*;
pub use names::*;
pub use norm::*;
pub use options::*;
pub use plugin::*;
pub use scheme::*;
pub use setup::*;
pub use strategy::*;
pub use structure::*;
pub use system::*;
