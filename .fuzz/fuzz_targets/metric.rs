//! Any bytes give an error, or a valid metric for each vertex.

#![no_main]

use std::sync::LazyLock;

use hpdpg_mesh::io::{self, Loaded};

/// A triangle, and a node that it does not use.
static MESH: LazyLock<Loaded> =
    LazyLock::new(|| io::parse(b"4 1 0  0 0 0  9 9 0  1 0 0  0 1 0  1 3 4 0").expect("the mesh is valid"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match io::parse_metric(bytes, &MESH) {
        Ok(metrics) => assert!(metrics.len() == 3 && metrics.iter().all(|metric| metric.is_valid())),
        Err(error) => assert!(!error.to_string().contains('\n')),
    }
});
