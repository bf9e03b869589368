use hpdpg_expr::{Bounds, Expr, Inputs};
use proptest::prelude::*;

use crate::parse;
use crate::properties::{ROUGH, SMOOTH, formula, seeded};

type Corners = [[f64; 2]; 4];

fn enclose(expr: &Expr, corners: Corners) -> Bounds {
    let [x, y] = [0, 1].map(|axis| corners.map(|corner| corner[axis]));
    expr.compile().enclose(&Inputs { x: &x, y: &y, normal: [0.6, -0.8], region: 0 }, 0.0)
}

fn square([x, y]: [f64; 2], radius: f64) -> Corners {
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[a, b]| [x + radius * a, y + radius * b])
}

/// The values at scattered points of a parallelogram.
fn samples(expr: &Expr, [origin, first, _, second]: Corners) -> Vec<f64> {
    let coordinates = |axis: usize| -> Vec<f64> {
        let at = |k: f64| {
            let along = (k * 0.754_877_666).fract() * (first[axis] - origin[axis]);
            origin[axis] + along + (k * 0.569_840_291).fract() * (second[axis] - origin[axis])
        };
        (1..=40).map(f64::from).map(at).collect()
    };
    let mut values = vec![0.0; 40];
    let inputs = Inputs { x: &coordinates(0), y: &coordinates(1), normal: [0.6, -0.8], region: 0 };
    expr.compile().evaluate(&inputs, &mut values);
    values
}

fn parallelogram() -> impl Strategy<Value = Corners> {
    (prop::array::uniform6(-2.0..2.0_f64), -4.0..0.0).prop_map(|([x, y, a, b, c, d], decades)| {
        let [a, b, c, d] = [a, b, c, d].map(|side| side * 10.0_f64.powf(decades));
        [[x, y], [x + a, y + b], [x + a + c, y + b + d], [x + c, y + d]]
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn bounds_hold_every_finite_value(
        text in prop_oneof![formula(&["x", "y", "0.7"], SMOOTH), formula(&["x", "y", "nx", "0.3", "2"], ROUGH)],
        corners in parallelogram(),
    ) {
        let f = parse(&text);
        let bounds = enclose(&f, corners);
        prop_assert!(![bounds.low, bounds.high, bounds.peak, bounds.step].iter().any(|bound| bound.is_nan()));
        for value in samples(&f, corners).into_iter().filter(|value| value.is_finite()) {
            let slack = 1e-9 * (1.0 + value.abs());
            prop_assert!(bounds.low - slack <= value && value <= bounds.high + slack, "{value} outside {bounds:?}");
        }
    }

    #[test]
    fn a_smooth_expression_is_of_one_piece_and_has_no_peak_on_a_small_set(
        text in formula(&["x", "y", "0.7"], SMOOTH), centre in prop::array::uniform2(-1.0..1.0),
    ) {
        let bounds = enclose(&parse(&text), square(centre, 1e-3));
        prop_assert_eq!((bounds.peak, bounds.step), (0.0, 0.0));
    }
}

#[test]
fn narrow_peaks_are_flagged_where_they_are_and_nowhere_else() {
    let r2 = "((x - 0.37)^2 + (y - 0.61)^2)";
    for shape in ["exp(-R / 1e-12)", "(1 + R / 1e-12)^-2", "1 - tanh(R / 1e-12)", "(1 - R / 2)^1e12"] {
        let f = parse(&format!("sin(3 * x) + 1e-3 * ({})", shape.replace('R', r2)));
        assert!(enclose(&f, square([0.5, 0.5], 0.5)).peak >= 0.999e-3, "{shape}");
        assert!(enclose(&f, square([0.8, 0.2], 0.2)).peak < 1e-20, "{shape}");
        assert_eq!(enclose(&f, square([0.37, 0.61], 1e-6)).peak, 0.0, "{shape}");
    }
}

#[test]
fn a_jump_along_a_slanted_side_is_outside_the_triangle() {
    let f = parse("if(x + y < 1, 2, 5)");
    let below = enclose(&f, [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 1.0]]);
    assert_eq!((below.low, below.high, below.step), (2.0, 2.0, 0.0));
    let across = enclose(&f, square([0.5, 0.5], 0.1));
    assert_eq!((across.step, across.continuous, across.straight), (3.0, false, true));
}

#[test]
fn a_border_is_straight_only_where_it_can_hide_no_island() {
    let disc = parse("hypot(x, y) < 0.01");
    assert!(!enclose(&disc, square([0.2, 0.1], 0.5)).straight);
    assert!(!enclose(&parse("x^2 + y^2 < 1e-8"), square([0.499, 0.499], 0.5)).straight);
    let on_rim = enclose(&disc, square([0.006, 0.008], 5e-4));
    assert!(on_rim.step == 1.0 && on_rim.straight);
    let thin_strip = enclose(&parse("abs(x - 2 * y) < 1e-9"), square([0.0, 0.1], 1.0));
    assert!(thin_strip.step == 1.0 && thin_strip.straight);
    let kink = enclose(&parse("max(x, 0)"), square([0.0, 0.0], 0.1));
    assert!(kink.step > 0.0 && kink.continuous);
}

#[test]
fn labels_tell_the_pieces_apart() {
    let label = parse("sin(y) * (x > 1) + (x < 2) + floor(y) + max(x, 3)").piece_label();
    let pieces = [[0.5, 0.5], [1.5, 0.5], [2.5, 0.5], [3.5, 0.5], [0.5, 1.5], [3.5, -0.5]];
    let labels = pieces.map(|[x, y]| label.value_at(x, y));
    for (at, [x, y]) in pieces.into_iter().enumerate() {
        assert_eq!(label.value_at(x + 0.3, y - 0.4), labels[at]);
        assert!(!labels[..at].contains(&labels[at]));
    }
    assert_eq!(parse("exp(x * y)").piece_label().as_constant(), Some(0.0));
}

#[test]
fn singular_terms_that_cancel_are_smooth_but_hide_no_peak() {
    let source = |exact: &str| {
        let terms = [parse(exact).dx().dx(), parse(exact).dy().dy()];
        (&terms[0] + &terms[1]).chop(1e-13 * (terms[0].abs() + terms[1].abs()))
    };
    let harmonic = "hypot(x, y)^(2/3) * sin(2/3 * mod(atan2(y, x), 2 * pi))";
    let around_corner = square([0.1, 0.2], 0.5);
    let bounds = enclose(&source(harmonic), around_corner);
    assert_eq!((bounds.peak, bounds.step), (0.0, 0.0));
    let with_peak = source(&format!("{harmonic} + exp(-1e8 * ((x - 0.4)^2 + (y - 0.5)^2))"));
    assert!(enclose(&with_peak, around_corner).peak > 1e8);
}
