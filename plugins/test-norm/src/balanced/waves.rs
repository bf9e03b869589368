//! The norm of a complex system, which is taken to carry waves.
//!
//! A test function that is nearly a free wave must have a small norm, or the method damps the wave. So this is the
//! graph norm of the adjoint `A*`, in units in which a wave's fields are of one size:
//!
//! ```text
//! sum over the fields of (w L)^2 |A* v|^2   +   sum over the test variables of s^2 |v|^2
//! ```
//!
//! The units come from each equation's largest term without a derivative, `c0 U0`, and with one, `c1 D U1`. A wave of
//! the wavenumber `k` balances them: `c0 w0 = k c1 w1 = k s`. That gives each `w`, each `s`, and `k`. For Helmholtz's
//! equation `w` is 1 for `u` and `k` for its gradient.

use hpdpg_sdk::{Derivative, FieldRole, Square, System};

use crate::squares::{adjoint, of_all, values};

/// Enough for the few equations of a system.
const SWEEPS: usize = 30;

/// Those of the test variables' values, and then one for each field.
pub fn squares(system: &System) -> Vec<Square> {
    of_all(system, values)
        .into_iter()
        .chain((0..system.fields.len()).map(|field| adjoint(system, field)))
        .collect()
}

/// An equation's largest term of one kind.
#[derive(Clone, Copy)]
struct Term {
    /// The first field of the name.
    field: usize,
    /// The logarithm of its size, in the declared units.
    size: f64,
}

/// The weights of those squares, given the value of each volume term's coefficient.
pub fn weights(system: &System, terms: &[f64]) -> Vec<f64> {
    let equations = equations(system, terms);
    let (mut units, mut wavenumber) = fit(system, &equations, false);
    if wavenumber < 0.0 {
        (units, wavenumber) = (fit(system, &equations, true).0, 0.0);
    }
    let first = system.fields.iter().position(|field| field.role == FieldRole::Primary).unwrap_or(0);
    let unit = |field: usize| units[field] - units[first];
    let mut weights = Vec::new();
    for (test, [plain, derived]) in system.tests.iter().zip(&equations) {
        let size = |term: &Option<Term>| term.map_or(0.0, |term| (term.size + unit(term.field)).exp());
        let size = (size(plain) / wavenumber.exp()).max(size(derived));
        // The squares have the variable's own scale over `L`.
        let factor = if size > 0.0 { size * system.length.powi(2) / test.scale } else { 1.0 };
        weights.extend(vec![factor * factor; test.space.components()]);
    }
    let fields = system.fields.iter().enumerate();
    weights.extend(
        fields.map(|(at, field)| (unit(leader(system, at)).exp() * field.scale * system.length).powi(2)),
    );
    weights
}

/// The components of a field share a unit, and so do its real and imaginary parts.
fn leader(system: &System, field: usize) -> usize {
    system.fields.iter().position(|other| other.name == system.fields[field].name).unwrap_or(field)
}

/// For each test variable, the largest terms of all of its name: without a derivative, and with one.
fn equations(system: &System, terms: &[f64]) -> Vec<[Option<Term>; 2]> {
    let largest = |name: &str, is_derived: bool| {
        let own = system.volume_terms.iter().zip(terms).filter(|&(term, &value)| {
            let has_derivative = term.test.derivative != Derivative::None;
            value != 0.0 && has_derivative == is_derived && system.tests[term.test.variable].name == name
        });
        let length = if is_derived { system.length } else { 1.0 };
        let sizes = own.map(|(term, value)| Term {
            field: leader(system, term.field),
            size: (value.abs() * system.fields[term.field].scale / length).ln(),
        });
        sizes.max_by(|a, b| a.size.total_cmp(&b.size))
    };
    system.tests.iter().map(|test| [false, true].map(|is_derived| largest(&test.name, is_derived))).collect()
}

/// The logarithms of the factors on the declared units, and of `k L`: the least that balance the equations, by
/// Kaczmarz's projections. A wave that `is_long` beside the domain gets `k = 1 / L`, as if its primary fields'
/// terms without a derivative were larger.
fn fit(system: &System, equations: &[[Option<Term>; 2]], is_long: bool) -> (Vec<f64>, f64) {
    let (mut units, mut shared) = (vec![0.0; system.fields.len()], 0.0);
    for _ in 0..SWEEPS {
        for (plain, derived) in equations.iter().filter_map(|[plain, derived]| plain.zip(*derived)) {
            let of_shared = f64::from(!is_long || system.fields[plain.field].role == FieldRole::Primary);
            let of_units = f64::from(plain.field != derived.field);
            let misfit =
                plain.size + units[plain.field] - derived.size - units[derived.field] - of_shared * shared;
            let step = misfit / (2.0 * of_units + of_shared).max(1.0);
            units[plain.field] -= step;
            units[derived.field] += step;
            shared += of_shared * step;
        }
    }
    (units, shared)
}
