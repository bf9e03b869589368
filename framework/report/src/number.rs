//! Numbers as text, for programs and for people.

use crate::column;

/// The shortest text that reads back as the same value; empty for none.
pub(crate) fn exact(column: &str, value: Option<f64>) -> String {
    match value {
        None => String::new(),
        Some(value) if column::is_count(column) => value.to_string(),
        Some(value) => format!("{value:?}"),
    }
}

/// The value with the digits that a reader of this column needs; empty for none.
pub(crate) fn readable(column: &str, value: Option<f64>) -> String {
    match value {
        None => String::new(),
        Some(value) if column::is_count(column) => format!("{value:.0}"),
        Some(value) if is_modest(column) && value.abs() < 1e4 => format!("{value:.2}"),
        Some(value) if column.starts_with(column::GOAL_VALUE) => scientific(value, 12),
        Some(value) if column.starts_with("seconds") => format!("{value:.3}"),
        Some(value) => scientific(value, 3),
    }
}

/// Whether a column's numbers are usually near 1.
pub(crate) fn is_modest(column: &str) -> bool {
    [column::P_AVG, column::EFFECTIVITY].contains(&column) || column.ends_with(column::ORDER_SUFFIX)
}

/// As in `1.250e-03`: two exponent digits keep a column aligned.
pub(crate) fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    match text.split_once('e').map(|(mantissa, power)| (mantissa, power.parse::<i32>())) {
        Some((mantissa, Ok(power))) => format!("{mantissa}e{power:+03}"),
        _ => text,
    }
}
