//! What a run delivers: a cycle, the bound on its error, and why it falls short if it does.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::judge::{Cause, Demand, Findings, Judge, Stop};
use crate::manifest::Goal;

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
    /// Where an extremum lies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<[f64; 2]>,
    /// The same of each goal, by name. The numbers above are the first's, and `reached` is true if all are.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "by_name")]
    pub goals: Vec<(String, RunResult)>,
    /// Whether it is `tolerance` alone that is confirmed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    by_tolerance: bool,
}

impl RunResult {
    pub(super) fn new(delivered: Option<&Findings>, stop: &Stop, judge: &Judge, goals: &[Goal]) -> Self {
        let of_goal = |(at, own): (usize, &Findings)| {
            // Another goal may have ended the run.
            let is_bystander = *stop == Stop::NoAnswer
                && delivered.is_some_and(|all| all.leader != at)
                && !own.is_hopeless();
            let stop = if is_bystander {
                &Stop::Reached
            } else if own.is_hopeless() && goals.len() > 1 {
                &Stop::NoAnswer
            } else {
                stop
            };
            (goals[at].name.clone(), Self::single(Some(own), stop, judge.demand_of(at)))
        };
        let goals: Vec<_> =
            delivered.iter().flat_map(|findings| findings.goals.iter().enumerate()).map(of_goal).collect();
        Self::of_goals(goals).unwrap_or_else(|| Self::single(delivered, stop, judge.demand))
    }

    fn of_goals(goals: Vec<(String, Self)>) -> Option<Self> {
        let named = |(name, own): &(String, Self)| {
            own.reason
                .as_ref()
                .map(|reason| if goals.len() > 1 { format!("`{name}`: {reason}") } else { reason.clone() })
        };
        Some(Self {
            reached: goals.iter().map(|goal| goal.1.reached).reduce(|a, b| Some(a? && b?))?,
            reason: goals.iter().filter_map(named).reduce(|first, second| format!("{first} {second}")),
            goals: goals.clone(),
            ..goals[0].1.clone()
        })
    }

    fn single(delivered: Option<&Findings>, stop: &Stop, demand: Demand) -> Self {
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
            at: delivered.and_then(|findings| findings.place),
            goals: Vec::new(),
            by_tolerance: reached == Some(true)
                && Demand { tolerance: None, ..demand }.is_met_by(delivered) != Some(true),
        }
    }

    /// An earlier result, for a resumed run that stopped before it had one of its own.
    pub(super) fn under(self, stop: &Stop, judge: &Judge) -> Self {
        let of_goal = |(at, (name, own)): (usize, &(String, Self))| {
            (name.clone(), own.clone().judged(stop, judge.demand_of(at)))
        };
        let goals = self.goals.iter().take(judge.accuracies.len()).enumerate().map(of_goal).collect();
        Self::of_goals(goals).unwrap_or_else(|| self.judged(stop, judge.demand))
    }

    fn judged(self, stop: &Stop, demand: Demand) -> Self {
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
    let is_told = reached == Some(false) && *stop != Stop::Reached
        || matches!(stop, Stop::Seconds | Stop::Interrupted | Stop::Failure(_));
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
            Some(cycle) => write!(formatter, "Result, from cycle {cycle}:")?,
            None => return write!(formatter, "No result{}", Answer(self)),
        }
        match self.goals.len() {
            0 | 1 => write!(formatter, " {}", Answer(self)),
            _ => {
                self.goals.iter().try_for_each(|(name, own)| write!(formatter, "\n  {name}: {}", Answer(own)))
            }
        }
    }
}

/// One value, with its bound.
struct Answer<'a>(&'a RunResult);

impl fmt::Display for Answer<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(result) = self;
        let value = result.value.map(|real| match result.value_imag {
            Some(imaginary) => {
                format!("{real:?} {} {:?}j", if imaginary < 0.0 { '-' } else { '+' }, imaginary.abs())
            }
            None => format!("{real:?}"),
        });
        let place =
            result.at.map_or(String::new(), |[x, y]| format!(" at x = {:?}, y = {:?}", x as f32, y as f32));
        let value = value.map(|value| value + &place);
        if let Some(bound) = result.absolute_error.filter(|_| result.by_tolerance).map(rounded_up) {
            let subject = value.unwrap_or("the fields".to_owned());
            return write!(
                formatter,
                "{subject}, with an absolute error below {bound:.1e}, as `tolerance` asks."
            );
        }
        match (value, result.relative_error.map(rounded_up)) {
            (Some(value), Some(bound)) => {
                write!(formatter, "{value}, with a relative error below {bound:.1e}")?
            }
            (Some(value), None) => match result.absolute_error.map(rounded_up) {
                Some(bound) => write!(formatter, "{value}, with an absolute error below {bound:.1e}")?,
                None => write!(formatter, "{value}, with no bound on its error")?,
            },
            (None, Some(bound)) => write!(formatter, "each field's relative L2 error is below {bound:.1e}")?,
            (None, None) if result.cycle.is_some() => {
                write!(formatter, "the fields have no bound on their error")?
            }
            (None, None) => {}
        }
        formatter.write_str(match result.reached {
            Some(true) => ", as asked.",
            Some(false) => ". What was asked for is NOT reached.",
            None => ".",
        })?;
        result.reason.iter().try_for_each(|reason| write!(formatter, " {reason}"))
    }
}

/// The next number with two digits.
fn rounded_up(bound: f64) -> f64 {
    let unit = 10f64.powf(bound.log10().floor() - 1.0);
    if unit.is_normal() { (bound / unit).ceil() * unit } else { bound }
}

/// A list of named results as a map that keeps their order.
mod by_name {
    use serde::de::{MapAccess, Visitor};
    use serde::{Deserializer, Serializer};

    type Named = Vec<(String, super::RunResult)>;

    pub fn serialize<S: Serializer>(goals: &Named, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(goals.iter().map(|(name, result)| (name, result)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Named, D::Error> {
        deserializer.deserialize_map(InOrder)
    }

    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = Named;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("a result for each name")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Named, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
}
