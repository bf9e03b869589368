//! Tools for those who write plugins: a crate to start from, conformance checks, and the options reference.

pub mod check;
pub mod reference;
pub mod scaffold;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/writing-plugins.md")]
struct Guide;
