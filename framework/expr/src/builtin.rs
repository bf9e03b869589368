//! The names that the language defines.

use std::f64::consts::{E, PI};

use crate::expr::Expr;
use crate::operation::Operation::{self, *};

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

pub(crate) fn function(name: &str) -> Option<(Operation, usize)> {
    FUNCTIONS.iter().find(|entry| entry.0 == name).map(|&(_, operation, arity)| (operation, arity))
}

pub(crate) fn value(name: &str) -> Option<Expr> {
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
    name != "e" && (function(name).is_some() || value(name).is_some())
}

/// The names worth suggesting for a misspelt one.
pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    ["x", "y", "nx", "ny", "pi", "e"].into_iter().chain(FUNCTIONS.iter().map(|entry| entry.0))
}
