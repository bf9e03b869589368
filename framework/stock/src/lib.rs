//! The crates under `plugins/`, compiled to shared libraries and embedded as bytes.
//!
//! `cargo install` installs programs only, so the program carries its stock plugins inside itself.

/// One compiled crate of `plugins/`.
pub struct StockLibrary {
    /// The name of its package.
    pub package: &'static str,
    /// The contents of the shared library.
    pub bytes: &'static [u8],
    /// Their hash in lower-case hexadecimal, which would otherwise cost a quarter of each start-up.
    pub sha256: &'static str,
}

/// Every stock library, sorted by package.
pub static LIBRARIES: &[StockLibrary] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));
