//! The error function and Bessel's functions.

use hpdpg_expr::{Inputs, ParseCause, Scope};

use crate::{parse, scope, value};

/// From mpmath, at 30 digits.
const VALUES: &[(&str, f64, f64)] = &[
    ("besselj(0, x)", 0.3, 0.9776262465382961),
    ("besselj(3, x)", 17.0, 0.13493057304919323),
    ("besselj(2/3, x)", 1.5, 0.6367323450287745),
    ("besselj(2/3, x)", 61.0, -0.08859223493924452),
    ("besselj(-1/3, x)", 7.0, 0.27198995864126824),
    ("besselj(-2.25, x)", 0.4, 9.862463804914253),
    ("besselj(40.5, x)", 30.0, 0.00023838105980624518),
    ("bessely(0, x)", 0.3, -0.8072735778045195),
    ("bessely(3, x)", 17.0, -0.14077953509904725),
    ("bessely(2/3, x)", 1.5, -0.18017937469615009),
    ("bessely(2/3, x)", 61.0, 0.05087315797267113),
    ("bessely(-1/3, x)", 7.0, 0.1297771316214437),
    ("bessely(-2.25, x)", 0.4, -9.847806100939078),
    ("bessely(40.5, x)", 30.0, -49.18595351296227),
    ("besseli(0, x)", 0.3, 1.022626879351597),
    ("besseli(3, x)", 17.0, 1793753.0630296047),
    ("besseli(2/3, x)", 1.5, 1.2572918396963007),
    ("besseli(2/3, x)", 61.0, 1.5831081949938867e+25),
    ("besseli(-1/3, x)", 7.0, 167.14706576689525),
    ("besseli(-2.25, x)", 0.4, 9.253192679183162),
    ("besseli(40.5, x)", 30.0, 13.798467969371941),
    ("besselk(0, x)", 0.3, 1.3724600605442974),
    ("besselk(3, x)", 17.0, 1.615286688676332e-08),
    ("besselk(2/3, x)", 1.5, 0.24024045240315572),
    ("besselk(2/3, x)", 61.0, 5.177477506315515e-28),
    ("besselk(-1/3, x)", 7.0, 0.000427968258358218),
    ("besselk(-2.25, x)", 0.4, 20.531827884535893),
    ("besselk(40.5, x)", 30.0, 0.0007189257465257048),
    ("bessely(3.0000000000000004, x)", 2.0, -1.127783776840428),
    ("bessely(1.001, x)", 5.0, 0.14831583803584392),
    ("bessely(-2.0001, x)", 0.3, -14.483414653390541),
    ("besseli(172, x)", 120.0, 1202.839891558137),
    ("besselk(1000, x)", 800.0, 2.187306658024086e-103),
    ("erf(x)", 0.7, 0.6778011938374184),
    ("erfc(x)", 9.0, 4.13703174651381e-37),
];

#[test]
fn the_values_are_those_of_mpmath() {
    for &(text, x, expected) in VALUES {
        let found = value(&parse(text), x, 0.0);
        assert!((found / expected - 1.0).abs() < 1e-12, "{text} at {x}: {found} is not {expected}");
    }
}

#[test]
fn the_derivatives_satisfy_bessels_equation() {
    for (name, sign) in [("besselj", 1.0), ("bessely", 1.0), ("besseli", -1.0), ("besselk", -1.0)] {
        for (order, x) in [(0.0, 0.7), (2.0, 9.0), (0.6, 0.2), (-1.4, 25.0)] {
            let f = parse(&format!("{name}({order}, x)"));
            let [f, slope, curvature] = [f.clone(), f.dx(), f.dx().dx()].map(|part| value(&part, x, 0.0));
            let terms = [x * x * curvature, x * slope, (sign * x * x - order * order) * f];
            assert!(terms.iter().sum::<f64>().abs() < 1e-12 * terms[0].abs(), "{name} {order}: {terms:?}");
        }
    }
    let slope = value(&parse("erf(2*x) - 2*erfc(2*x)").dx(), 0.5, 0.0);
    assert!((slope - 12.0 / std::f64::consts::PI.sqrt() * (-1f64).exp()).abs() < 1e-14);
}

#[test]
fn the_bounds_hold_and_tighten_with_the_range() {
    for &(text, centre, _) in VALUES {
        for share in [1.0, 0.5, 0.03, 1e-6] {
            let (f, x) = (parse(text), [-1.0, 1.0, 1.0, -1.0].map(|side| centre * (1.0 + share * side)));
            let bounds =
                f.compile().enclose(&Inputs { x: &x, y: &[0.0; 4], normal: [0.0; 2], region: 0 }, 0.0);
            for own in (1..=40).map(|at| value(&f, x[0] + (x[1] - x[0]) * f64::from(at) / 40.0, 0.0)) {
                let slack = 1e-12 * own.abs();
                assert!(bounds.low - slack <= own && own <= bounds.high + slack, "{text}: {own} {bounds:?}");
                assert!(
                    share > 1e-6
                        || (bounds.high - bounds.low < 1e-2 * own.abs().max(0.1) && bounds.peak == 0.0)
                );
            }
        }
    }
}

#[test]
fn an_order_must_be_constant_and_a_users_names_come_first() {
    assert_eq!(Scope::default().parse("besselj(x, y)").unwrap_err().cause, ParseCause::BesselOrder);
    let own = scope(&[("re", "100"), ("y0", "2")], &[("erf(im)", "im + re"), ("mode(n)", "besselj(n, x)")])
        .unwrap();
    assert_eq!(own.parse("erf(y0)").unwrap().as_constant(), Some(102.0));
    assert_eq!(value(&own.parse("mode(1)").unwrap(), 3.0, 0.0), value(&parse("j1(x)"), 3.0, 0.0));
    assert!(own.is_free_name("arg"));
}
