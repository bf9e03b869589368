//! `hpdpg._native`, the native part of the Python package. `hpdpg/_native.pyi` has its signatures.
//!
//! It carries arrays and calls across. What users see, and the checks of what they give, are in Python.

#![cfg(feature = "extension")]

mod array;
mod bridge;
mod commands;
mod form;
mod matrices;
mod mesh;
mod norm;
mod option;
mod plugin;
mod services;
mod snapshot;
mod strategy;
mod sweep;

use pyo3::prelude::*;

/// The program's allocator, for the program's reason.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pyo3::import_exception!(hpdpg._errors, InputError);
pyo3::import_exception!(hpdpg._errors, RunError);

/// An error of the host as an exception.
fn exception(error: impl Into<hpdpg_host::Error>) -> PyErr {
    let error = error.into();
    blamed(error.is_bad_input(), error.to_string())
}

fn blamed(is_bad_input: bool, message: String) -> PyErr {
    if is_bad_input { InputError::new_err(message) } else { RunError::new_err(message) }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name")]
    const __version__: &str = hpdpg_host::VERSION;

    #[pymodule_export]
    use crate::{
        commands::{check_plugin, main, plugins, rates, run, settings},
        matrices::Matrices,
        mesh::{gmsh_text, nearest_triangles},
        services::Services,
        snapshot::Snapshot,
        sweep::sweep,
    };
}
