//! An element's residual for any fields and traces.

use hpdpg_linalg::triangular::solve;

use super::Local;
use crate::Result;

impl Local<'_> {
    /// `W unknowns`, for the fields and traces followed by the factor of the load.
    pub fn residual(&self, unknowns: &[f64]) -> Result<Vec<f64>> {
        let mut residual = self.form(&self.loads()?)?.times(unknowns);
        for (first, lower) in self.gram_factors()? {
            solve(&lower, &mut residual[first..][..lower.rows()]);
        }
        Ok(residual)
    }
}
