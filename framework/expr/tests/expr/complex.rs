//! Complex expressions.

use hpdpg_expr::{Complex, ParseCause, Scope};
use proptest::prelude::*;

use crate::properties::seeded;
use crate::{scope, value};

fn at(z: &Complex, x: f64, y: f64) -> [f64; 2] {
    z.parts().map(|part| value(part, x, y))
}

fn complex(text: &str) -> Complex {
    let scope = scope(&[("k", "2 + 0.5j")], &[("z", "x + 1j*y"), ("wave(t)", "exp(1j*k*t)")]).unwrap();
    scope.parse_complex(text, &[]).unwrap_or_else(|error| panic!("{text}: {error}"))
}

const IDENTITIES: &[[&str; 2]] = &[
    ["z * conj(z)", "x^2 + y^2"],
    ["exp(log(z))", "z"],
    ["sqrt(z)^2", "z"],
    ["z^11 / z^10", "abs(z) * exp(1j * arg(z))"],
    ["2^z", "exp(z * log(2))"],
    ["cos(z) + 1j * sin(z)", "exp(1j * z)"],
    ["tan(z) * cos(z)", "sin(z)"],
    ["tanh(z)", "(exp(2*z) - 1) / (exp(2*z) + 1)"],
    ["re(z) - 1j * im(z)", "conj(z)"],
    ["wave(z)", "exp(-2*y - x/2) * (cos(2*x - y/2) + 1j * sin(2*x - y/2))"],
    ["if(x < 0, z, 1j)", "(x < 0) * z + (x >= 0) * 1j"],
    ["hankel1(1, abs(z)) - hankel2(1, abs(z))", "2j * y1(abs(z))"],
];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_textbook_identities_hold(x in -1.2..1.2, y in 0.1..1.2, sign in prop::sample::select(vec![-1.0, 1.0])) {
        for identity in IDENTITIES {
            let [left, right] = identity.map(|side| at(&complex(side), x, sign * y));
            prop_assert!((left[0] - right[0]).hypot(left[1] - right[1]) < 1e-12, "{identity:?}: {left:?} {right:?}");
        }
    }

    #[test]
    fn an_analytic_function_satisfies_cauchy_and_riemann(x in 0.1..1.2, y in -1.2..1.2) {
        let f = complex("sqrt(z) * wave(z) / cosh(z) + log(z) * z^k");
        let [re, im] = at(&(f.dy() - Complex::i() * f.dx()), x, y);
        prop_assert!(re.hypot(im) < 1e-10);
    }
}

#[test]
fn what_must_be_real_is_refused_if_it_is_not() {
    let cause = |text| Scope::default().parse(text).unwrap_err().cause;
    assert_eq!(cause("x + 2j"), ParseCause::Complex);
    assert_eq!(cause("erf(1j*x)").to_string(), "`erf` takes only real values");
    assert_eq!(cause("x < 1j").to_string(), "a comparison takes only real values");
    assert!(cause("exp(i*x)").to_string().contains("`1j`"));
    assert_eq!(Scope::default().parse("abs(3 + 4j) + 1j*1j").unwrap().as_constant(), Some(4.0));
    assert_eq!(complex("sqrt(-4 + 0j)").as_constant().map(|root| root[1]), Some(2.0));
}
