use std::f64::consts::{E, LN_2, PI};

use hpdpg_expr::Scope;

use crate::{assert_close, parse, value};

fn assert_values(cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        assert_close(value(&parse(text), 3.0, 2.0), expected, text);
    }
}

#[test]
fn precedence_follows_mathematics() {
    assert_values(&[
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**3**2", 512.0),
        ("2/3", 2.0 / 3.0),
        ("2^-x", 0.125),
        ("2^-y^2", 0.0625),
        ("2^-1*x", 1.5),
        ("(-y)^3", -8.0),
        ("x-y-1", 0.0),
        ("12/x/y", 2.0),
        ("12/x*y", 8.0),
        ("1+x*y^2", 13.0),
        ("x*-y", -6.0),
        ("x--y++1", 6.0),
        ("x+1 > y*2", 0.0),
        ("x+1 >= y*2", 1.0),
        ("(y<x) + 2*(x<=y) + 4*(x==3) + 8*(x!=3)", 5.0),
        ("1. + .5 + 1e1 + 2.5E-1 + 1e+2", 111.75),
    ]);
}

#[test]
fn each_function_has_its_known_values() {
    assert_values(&[
        ("sin(pi/(x*y))", 0.5),
        ("cos(π/x)", 0.5),
        ("tan(pi/x)^2", 3.0),
        ("asin(1/y)", PI / 6.0),
        ("acos(1/y)", PI / 3.0),
        ("atan(x-y)", PI / 4.0),
        ("sinh(ln(y))", 0.75),
        ("cosh(log(y))", 1.25),
        ("tanh(ln(y))", 0.6),
        ("asinh(x/4)", LN_2),
        ("acosh(2.5/y)", LN_2),
        ("acosh(1 + y^-51)", 0.5_f64.powi(25)),
        ("atanh(-x/5)", -LN_2),
        ("exp(y) + e^y + e*e", 3.0 * E * E),
        ("expm1(1e-20*x) + log1p(1e-20*y)", 5e-20),
        ("log10(500*y) * log2(8*y)", 12.0),
        ("sqrt(12*x) + cbrt(-9*x)", 3.0),
        ("abs(-x) + sign(-x) + sign(x-3)", 2.0),
        ("10*floor(-x/y) + ceil(x/y)", -18.0),
        ("mod(-7, x) + 10*mod(7, -x) + mod(6, x)", -18.0),
        ("pow(y, x)", 8.0),
        ("atan2(y, -y)", 0.75 * PI),
        ("hypot(1e200*x, 4e200)", 5e200),
        ("10*min(x, y) + max(x, 7, y)", 27.0),
        ("if(x<y, 1, 2) + if(-x, 10, 20)", 12.0),
    ]);
}

#[test]
fn typographic_text_equals_clean_text() {
    let clean = value(&parse("-2 * x - 1e-3*y / 4 + (x <= 3)"), 3.0, 2.0);
    let pasted = "\u{FEFF}\u{2212}2\u{A0}×\u{202F}x \u{2013} 1e\u{2212}3·y ÷ 4\r\n+\t(x ≤ 3)";
    assert_eq!(value(&parse(pasted), 3.0, 2.0), clean);
}

#[test]
fn errors_give_the_column_and_the_cause() {
    for (text, column, cause) in [
        (" ", 1, "empty"),
        ("2x", 2, "needs `*`"),
        ("(x)(y)", 4, "needs `*`"),
        ("1 000", 3, "operator is missing"),
        ("1,5", 2, "decimals with a point"),
        ("(0,5*x)", 3, "decimals with a point"),
        ("sin(0,5)", 6, "decimals with a point"),
        ("x, y", 2, "expected an operator, found `,`"),
        ("0<x<1", 4, "cannot be chained"),
        ("2*(x+1", 3, "never closed"),
        ("x)", 2, "closes nothing"),
        ("x+", 3, "found the end"),
        ("max(x,)", 7, "found `)`"),
        ("π×π − sqr(x)", 7, "did you mean `sqrt`?"),
        ("X", 1, "did you mean `x`?"),
        ("arctan(x)", 1, "did you mean `atan`?"),
        ("sin x", 1, "is a function"),
        ("x(1-x)", 1, "write `x*(...)`"),
        ("atan2(x)", 1, "takes 2 arguments, not 1"),
        ("sin()", 1, "takes 1 argument, not 0"),
        ("x = 1", 3, "`==`"),
        ("x²", 2, "powers with `^`"),
        ("1.2.3", 1, "not a number"),
        ("1e999", 1, "not a number"),
        ("1e-999", 1, "not a number"),
    ] {
        let error = Scope::default().parse(text).unwrap_err();
        assert!(error.column == column && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_name_unlike_any_other_gets_no_suggestion() {
    for name in ["z", "region"] {
        let error = Scope::default().parse(name).unwrap_err();
        assert_eq!(error.to_string(), format!("column 1: unknown name `{name}`"));
    }
}
