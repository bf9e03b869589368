//! Eliminating the fields from `W = [W_f | W_s | l]` in the least-squares sense.

use hpdpg_linalg::Matrix;
use hpdpg_linalg::dense::{
    add_product, as_column, cholesky, compress, gram, product, solve_cholesky, solve_lower_transposed,
};

use super::Local;
use super::gram::qr_deficiency;
use crate::reference::dimension;
use crate::{DpgError, Result};

/// What the condensed element is needed for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accuracy {
    /// The residual only, which is of second order in the fields' round-off.
    Residual,
    /// The fields too.
    Fields,
    /// The same in half the memory: the residual keeps its length, but not its test function.
    Compact,
    /// The fields, and dual solutions.
    Dual,
}

impl Accuracy {
    /// The pivot ratio below which the normal equations give way to QR.
    fn least_pivot_ratio(self) -> f64 {
        if self == Self::Residual { 1e-7 } else { 1e-4 }
    }
}

/// An element's system as a function of `x = [skeleton unknowns; -1]`.
pub(crate) struct Condensed {
    /// `residual x` is `W [U; -1]` with the best fields; its length is the energy error.
    pub residual: Matrix,
    /// `-extension x` are those fields.
    pub extension: Matrix,
    /// `W_f` and the factor of `W_f^T W_f`, kept for dual solutions.
    fields: Option<Box<[Matrix; 2]>>,
}

impl Condensed {
    pub fn fields(&self, traces: &[f64]) -> Vec<f64> {
        let mut fields = self.extension.times(traces);
        fields.iter_mut().for_each(|value| *value = -*value);
        fields
    }

    /// `W w` for a dual solution with these traces and this functional of the fields.
    pub fn dual_residual(&self, traces: &[f64], functional: &[f64]) -> Vec<f64> {
        let [columns, lower] = self.fields.as_deref().expect("the element was condensed for dual solutions");
        let mut fields = functional.to_vec();
        solve_cholesky(lower.view(), as_column(&mut fields));
        let mut whitened = self.residual.times(traces);
        hpdpg_linalg::dense::axpy(&mut whitened, 1.0, &columns.times(&fields));
        whitened
    }

    /// `residual^T residual` without the load, in full.
    pub fn stiffness(&self) -> Matrix {
        let columns = self.residual.view().subcols(0, self.residual.columns() - 1);
        product(columns.transpose(), columns)
    }

    /// `residual^T residual x`.
    pub fn gradient(&self, traces: &[f64]) -> Vec<f64> {
        self.residual.transpose_times(&self.residual.times(traces))
    }
}

impl Local<'_> {
    pub fn condensed(&self, accuracy: Accuracy) -> Result<Condensed> {
        self.condensed_with(accuracy, &self.loads()?)
    }

    /// The same, given [`Local::loads`] of this test degree or a higher one.
    pub fn condensed_with(&self, accuracy: Accuracy, loads: &[Vec<f64>]) -> Result<Condensed> {
        let mut whitened = self.whitened(loads)?;
        let (count, columns) = (self.field_columns(), whitened.columns());
        let mut residual = whitened.copy_columns(count..columns);
        let of_fields = whitened.view().subcols(0, count);
        let mut lower = gram(of_fields);
        let mut extension;
        if cholesky(&mut lower) > accuracy.least_pivot_ratio() {
            extension = product(of_fields.transpose(), residual.view());
            solve_cholesky(lower.view(), extension.view_mut());
        } else {
            let mut upper = whitened.clone();
            if let Some(column) = qr_deficiency(&mut upper, count) {
                let variable =
                    self.problem.system().fields[column / dimension(self.layout.order)].name.to_string();
                return Err(DpgError::NotUnique { variable, near: self.geometry.triangle.centroid() });
            }
            lower = Matrix::from_fn(count, count, |i, j| if j <= i { upper[(j, i)] } else { 0.0 });
            extension = Matrix::from_fn(count, columns - count, |i, j| upper[(i, count + j)]);
            solve_lower_transposed(lower.view(), extension.view_mut());
        }
        add_product(residual.view_mut(), -1.0, of_fields, extension.view());
        let fields = (accuracy == Accuracy::Dual).then(|| {
            whitened = whitened.copy_columns(0..count);
            Box::new([whitened, lower])
        });
        let residual = if accuracy == Accuracy::Compact { compress(residual) } else { residual };
        Ok(Condensed { residual, extension, fields })
    }
}
