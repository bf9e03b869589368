use crate::{assert_close, parse, scope, value};

#[test]
fn first_and_second_derivatives_match_closed_forms() {
    for (f, first, second) in [
        ("sin(x*y)", "y*cos(x*y)", "-y^2*sin(x*y)"),
        ("tan(x)", "cos(x)^-2", "2*sin(x)/cos(x)^3"),
        ("asin(x)", "(1-x^2)^-0.5", "x*(1-x^2)^-1.5"),
        ("acos(x)", "-(1-x^2)^-0.5", "-x*(1-x^2)^-1.5"),
        ("atan(x)", "1/(1+x^2)", "-2*x/(1+x^2)^2"),
        ("sinh(x)", "cosh(x)", "sinh(x)"),
        ("tanh(100*x)", "100/cosh(100*x)^2", "-2e4*sinh(100*x)/cosh(100*x)^3"),
        ("asinh(x)", "(1+x^2)^-0.5", "-x*(1+x^2)^-1.5"),
        ("acosh(x+1)", "(x^2+2*x)^-0.5", "-(x+1)*(x^2+2*x)^-1.5"),
        ("atanh(x)", "1/(1-x^2)", "2*x/(1-x^2)^2"),
        ("expm1(2*x)", "2*exp(2*x)", "4*exp(2*x)"),
        ("ln(x)", "1/x", "-1/x^2"),
        ("log10(x)", "1/(x*ln(10))", "-1/(x^2*ln(10))"),
        ("log2(x)", "1/(x*ln(2))", "-1/(x^2*ln(2))"),
        ("log1p(x)", "1/(1+x)", "-1/(1+x)^2"),
        ("sqrt(x)", "x^-0.5/2", "-x^-1.5/4"),
        ("cbrt(-x)", "-x^(-2/3)/3", "2/9*x^(-5/3)"),
        ("(-x)^11", "-11*x^10", "-110*x^9"),
        ("x^x", "x^x*(ln(x)+1)", "x^x*((ln(x)+1)^2 + 1/x)"),
        ("y^x", "y^x*ln(y)", "y^x*ln(y)^2"),
        ("x/(x+y)", "y/(x+y)^2", "-2*y/(x+y)^3"),
        ("atan2(y, x)", "-y/(x^2+y^2)", "2*x*y/(x^2+y^2)^2"),
        ("hypot(x, y)", "x/sqrt(x^2+y^2)", "y^2/(x^2+y^2)^1.5"),
        ("mod(x^2+1, x)", "2*x - 3", "2"),
        ("abs(x-1)^3", "-3*(1-x)^2", "6*(1-x)"),
        ("min(x^2, x) + max(x^3, x)", "2*x + 1", "2"),
        ("floor(9*x)*x + sign(x) + (x>0)", "2", "0"),
    ] {
        let at_point = |expr| value(&expr, 0.3, 0.7);
        assert_close(at_point(parse(f).dx()), at_point(parse(first)), f);
        assert_close(at_point(parse(f).dx().dx()), at_point(parse(second)), f);
    }
}

#[test]
fn an_untaken_branch_leaks_nothing() {
    for text in [
        "max(0, x)^2.5",
        "max(x, 0)^1.5",
        "sqrt(max(0, x)*y)",
        "(-min(0, -x))^(1/3)",
        "if(x>0, sqrt(x), 0)",
        "if(x>0, exp(-1/x)*ln(x), 0)*y",
        "sqrt(if(x>0, x, 0))",
        "max(0, x)^y",
        "hypot(max(0, x), max(0, x*y))",
    ] {
        let f = parse(text);
        for expr in [f.dx(), f.dy(), f.dx().dx(), f.dx().dy(), f.dy().dx(), f.dy().dy(), f] {
            assert_eq!([value(&expr, -0.5, 0.7), value(&expr, 0.0, 0.7)], [0.0; 2], "{text}");
        }
    }
}

#[test]
fn a_true_singularity_is_not_hidden() {
    assert_eq!(value(&parse("sqrt(x)").dx(), 0.0, 0.0), f64::INFINITY);
    assert!(!value(&parse("(x^2+y^2)^(1/3)").dx(), 0.0, 0.0).is_finite());
}

#[test]
fn a_smooth_function_of_abs_is_exact_at_the_kink() {
    assert_eq!(value(&parse("abs(x)^2").dx().dx(), 0.0, 0.0), 2.0);
}

#[test]
fn the_far_side_of_a_layer_is_flat() {
    for text in ["1/(1+exp(1e4*x))", "tanh(1e4*x)"] {
        assert_eq!(value(&parse(text).dx().dx(), 0.5, 0.0), 0.0, "{text}");
    }
}

#[test]
fn the_corner_singularity_is_accurate_at_tiny_radii() {
    let scope = scope(&[], &[("theta", "mod(atan2(y, x), 2*pi)")]).unwrap();
    let u = scope.parse("hypot(x,y)^(2/3)*sin(2/3*theta)").unwrap();
    for r in [1.0_f64, 1e-15, 1e-100] {
        for theta in [0.3_f64, 2.0, 4.0] {
            // u = Im z^(2/3), so u_xx + i u_xy follows from (z^(2/3))'' = -2/9 z^(-4/3).
            let size = -2.0 / 9.0 * r.powf(-4.0 / 3.0);
            let (sin, cos) = (-4.0 / 3.0 * theta).sin_cos();
            for (expr, expected) in [(u.dx().dx(), sin), (u.dx().dy(), cos), (u.dy().dy(), -sin)] {
                let actual = value(&expr, r * theta.cos(), r * theta.sin());
                assert_close(actual, size * expected, &format!("r = {r}, theta = {theta}"));
            }
        }
    }
}
