//! Vector calculus on expressions.

use hpdpg_sdk::{Expr, Given, Setup, Value};

pub fn normal() -> [Expr; 2] {
    [Expr::nx(), Expr::ny()]
}

pub fn dot(a: &[Expr; 2], b: &[Expr; 2]) -> Expr {
    &a[0] * &b[0] + &a[1] * &b[1]
}

pub fn gradient(scalar: &Expr) -> [Expr; 2] {
    [scalar.dx(), scalar.dy()]
}

pub fn divergence(vector: &[Expr; 2]) -> Expr {
    vector[0].dx() + vector[1].dy()
}

pub fn is_zero(value: &Expr) -> bool {
    value.as_constant() == Some(0.0)
}

/// Whether an option that is derived from `exact` where it is left out is so, or says "exact".
pub fn is_derived(setup: &Setup, key: &str) -> bool {
    setup.optional::<Given>(key).is_ok_and(|given| given.as_ref().is_none_or(says_exact))
}

pub fn says_exact(given: &Given) -> bool {
    matches!(given.value, Value::Text(text) if text == "exact")
}
