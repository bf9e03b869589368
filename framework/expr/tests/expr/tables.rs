//! Functions from tables.

use hpdpg_expr::Interpolation::{self, Cubic, Linear};
use hpdpg_expr::{Expr, Inputs, Scope, Table};
use proptest::prelude::*;

use super::value;

const NODES: [f64; 6] = [1.0, 1.2, 1.5, 1.6, 1.85, 2.0];

fn read(table: &Table, text: &str) -> Expr {
    let scope = Scope::with_tables(&[], &[], std::slice::from_ref(table)).unwrap();
    scope.parse_with(text, &["u".into(), "w".into()]).unwrap()
}

fn line(nodes: &[f64], values: &[f64], interpolation: Interpolation) -> Table {
    Table::grid("k", &[nodes], values, interpolation).unwrap()
}

/// Values at the pairs of `NODES`, as a grid or as scattered points.
fn square(values: &[f64], interpolation: Interpolation, is_grid: bool) -> Table {
    if is_grid {
        return Table::grid("k", &[&NODES, &NODES], values, interpolation).unwrap();
    }
    let corners = (0..30).filter(|at| at % 6 < 5);
    let triangles: Vec<_> = corners.flat_map(|at| [[at, at + 6, at + 7], [at, at + 1, at + 7]]).collect();
    let points: Vec<_> = NODES.iter().flat_map(|&x| NODES.map(|y| [x, y])).collect();
    Table::scattered("k", &points, &triangles, values, interpolation).unwrap()
}

fn sampled(function: &Expr) -> Vec<f64> {
    NODES.iter().flat_map(|&x| NODES.map(|y| function.value_at(x, y))).collect()
}

fn lattice(low: [f64; 2], size: f64) -> impl Iterator<Item = [f64; 2]> {
    (0..169)
        .map(move |at| [low[0] + size * f64::from(at / 13) / 12.0, low[1] + size * f64::from(at % 13) / 12.0])
}

fn at(expression: &Expr, u: f64, w: f64) -> f64 {
    expression.replace_unknowns(|index| [u, w][index].into()).value_at(0.0, 0.0)
}

#[test]
fn each_interpolation_reproduces_its_polynomials_with_their_derivatives() {
    let cubic = NODES.map(|x| x * x * x + x);
    let on_square = |text, interpolation, is_grid| {
        (text, read(&square(&sampled(&super::parse(text)), interpolation, is_grid), "k(x, y)"))
    };
    for (text, table) in [
        ("x^3 + x", read(&line(&NODES, &cubic, Cubic), "k(x)")),
        ("y^2", read(&line(&[1.0, 1.5, 2.0], &[1.0, 2.25, 4.0], Cubic), "k(y)")),
        on_square("x^3 * y^2 + y^3", Cubic, true),
        on_square("x * y - 2 * x", Linear, true),
        on_square("3 * x - y", Cubic, false),
        on_square("3 * x - y", Linear, false),
    ] {
        let all = |own: Expr| [own.dx(), own.dy(), own.dx().dx(), own.dx().dy(), own.dy().dy(), own];
        for (found, exact) in all(table).iter().zip(all(super::parse(text))) {
            for [x, y] in lattice([1.0; 2], 1.0) {
                assert!((value(found, x, y) - exact.value_at(x, y)).abs() < 1e-10, "{text} at {x}, {y}");
            }
        }
    }
}

#[test]
fn a_cubic_table_of_a_smooth_monotone_function_has_fourth_order() {
    let error = |cells: u32| {
        let nodes: Vec<f64> = (0..=cells).map(|at| f64::from(at) / f64::from(cells)).collect();
        let values: Vec<f64> = nodes.iter().map(|x| x.exp()).collect();
        let miss = read(&line(&nodes, &values, Cubic), "abs(k(x) - exp(x))");
        (0..1000).map(|at| miss.value_at(f64::from(at) / 999.0, 0.0)).fold(0.0, f64::max)
    };
    assert!(error(20) < 1e-6 && error(40) < error(20) / 15.0, "{} {}", error(20), error(40));
}

#[test]
fn beyond_round_off_a_value_outside_is_nan_and_is_named() {
    let table = line(&[0.0, 0.3], &[1.0, 2.0], Cubic);
    let k = read(&table, "1 + if(y > 0, k(x), log(-1 - y))");
    assert_eq!(value(&k, 0.1 + 0.2, 1.0), 3.0);
    assert!(value(&k, 0.300001, 1.0).is_nan());
    assert_eq!(
        k.outside_table(0.5, 1.0).unwrap(),
        "k(0.5), outside the table `k`, whose argument runs from 0.0 to 0.3"
    );
    assert_eq!(k.outside_table(0.5, 0.0), None);
    let constant = Scope::with_tables(&[("c".into(), "2 * k(7)".into())], &[], &[table]).unwrap_err();
    assert!(constant.to_string().contains("k(7.0), outside the table `k`"), "{constant}");

    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let k = read(&Table::scattered("k", &corners, &[[0, 1, 2]], &[1.0; 3], Cubic).unwrap(), "k(x, y)");
    assert!((value(&k, 0.1 + 0.2, 0.7 + 1e-15) - 1.0).abs() < 1e-15);
    assert!(k.outside_table(0.6, 0.6).unwrap().contains("convex hull"));
}

#[test]
fn an_iterate_beyond_an_end_sees_the_tangent_and_keeps_a_tables_sign() {
    let through_zero = read(&line(&[0.0, 1.0], &[0.0, 2.0], Linear), "k(u)").beyond_tables();
    assert_eq!([-1.0, 0.5, 3.0].map(|u| at(&through_zero, u, 0.0)), [-2.0, 1.0, 6.0]);
    let plane = sampled(&super::parse("x + 2 * y"));
    for is_grid in [true, false] {
        let plain = read(&square(&plane, Cubic, is_grid), "k(u, w)");
        let (beyond, ends) = (plain.beyond_tables(), plain.table_ends());
        assert!((at(&beyond, 5.0, 3.0) - 11.0).abs() < 1e-12 && at(&beyond, -50.0, -9.0) > 0.0);
        assert!((at(&beyond.derivative_in(1), 5.0, 3.0) - 2.0).abs() < 1e-10);
        let is_inside = |u, w| ends.iter().all(|end| at(&end.distance, u, w) >= 0.0);
        assert!(is_inside(2.0 + 1e-14, 1.0) && !is_inside(2.001, 1.5) && !is_inside(1.5, 0.999));
    }
}

#[test]
fn a_narrow_spike_in_a_table_of_an_unknown_is_a_peak() {
    let table = line(&[0.0, 0.4, 0.4001, 0.4002, 1.0], &[1.0, 1.0, 9.0, 1.0, 1.0], Linear);
    let hull = Inputs { x: &[0.0; 4], y: &[0.0; 4], normal: [0.0; 2], region: 0 };
    let peak =
        |range| read(&table, "k(u)").beyond_tables().compile().enclose_with(&hull, 0.0, &|_| range).peak;
    assert_eq!([[0.1, 0.9], [0.5, 0.9], [0.4, 0.4002]].map(peak), [8.0, 0.0, 0.0]);
}

#[test]
fn a_table_has_the_names_that_a_function_may_have() {
    let named = |name| Table::grid(name, &[&[0.0, 1.0]], &[5.0, 5.0], Linear);
    assert!(["sin", "x", "2k", "k(t)"].into_iter().all(|name| named(name).is_err()));
    let functions =
        [("g(t)", "f + t"), ("f", "erf(x)"), ("h", "x")].map(|(key, text)| (key.into(), text.into()));
    let scope = Scope::with_tables(&[], &functions, &[named("erf").unwrap()]).unwrap();
    assert_eq!(scope.parse("g(1)").unwrap().value_at(0.5, 0.0), 6.0);
    assert_eq!(["erf", "g", "h"].map(|name| scope.needs_table(name)), [true, true, false]);
    assert!(Scope::with_tables(&[], &functions, &[named("h").unwrap()]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: proptest::test_runner::RngSeed::Fixed(24), ..ProptestConfig::default() })]

    #[test]
    fn a_cubic_keeps_monotone_data_monotone(powers in prop::collection::vec(-4.0..2.0_f64, 36)) {
        let mut values = [0.0_f64; 36];
        for at in 0..36 {
            let before = [(at >= 6).then(|| values[at - 6]), (at % 6 > 0).then(|| values[at - 1])];
            values[at] = before.into_iter().flatten().fold(0.0, f64::max) + 10f64.powf(powers[at]);
        }
        let (grid, line) = (read(&square(&values, Cubic, true), "k(x, y)"), read(&line(&NODES, &values[..6], Cubic), "k(x)"));
        for slope in [grid.dx(), grid.dy(), line.dx()] {
            prop_assert!(lattice([1.0; 2], 1.0).all(|[x, y]| slope.value_at(x, y) > -1e-9));
        }
    }

    #[test]
    fn bounds_hold_the_values_and_see_each_border(
        values in prop::collection::vec(0.01..1.0_f64, 36),
        (kind, is_cubic) in (0..3, any::<bool>()),
        (low, size) in ([1.0..1.6, 1.0..1.6], (-2.5..-0.4_f64).prop_map(|power| 10f64.powf(power))),
    ) {
        let interpolation = if is_cubic { Cubic } else { Linear };
        let k = match kind {
            0 => read(&line(&NODES, &values[..6], interpolation), "k((x + y) / 2)"),
            _ => read(&square(&values, interpolation, kind == 1), "k(x, y)"),
        };
        let ([x, y], is_within) = (low, |value: f64| (0.01..1.0).contains(&value));
        prop_assert!(lattice([1.0; 2], 1.0).all(|[x, y]| is_within(k.value_at(x, y))));
        let hull = Inputs { x: &[x, x + size, x, x + size], y: &[y, y, y + size, y + size], normal: [0.0; 2], region: 0 };
        for own in [k.dx(), k.dy(), k] {
            let (bounds, label) = (own.compile().enclose(&hull, 0.0), own.piece_label());
            for [a, b] in lattice(low, size) {
                prop_assert!((bounds.low - 1e-11..bounds.high + 1e-11).contains(&own.value_at(a, b)), "{bounds:?}");
                prop_assert!(bounds.step > 0.0 || bounds.low == bounds.high || label.value_at(a, b) == label.value_at(x, y));
            }
        }
    }
}
