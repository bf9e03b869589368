//! The stock `test-norm` plugins.
//!
//! Each norm is its textbook formula for the dimensionless problem, in which lengths are divided by
//! the system's unit `L` and test variables are multiplied by their scales.

mod balanced;
mod graph;
mod robust;
mod sobolev;
mod squares;

hpdpg_sdk::list_plugins! {
    test_norm: balanced::Balanced,
    test_norm: sobolev::ScaledV,
    test_norm: sobolev::Standard,
    test_norm: graph::Graph,
    test_norm: robust::Robust,
    test_norm: robust::CoupledRobust,
}
