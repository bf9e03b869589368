use hpdpg_expr::{Inputs, Scope};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::{parse, same, scope, value};

/// Patterns in `A` and `B` that are smooth and tame for all real operands.
#[rustfmt::skip]
pub const SMOOTH: &[&str] = &[
    "A+B", "A-B", "A*B", "-A", "A/(2+B^2)", "sin(A)", "cos(A)", "tan(sin(A))", "asin(sin(A)/2)",
    "acos(cos(A)/2)", "atan(A)", "sinh(sin(A))", "cosh(sin(A))", "tanh(A)", "asinh(A)", "acosh(2+A^2)",
    "atanh(sin(A)/2)", "exp(-A^2)", "expm1(sin(A))", "ln(1+A^2)", "log1p(A^2)", "sqrt(1+A^2)", "cbrt(1+A^2)",
    "(2+sin(A))^cos(B)", "atan2(A, 1+B^2)", "hypot(A, 2+sin(B))",
];
/// Patterns with jumps, poles and undefined values.
#[rustfmt::skip]
pub const ROUGH: &[&str] = &[
    "A+B", "A*B", "A-A*B", "A/B", "A^B", "A^-3", "sqrt(A)", "ln(A)", "abs(A)", "sign(A)", "floor(A)",
    "mod(A,B)", "min(A,B)", "max(A,B)", "A<B", "A>=B", "A==B", "if(A,B,x)", "if(A>0,nx,B)", "if(ny<0,A,B)",
    "exp(A)",
];
#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "x", "y", "t", "f", "a", "e", "1", "0", ".", "1e308", "+", "-", "−", "*", "/", "^", "(", "(", ")", ")",
    ",", "<", "=", "!", " ", "if(", "max(", "sin(", "f(", "é", "²",
];

pub fn formula(leaves: &'static [&str], patterns: &'static [&str]) -> impl Strategy<Value = String> {
    select(leaves).prop_map(String::from).prop_recursive(4, 24, 2, move |inner| {
        (select(patterns), inner.clone(), inner)
            .prop_map(|(pattern, a, b)| format!("({})", pattern.replace('A', &a).replace('B', &b)))
    })
}

fn arbitrary_text() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => prop::collection::vec(select(FRAGMENTS), 0..10).prop_map(|parts| parts.concat()),
        1 => any::<String>(),
    ]
}

/// The fourth-order central difference.
fn difference(f: impl Fn(f64) -> f64) -> f64 {
    let h = 1e-4;
    (8.0 * (f(h) - f(-h)) - (f(2.0 * h) - f(-2.0 * h))) / (12.0 * h)
}

pub fn seeded() -> Config {
    Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn derivatives_match_finite_differences(
        text in formula(&["x", "y", "0.7"], SMOOTH), x in -1.0..1.0, y in -1.0..1.0,
    ) {
        let f = parse(&text);
        for g in [f.dx(), f.dy(), f] {
            let estimates = [difference(|h| g.value_at(x + h, y)), difference(|h| g.value_at(x, y + h))];
            for (exact, estimate) in [g.dx(), g.dy()].map(|d| d.value_at(x, y)).into_iter().zip(estimates) {
                let tolerance = 1e-8 * (1.0 + estimate.abs());
                prop_assert!((exact - estimate).abs() < tolerance, "{exact} is not {estimate}");
            }
        }
    }

    #[test]
    fn the_tape_matches_direct_evaluation(
        text in formula(&["x", "y", "nx", "ny", "0", "2"], ROUGH), points in 0..300_u32,
    ) {
        // The normal stays symbolic on both sides, since folding it could turn 0 * NaN into 0.
        let direct = parse(&text.replace("nx", "(0.6+(y-y))").replace("ny", "(-0.8+(y-y))"));
        let f = parse(&text);
        let x: Vec<f64> = (0..points).map(|k| f64::from(k % 17) / 4.0 - 2.0).collect();
        let y: Vec<f64> = (0..points).map(|k| f64::from(k % 19) / 3.0 - 3.0).collect();
        for (compiled, direct) in [(f.dx(), direct.dx()), (f, direct)] {
            let mut out = vec![1234.5; x.len()];
            compiled.compile().evaluate(&Inputs { x: &x, y: &y, normal: [0.6, -0.8], region: 0 }, &mut out);
            for ((&x, &y), &out) in x.iter().zip(&y).zip(&out) {
                prop_assert!(same(out, direct.value_at(x, y)), "{out} at ({x}, {y})");
            }
        }
    }

    #[test]
    fn any_text_evaluates_or_has_an_error_inside_it(text in arbitrary_text()) {
        match Scope::default().parse(&text) {
            Ok(expr) => {
                // `value` checks the tape against direct evaluation.
                value(&expr.dx().dy(), 0.5, 0.5);
            }
            Err(error) => prop_assert!((1..=text.chars().count() + 1).contains(&error.column)),
        }
    }

    #[test]
    fn any_definition_is_accepted_or_blamed(
        key in prop_oneof![Just("f(t)".to_owned()), arbitrary_text()], body in arbitrary_text(),
    ) {
        if let Err(error) = scope(&[("a", "1")], &[(key.as_str(), body.as_str())]) {
            prop_assert_eq!(error.key, key);
        }
    }
}
