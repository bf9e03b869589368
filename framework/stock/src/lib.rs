//! The crates under `plugins/`, compiled to shared libraries and embedded as bytes.
//!
//! `cargo install` installs programs only, so the program carries its stock plugins inside itself.

/// One compiled crate of `plugins/`.
pub struct StockLibrary {
    /// The name of its package.
    pub package: &'static str,
    /// The contents of the shared library.
    pub bytes: &'static [u8],
}

/// Every stock library, sorted by package.
pub static LIBRARIES: &[StockLibrary] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));
