//! The element kernel on its own, for measuring how near it runs to the machine's limit.

use super::Accuracy;
use crate::{Result, Space};

/// The work of assembly on each element of a space, without the global system.
pub struct KernelBenchmark<'a>(pub &'a Space);

impl KernelBenchmark<'_> {
    /// Builds and condenses one element, and returns the floating-point operations that the
    /// factorisations, triangular solves and products need; forming the matrices counts for nothing.
    pub fn run(&self, element: usize) -> Result<f64> {
        let local = self.0.local(element);
        std::hint::black_box(local.condensed(Accuracy::Fields)?.residual.stiffness());
        let (fields, traces) = (local.field_columns() as f64, local.skeleton_columns(3) as f64 + 1.0);
        let blocks = local.problem.blocks.iter().map(|block| (block.len() * local.test_size()) as f64);
        let whitening: f64 = blocks.map(|size| size.powi(3) / 3.0 + size * size * (fields + traces)).sum();
        let rows = (local.problem.components() * local.test_size()) as f64;
        let products = rows * (fields * fields + 4.0 * fields * traces + traces * traces);
        Ok(whitening + products + fields.powi(3) / 3.0 + 2.0 * fields * fields * traces)
    }
}
