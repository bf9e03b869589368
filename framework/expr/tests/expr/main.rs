//! Tests of the expression language through its public interface.

mod algebra;
mod complex;
mod derivatives;
mod enclosures;
mod limits;
mod properties;
mod scopes;
mod special;
mod syntax;
mod tables;

use hpdpg_expr::{Expr, Inputs, Scope, ScopeError};

fn parse(text: &str) -> Expr {
    Scope::default().parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn scope<S: ToString>(constants: &[(S, S)], functions: &[(S, S)]) -> Result<Scope, ScopeError> {
    let owned =
        |pairs: &[(S, S)]| pairs.iter().map(|(k, v)| (k.to_string(), v.to_string())).collect::<Vec<_>>();
    Scope::new(&owned(constants), &owned(functions))
}

/// The value at a point, on which the tape and direct evaluation must agree.
#[track_caller]
fn value(expr: &Expr, x: f64, y: f64) -> f64 {
    let mut out = [0.0];
    expr.compile().evaluate(&Inputs { x: &[x], y: &[y], normal: [0.0; 2], region: 0 }, &mut out);
    let direct = expr.value_at(x, y);
    assert!(same(out[0], direct), "the tape gives {} for {direct}", out[0]);
    direct
}

fn same(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan())
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, label: &str) {
    assert!((actual - expected).abs() <= 1e-13 * expected.abs(), "{label}: {actual:e} is not {expected:e}");
}
