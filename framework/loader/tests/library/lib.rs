//! The stock remeshers, as a user's library.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

hpdpg_sdk::export_plugins! { remesher: hpdpg_remesher::Native, remesher: hpdpg_remesher::Bamg }

/// This crate as a shared library, which cargo puts beside the test that depends on it.
pub fn bytes() -> Vec<u8> {
    let name = format!("{DLL_PREFIX}hpdpg_test_library{DLL_SUFFIX}");
    std::fs::read(std::env::current_exe().unwrap().with_file_name(name)).unwrap()
}
