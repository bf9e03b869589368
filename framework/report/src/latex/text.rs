//! Words and numbers in LaTeX. Users' text stays text, in pdfLaTeX without any font package.

use crate::column::*;
use crate::measure::Measure;
use crate::number;

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathrm{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

pub(super) fn escape(text: &str) -> String {
    let letter = |letter: char| match letter {
        '\\' => r"\textbackslash{}".to_owned(),
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{letter}"),
        '^' | '~' | '"' => format!(r"\texttt{{\char{}}}", u32::from(letter)),
        '<' | '>' | '|' => format!(r"\ensuremath{{{letter}}}"),
        // These would join a line break before them, or make a ligature.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        '-' | '`' | '\'' => format!("{letter}{{}}"),
        'µ' => r"\ensuremath{\mu}".to_owned(),
        '–' => "--".to_owned(),
        'α'..='ω' => format!(r"\ensuremath{{\{}}}", GREEK[(u32::from(letter) - u32::from('α')) as usize]),
        _ if letter.is_whitespace() || letter.is_control() => " ".to_owned(),
        _ if letter.is_ascii() || ('À'..='ÿ').contains(&letter) && !"ÐÞðþ".contains(letter) => {
            letter.to_string()
        }
        _ => format!("U+{:04X}", u32::from(letter)),
    };
    text.chars().map(letter).collect()
}

/// What a heading or an axis calls an error.
pub(super) fn label(measure: &Measure) -> String {
    match measure.column.as_str() {
        L2_ERROR => "$L^2$ error".to_owned(),
        H1_SEMI_ERROR => "$H^1$-semi error".to_owned(),
        H1_ERROR => "$H^1$ error".to_owned(),
        DWR => "DWR estimate".to_owned(),
        _ => escape(&measure.label),
    }
}

/// A cell of a history's column.
pub(super) fn cell(column: &str, value: Option<f64>) -> String {
    match value.filter(|value| value.is_finite()) {
        None => "--".to_owned(),
        Some(value) if is_count(column) || number::is_modest(column) && value.abs() < 1e4 => {
            format!("${}$", number::readable(column, Some(value)))
        }
        Some(value) => scientific(value, 2),
    }
}

pub(super) fn scientific(value: f64, decimals: usize) -> String {
    format!("${}}}$", format!("{value:.decimals$e}").replace('e', r" \cdot 10^{"))
}
