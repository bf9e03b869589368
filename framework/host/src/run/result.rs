//! What a run delivers: a cycle, the bound on its error, and why it falls short if it does.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::judge::{Cause, Demand, Findings, Stop};

/// The `result` of `run.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The cycle that is delivered, unless none was finished.
    pub cycle: Option<usize>,
    /// The goal's value, or its real part.
    pub value: Option<f64>,
    /// The imaginary part of a complex goal. Its errors are moduli.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value_imag: Option<f64>,
    /// The bound on the goal's error over its value, or else on each primary and gradient field's L2 error over
    /// its norm.
    pub relative_error: Option<f64>,
    /// The bound on the goal's error, or else what `tolerance` is held against.
    pub absolute_error: Option<f64>,
    /// Whether `accuracy` or `tolerance` is confirmed, if either was asked for.
    pub reached: Option<bool>,
    /// Why not, or why there is no bound.
    pub reason: Option<String>,
    /// The terms of the bound on the goal, or on the field with the largest relative error, that are not 0.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub terms: BTreeMap<String, f64>,
    /// Whether it is `tolerance` alone that is confirmed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    by_tolerance: bool,
}

impl RunResult {
    pub(super) fn new(delivered: Option<&Findings>, stop: &Stop, demand: Demand) -> Self {
        let reached = demand.is_met_by(delivered);
        let bounds = delivered.and_then(Findings::bounds).filter(|bounds| bounds.absolute.is_finite());
        let relative_error = delivered.and_then(Findings::relative_bound);
        let value = delivered.and_then(|findings| findings.value);
        let terms = bounds.iter().flat_map(|bounds| bounds.terms.named()).filter(|term| term.1.is_normal());
        Self {
            cycle: delivered.map(|findings| findings.cycle),
            value: value.map(|value| value.re),
            value_imag: value.filter(|_| delivered.is_some_and(|own| own.is_complex)).map(|value| value.im),
            relative_error,
            absolute_error: bounds.map(|bounds| bounds.absolute),
            reached,
            reason: (reached == Some(false) || relative_error.is_none())
                .then(|| reason(delivered, stop, reached)),
            terms: terms.map(|(name, value)| (name.to_owned(), value)).collect(),
            by_tolerance: reached == Some(true)
                && Demand { tolerance: None, ..demand }.is_met_by(delivered) != Some(true),
        }
    }

    /// An earlier result, for a resumed run that stopped before it had one of its own.
    pub(super) fn under(self, stop: &Stop, demand: Demand) -> Self {
        let reached = demand.is_met(self.relative_error, self.absolute_error);
        let by_accuracy = Demand { tolerance: None, ..demand }.is_met(self.relative_error, None);
        Self {
            reached,
            reason: (reached != Some(true)).then(|| reason(None, stop, Some(false))),
            by_tolerance: reached == Some(true) && by_accuracy != Some(true),
            ..self
        }
    }
}

fn reason(delivered: Option<&Findings>, stop: &Stop, reached: Option<bool>) -> String {
    let is_told =
        reached == Some(false) || matches!(stop, Stop::Seconds | Stop::Interrupted | Stop::Failure(_));
    let cause = delivered.and_then(|findings| Cause::of(findings, stop)).map(|cause| cause.to_string());
    let parts: Vec<String> = is_told.then(|| stop.to_string()).into_iter().chain(cause).collect();
    if parts.is_empty() {
        return "No second solve has confirmed this cycle; `adapt.accuracy` or `adapt.tolerance` asks for one at any size."
            .to_owned();
    }
    let sentence = |part: &String| {
        let first = part.ceil_char_boundary(1);
        format!("{}{}.", part[..first].to_uppercase(), part[first..].trim_end_matches('.'))
    };
    parts.iter().map(sentence).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for RunResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cycle {
            Some(cycle) => write!(formatter, "Result, from cycle {cycle}: ")?,
            None => write!(formatter, "No result")?,
        }
        let value = self.value.map(|real| match self.value_imag {
            Some(imaginary) => {
                format!("{real:?} {} {:?}j", if imaginary < 0.0 { '-' } else { '+' }, imaginary.abs())
            }
            None => format!("{real:?}"),
        });
        if let Some(bound) = self.absolute_error.filter(|_| self.by_tolerance).map(rounded_up) {
            let subject = value.unwrap_or("the fields".to_owned());
            return write!(
                formatter,
                "{subject}, with an absolute error below {bound:.1e}, as `tolerance` asks."
            );
        }
        match (value, self.relative_error.map(rounded_up)) {
            (Some(value), Some(bound)) => {
                write!(formatter, "{value}, with a relative error below {bound:.1e}")?
            }
            (Some(value), None) => match self.absolute_error.map(rounded_up) {
                Some(bound) => write!(formatter, "{value}, with an absolute error below {bound:.1e}")?,
                None => write!(formatter, "{value}, with no bound on its error")?,
            },
            (None, Some(bound)) => write!(formatter, "each field's relative L2 error is below {bound:.1e}")?,
            (None, None) if self.cycle.is_some() => {
                write!(formatter, "the fields have no bound on their error")?
            }
            (None, None) => {}
        }
        formatter.write_str(match self.reached {
            Some(true) => ", as asked.",
            Some(false) => ". What was asked for is NOT reached.",
            None => ".",
        })?;
        self.reason.iter().try_for_each(|reason| write!(formatter, " {reason}"))
    }
}

/// The next number with two digits.
fn rounded_up(bound: f64) -> f64 {
    let unit = 10f64.powf(bound.log10().floor() - 1.0);
    if unit.is_normal() { (bound / unit).ceil() * unit } else { bound }
}
