//! A problem's data: coefficients inside the domain, and values derived from an exact solution.

use hpdpg_expr::Variable;

use crate::{Expr, FromOption, Given, Result, Value};

/// A sum below this fraction of the size of its terms is round-off.
const CANCELLATION: f64 = 1e-13;

/// An option that is evaluated inside the domain, and so cannot use the normal `nx`, `ny`.
#[derive(Clone, Debug)]
pub struct Interior(pub Expr);

impl FromOption<'_> for Interior {
    fn from_option(given: &Given) -> Result<Self> {
        let value: Expr = given.read()?;
        if value.depends_on(Variable::Nx) || value.depends_on(Variable::Ny) {
            return Err(given.error("the normal `nx`, `ny` exists only on the boundary"));
        }
        Ok(Self(value))
    }
}

impl<'a> Given<'a> {
    /// The value as a `T`, except that the word `exact` stands for `derived`: what the exact
    /// solution gives here, if there is one.
    pub fn read_or_exact<T: FromOption<'a>>(&self, derived: Option<T>) -> Result<T> {
        match self.value {
            Value::Text(text) if text.trim() == "exact" => {
                derived.ok_or_else(|| self.error("`exact` needs the exact solution, which is not given"))
            }
            _ => self.read(),
        }
    }
}

/// The sum of `terms`, and exactly 0 where it is round-off beside them and the sizes in `also`.
///
/// Use it for a source derived from an exact solution. Where the true source vanishes, adaptive
/// quadrature would otherwise try to resolve noise.
pub fn sum_without_noise(terms: &[Expr], also: &[Expr]) -> Expr {
    let sum: Expr = terms.iter().sum();
    let size: Expr = terms.iter().chain(also).map(Expr::abs).sum();
    if sum.as_constant() == Some(0.0) {
        return sum;
    }
    Expr::select(sum.abs().less_than(CANCELLATION * size), 0.0, &sum)
}
