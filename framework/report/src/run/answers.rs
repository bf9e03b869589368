//! The answers, with the digits that their bounds support.

use crate::Answer;
use crate::html::{self, element, number_cell, text_cell};

pub(super) fn table(answers: &[Answer]) -> String {
    let has_values = answers.iter().any(|answer| answer.value.is_some());
    let has_places = answers.iter().any(|answer| answer.place.is_some());
    let headings = [
        Some("answer"),
        Some("value"),
        has_values.then_some("as computed"),
        has_places.then_some("at"),
        Some("accuracy"),
        Some("asked for"),
        Some("relative bound"),
        Some("absolute bound"),
    ];
    let headings: Vec<_> = headings.into_iter().flatten().collect();
    let rows = answers.iter().flat_map(|answer| {
        let in_full = answer.value.map(|real| joined(real, answer.value_imag, |part| format!("{part:?}")));
        let place = answer.place.map(|[x, y]| format!("({}, {})", significant(x, 6), significant(y, 6)));
        let bound = |bound: Option<f64>| number_cell(&bound.map_or("none".into(), rounded_up));
        let cells = [
            Some(text_cell(&answer.name)),
            Some(element("td", if answer.value.is_some() { "digits" } else { "text" }, &supported(answer))),
            has_values.then(|| element("td", "full", &in_full.unwrap_or_default())),
            has_places.then(|| text_cell(&place.unwrap_or_default())),
            Some(match answer.reached {
                Some(true) => text_cell("reached"),
                Some(false) => element("td", "short", "NOT reached"),
                None => text_cell("not asked for"),
            }),
            Some(number_cell(&answer.accuracy.map(|accuracy| format!("{accuracy:e}")).unwrap_or_default())),
            Some(bound(answer.relative_error)),
            Some(bound(answer.absolute_error)),
        ];
        let reason = answer.reason.as_deref().map(|reason| {
            format!(
                "<td></td><td class=\"reason\" colspan=\"{}\">{}</td>",
                headings.len() - 1,
                html::escape(reason)
            )
        });
        std::iter::once(cells.into_iter().flatten().collect()).chain(reason)
    });
    format!("<div class=\"answers\">{}</div>\n", html::table(&headings, headings.len() - 3, rows))
}

/// The value, rounded to the least power of ten that is twice the bound or more. The true value is then within one
/// unit of the last digit. If that leaves no digit, it is the interval that holds the true value.
fn supported(answer: &Answer) -> String {
    let Some(real) = answer.value else {
        return match answer.relative_error {
            Some(bound) => format!("each field's relative L2 error is below {}", rounded_up(bound)),
            None => "no bound on the relative error".into(),
        };
    };
    let modulus = real.hypot(answer.value_imag.unwrap_or(0.0));
    if !modulus.is_finite() {
        return if real.is_infinite() { real.to_string().replace("inf", "∞") } else { "undefined".into() };
    }
    let Some(bound) = answer.absolute_error.filter(|bound| (0.0..1e300).contains(bound)) else {
        return format!("{}, unconfirmed", joined(real, answer.value_imag, |part| significant(part, 3)));
    };
    let bound = bound.max(4.0 * f64::EPSILON * modulus);
    if bound < 1e-300 {
        return "0".into();
    }
    let power = (2.0 * bound).log10().ceil() as i32;
    if modulus >= 10f64.powi(power) {
        return joined(real, answer.value_imag, |part| to_power(part, power));
    }
    let unit = 10f64.powi(power - 2);
    let interval = |part: f64| {
        let ends = [((part - bound) / unit).floor(), ((part + bound) / unit).ceil()];
        ends.map(|units| to_power(units * unit, power - 2)).join(" to ")
    };
    match answer.value_imag {
        Some(imaginary) => format!("({}) + ({})j", interval(real), interval(imaginary)),
        None => interval(real),
    }
}

fn joined(real: f64, imaginary: Option<f64>, text: impl Fn(f64) -> String) -> String {
    match imaginary {
        Some(part) => format!("{} {} {}j", text(real), if part < 0.0 { '-' } else { '+' }, text(part.abs())),
        None => text(real),
    }
}

/// Rounded to a multiple of `10^power`, with no digit after that one.
fn to_power(value: f64, power: i32) -> String {
    let units = (value / 10f64.powi(power)).round() as i64;
    let (sign, digits) = (if units < 0 { "-" } else { "" }, units.unsigned_abs().to_string());
    let leading = power + digits.len() as i32 - 1;
    if power <= 0 && leading >= -4 {
        let decimals = power.unsigned_abs() as usize;
        let padded = format!("{digits:0>width$}", width = decimals + 1);
        let (whole, fraction) = padded.split_at(padded.len() - decimals);
        return format!("{sign}{whole}{}{fraction}", if decimals > 0 { "." } else { "" });
    }
    let (first, rest) = digits.split_at(1);
    format!("{sign}{first}{}{rest}e{leading}", if rest.is_empty() { "" } else { "." })
}

fn significant(value: f64, digits: i32) -> String {
    if value.is_finite() && value.abs() > 1e-290 {
        to_power(value, value.abs().log10().floor() as i32 + 1 - digits)
    } else {
        format!("{value:.0}")
    }
}

/// The least number of two digits that is no smaller.
fn rounded_up(bound: f64) -> String {
    let unit = 10f64.powf(bound.log10().floor() - 1.0);
    format!("{:.1e}", if unit.is_normal() { (bound / unit).ceil() * unit } else { bound })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: f64, value_imag: Option<f64>, absolute_error: Option<f64>) -> String {
        supported(&Answer { value: Some(value), value_imag, absolute_error, ..Answer::default() })
    }

    #[test]
    fn only_supported_digits_are_shown() {
        assert_eq!(shown(5.57953523384, None, Some(4e-6)), "5.57954");
        assert_eq!(shown(5.57953523384, None, Some(6e-6)), "5.5795");
        assert_eq!(shown(-123456.0, None, Some(30.0)), "-1.235e5");
        assert_eq!(shown(0.99996, None, Some(4e-5)), "1.0000");
        assert_eq!(shown(0.15389, Some(-0.08509), Some(2e-4)), "0.154 - 0.085j");
        assert_eq!(shown(0.415, None, Some(0.058)), "0.35 to 0.48");
        assert_eq!(shown(0.41508, None, None), "0.415, unconfirmed");
        assert_eq!(shown(f64::INFINITY, None, None), "∞");
    }

    #[test]
    fn the_true_value_is_within_a_unit_of_the_last_digit() {
        for seed in 1..2000 {
            let draw = |k: f64| (k * f64::from(seed)).sin();
            let value = draw(1.0) * 10f64.powf(20.0 * draw(2.3));
            let bound = value.abs() * 10f64.powf(-7.0 + 5.0 * draw(3.7));
            let text = shown(value, None, Some(bound));
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let unit = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals as i32);
            assert!((text.parse::<f64>().unwrap() - value).abs() + bound <= unit, "{text}");
            assert!(unit < 20.0 * bound, "{text}");
        }
    }
}
