//! A problem's data: coefficients inside the domain, and values derived from an exact solution.

use crate::{Complex, Expr, FromOption, Given, Result, Value};

/// A sum below this fraction of the size of its terms is round-off.
const CANCELLATION: f64 = 1e-13;

/// An option that is evaluated inside the domain, and so cannot use the normal `nx`, `ny`.
#[derive(Clone, Debug)]
pub struct Interior(pub Expr);

impl FromOption<'_> for Interior {
    fn from_option(given: &Given) -> Result<Self> {
        given.real(given.interior()?).map(Self)
    }
}

impl<'a> Given<'a> {
    /// Like [`Interior`], for a value that may be complex.
    pub fn interior(&self) -> Result<Complex> {
        self.without_normal(self.read()?)
    }

    /// A value that was read from this, unless it uses the normal.
    pub fn without_normal(&self, value: Complex) -> Result<Complex> {
        if value.parts().iter().any(|part| part.depends_on_normal()) {
            return Err(self.error("the normal `nx`, `ny` exists only on the boundary"));
        }
        Ok(value)
    }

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
    sum.chop(CANCELLATION * size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_off_is_removed_from_a_sum_and_a_small_source_is_kept() {
        let harmonic =
            hpdpg_expr::Scope::default().parse("hypot(x, y)^(2/3) * sin(2/3 * atan2(y, x))").unwrap();
        let terms = [harmonic.dx().dx(), harmonic.dy().dy()];
        let values = |sum: Expr| (1..100).map(|i| sum.value_at(0.01 * f64::from(i), 0.3)).collect::<Vec<_>>();
        assert!(values(terms.iter().sum()).iter().any(|&value| value != 0.0));
        assert_eq!(values(sum_without_noise(&terms, &[harmonic.dx().dy()])), [0.0; 99]);
        let with_source = sum_without_noise(&[terms[0].clone(), terms[1].clone(), 1e-10.into()], &[]);
        assert!(values(with_source).iter().all(|value| (value - 1e-10).abs() < 1e-13));
    }
}
