//! Bessel functions of any real order `n` and a real argument.

use std::f64::consts::PI;

use crate::operation::Operation::{self, *};

/// The largest order, and the largest argument of a fractional order. The work grows with both.
pub(crate) const MAX_ORDER: f64 = 1000.0;
const MAX_ARGUMENT: f64 = 1e6;

/// Within this of a whole order, the reflection formula for `Y` loses three digits or more.
const NEARLY_WHOLE: f64 = 1.0 / 512.0;

/// `J_n(x)`.
pub(crate) fn j(n: f64, x: f64) -> f64 {
    match n {
        _ if n.is_nan() || n.abs() > 2.0 * MAX_ORDER => f64::NAN,
        _ if n.fract() == 0.0 => libm::jn(n as i32, x),
        _ if x <= 2.0 => series(n, x, -1.0),
        _ if x <= MAX_ARGUMENT => recurrence(n, x),
        _ => f64::NAN,
    }
}

/// `Y_n(x)`.
pub(crate) fn y(n: f64, x: f64) -> f64 {
    if n.fract() == 0.0 && n.abs() <= 2.0 * MAX_ORDER {
        return libm::yn(n as i32, x);
    }
    let (whole, offset) = (n.round(), n - n.round());
    if offset != 0.0 && offset.abs() < NEARLY_WHOLE {
        // Lagrange's interpolation in the order.
        let nodes = || (-3..=3).map(|step| f64::from(step) * NEARLY_WHOLE);
        let weight = |own: f64| -> f64 {
            nodes().filter(|&other| other != own).map(|other| (offset - other) / (own - other)).product()
        };
        return nodes().map(|node| weight(node) * y(whole + node, x)).sum();
    }
    let ((sin, cos), sign) = ((PI * offset).sin_cos(), 1.0 - 2.0 * whole.rem_euclid(2.0));
    (j(n, x) * cos - sign * j(-n, x)) / sin
}

/// `I_n(x)`.
pub(crate) fn i(n: f64, x: f64) -> f64 {
    series(if n.fract() == 0.0 { n.abs() } else { n }, x, 1.0)
}

/// `K_n(x)`, the integral of `exp(-x cosh t) cosh(n t)` over `t > 0`, by the trapezoidal rule.
pub(crate) fn k(n: f64, x: f64) -> f64 {
    if !x.is_normal() || x < 0.0 || n.is_nan() {
        return if x == f64::INFINITY {
            0.0
        } else if x >= 0.0 {
            f64::INFINITY
        } else {
            f64::NAN
        };
    }
    // The integrand's bell is about this step wide, over 0.6.
    let (step, crest) = (0.6 / (x.hypot(n) + 8.0).sqrt(), (n.abs() / x).asinh());
    let (mut sum, mut t) = (0.5 * (-x).exp(), 0.0);
    loop {
        t += step;
        let decay = x * t.cosh();
        let term = 0.5 * ((n * t - decay).exp() + (-n * t - decay).exp());
        sum += term;
        if !sum.is_finite() || (t > crest && term <= f64::EPSILON * sum) {
            return step * sum;
        }
    }
}

/// The derivative of a Bessel function is the sum of those of the orders `n - 1` and `n + 1` with these factors.
pub(crate) fn neighbours(operation: &Operation) -> [f64; 2] {
    match operation {
        BesselI => [0.5, 0.5],
        BesselK => [-0.5, -0.5],
        _ => [0.5, -0.5],
    }
}

/// `(x/2)^n / Gamma(n + 1)`, of which either may overflow.
pub(crate) fn leading_term(n: f64, x: f64) -> f64 {
    let (power, gamma) = ((0.5 * x).powf(n), libm::tgamma(n + 1.0));
    if x == 0.0 || (power.is_normal() && gamma.is_normal()) {
        return power / gamma;
    }
    let (ln_gamma, sign) = libm::lgamma_r(n + 1.0);
    f64::from(sign) * x.signum().powf(n) * (n * (0.5 * x.abs()).ln() - ln_gamma).exp()
}

/// The sum of `sign^m (x/2)^(n + 2 m) / (m! Gamma(n + m + 1))`.
fn series(n: f64, x: f64, sign: f64) -> f64 {
    let mut term = leading_term(n, x);
    let (mut sum, mut m) = (term, 1.0);
    while sum.is_finite() && (m < -n || term.abs() > 0.1 * f64::EPSILON * sum.abs()) {
        term *= sign * 0.25 * x * x / (m * (n + m));
        (sum, m) = (sum + term, m + 1.0);
    }
    sum
}

/// Miller's method: `J_(v-1) = 2 v J_v / x - J_(v+1)` downwards from any start, scaled for the fraction `f` of the order by
/// `(x/2)^f = sum of (f + 2 m) Gamma(f + m) / m! J_(f + 2 m)`.
fn recurrence(n: f64, x: f64) -> f64 {
    let (wanted, fraction) = (n.floor() as i64, n - n.floor());
    let start = (x.max(n) + 12.0 * x.cbrt() + 20.0) as i64;
    let (mut above, mut own, mut found, mut sum) = (0.0, 1e-100, 0.0, 0.0);
    for index in (wanted.min(0)..=start).rev() {
        let (order, m) = (fraction + index as f64, (index / 2) as f64);
        if index == wanted {
            found = own;
        }
        if index >= 0 && index % 2 == 0 {
            // By Horner's rule, without the factor `Gamma(f)`.
            sum = order * own + sum * (fraction + m) / (m + 1.0);
        }
        (above, own) = (own, 2.0 * order * own / x - above);
        if own.abs() > 1e100 && index > 0 {
            [above, own, found, sum] = [above, own, found, sum].map(|value| 1e-100 * value);
        }
    }
    found / sum * (0.5 * x).powf(fraction) / libm::tgamma(fraction)
}
