//! The names that the language defines.

use std::f64::consts::{E, PI};

use crate::expr::Expr;
use crate::operation::Operation::{self, *};
use crate::scope::{Function, Meaning};

/// Each function's name, operation and number of arguments (for `min` and `max`, the least).
const FUNCTIONS: &[(&str, Operation, usize)] = &[
    ("sin", Sin, 1),
    ("cos", Cos, 1),
    ("tan", Tan, 1),
    ("asin", Asin, 1),
    ("acos", Acos, 1),
    ("atan", Atan, 1),
    ("sinh", Sinh, 1),
    ("cosh", Cosh, 1),
    ("tanh", Tanh, 1),
    ("asinh", Asinh, 1),
    ("acosh", Acosh, 1),
    ("atanh", Atanh, 1),
    ("exp", Exp, 1),
    ("expm1", Expm1, 1),
    ("log", Ln, 1),
    ("ln", Ln, 1),
    ("log10", Log10, 1),
    ("log2", Log2, 1),
    ("log1p", Log1p, 1),
    ("sqrt", Sqrt, 1),
    ("cbrt", Cbrt, 1),
    ("abs", Abs, 1),
    ("sign", Sign, 1),
    ("floor", Floor, 1),
    ("ceil", Ceil, 1),
    ("mod", Modulo, 2),
    ("pow", Power, 2),
    ("atan2", Atan2, 2),
    ("hypot", Hypot, 2),
    ("min", Min, 2),
    ("max", Max, 2),
    ("if", Select, 3),
];

/// The functions whose names a user may take for anything else, as `re` for a Reynolds number.
const YIELDING: &[(&str, Operation, usize)] = &[
    ("erf", Erf, 1),
    ("erfc", Erfc, 1),
    ("besselj", BesselJ, 2),
    ("bessely", BesselY, 2),
    ("besseli", BesselI, 2),
    ("besselk", BesselK, 2),
    ("re", RealPart, 1),
    ("im", ImaginaryPart, 1),
    ("conj", Conjugate, 1),
    ("arg", Phase, 1),
];

/// The same for those that are made of others.
const DERIVED: [&str; 6] = ["j0", "j1", "y0", "y1", "hankel1", "hankel2"];

pub(crate) fn meaning(name: &str) -> Option<Meaning> {
    if let Some((_, operation, arity)) = FUNCTIONS.iter().chain(YIELDING).find(|entry| entry.0 == name) {
        return Some(Meaning::Function { arity: *arity, function: Function::BuiltIn(operation.clone()) });
    }
    let [first, second] = [0, 1].map(Expr::unknown);
    let of_order = |order: f64, operation| Expr::constant(order).binary(operation, &first);
    let hankel = |sign: f64| {
        first.binary(BesselJ, &second) + Expr::constant(sign).unary(TimesI) * first.binary(BesselY, &second)
    };
    let (arity, body) = match DERIVED.iter().position(|&own| own == name) {
        Some(at @ 0..4) => (1, of_order((at % 2) as f64, if at < 2 { BesselJ } else { BesselY })),
        Some(at) => (2, hankel(if at == 4 { 1.0 } else { -1.0 })),
        None => return value(name).map(Meaning::Value),
    };
    let cost = body.instantiation_cost();
    Some(Meaning::Function { arity, function: Function::Defined { body, cost } })
}

/// What a message calls an operation.
pub(crate) fn describe(operation: &Operation) -> String {
    if let Table(lookup) = operation {
        return format!("the table `{}`", lookup.table.name());
    }
    match FUNCTIONS.iter().chain(YIELDING).find(|entry| entry.1 == *operation) {
        Some(("if", ..)) => "the condition of `if`".to_owned(),
        Some((name, ..)) => format!("`{name}`"),
        None => "a comparison".to_owned(),
    }
}

/// Whether not even a parameter may have this name.
pub(crate) fn is_reserved_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|entry| entry.0 == name)
}

fn value(name: &str) -> Option<Expr> {
    Some(match name {
        "x" => Expr::x(),
        "y" => Expr::y(),
        "nx" => Expr::nx(),
        "ny" => Expr::ny(),
        "pi" | "π" => PI.into(),
        "e" => E.into(),
        _ => return None,
    })
}

/// Whether a user may not define `name`. The letter `e` is too useful to reserve.
pub(crate) fn is_reserved(name: &str) -> bool {
    name != "e" && (is_reserved_function(name) || value(name).is_some())
}

/// The names worth suggesting for a misspelt one.
pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = FUNCTIONS.iter().chain(YIELDING).map(|entry| entry.0);
    ["x", "y", "nx", "ny", "pi", "e"].into_iter().chain(functions).chain(DERIVED)
}
