//! What a run delivers: a cycle, the bound on its error, and why it falls short if it does.

use std::fmt;

use hpdpg_adapt::Cycle;
use hpdpg_dpg::{Confirmation, Datum, Doubt, Nature, Rough};
use hpdpg_mesh::Point;
use serde::{Deserialize, Serialize};

use crate::manifest::Adapt;

/// A stability constant above this is worth the user's attention while it grows,
const AMPLIFYING: f64 = 1e3;
/// and above this even while it holds still.
const ILL_CONDITIONED: f64 = 1e6;

/// The `result` of `run.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The cycle that is delivered, unless none was finished.
    pub cycle: Option<usize>,
    /// The goal's value.
    pub value: Option<f64>,
    /// The bound on the goal's error over its value, or else on each primary and gradient field's L2 error over
    /// its norm.
    pub relative_error: Option<f64>,
    /// The bound on the goal's error, or else what `tolerance` is held against.
    pub absolute_error: Option<f64>,
    /// Whether `accuracy` or `tolerance` is confirmed, if either was asked for.
    pub reached: Option<bool>,
    /// Why not, or why there is no bound.
    pub reason: Option<String>,
    /// Whether the reason names a cause, which then replaces the history's guess at one.
    #[serde(skip)]
    pub(super) names_cause: bool,
}

/// Why the cycles end.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Stop {
    Reached,
    Cycles,
    Seconds,
    /// The budget has long been at this limit.
    Budget(f64),
    /// The error has not halved since this cycle.
    Stall(usize),
    /// The accuracy would take about this `ndof`.
    TooSlow(f64),
    RoundOff,
    Singular,
    /// A coefficient jumps inside elements.
    Jump,
    Interrupted,
    /// A cycle failed with this message.
    Failure(String),
}

/// A cycle, with its confirmation if it has had one.
pub(super) struct Checked {
    pub cycle: Cycle,
    pub confirmation: Option<Confirmation>,
}

impl Checked {
    /// The confirmation, if its bounds hold.
    pub fn bounds(&self) -> Option<&Confirmation> {
        self.confirmation.as_ref().filter(|confirmation| confirmation.doubt.is_none())
    }

    /// There is none until it vouches for the size of the result.
    pub fn relative_bound(&self) -> Option<f64> {
        self.bounds().map(|bounds| bounds.relative).filter(|&bound| bound < 1.0)
    }

    pub fn value(&self) -> Option<f64> {
        self.cycle.goal.as_ref().map(|goal| goal.value)
    }

    /// Whether the bounds meet `accuracy` or `tolerance`, if either is asked for.
    pub fn meets(&self, adapt: &Adapt) -> Option<bool> {
        let accuracy = adapt.accuracy.map(|limit| self.relative_bound().is_some_and(|bound| bound <= limit));
        let tolerance =
            adapt.tolerance.map(|limit| self.bounds().is_some_and(|bounds| bounds.absolute < limit));
        accuracy.into_iter().chain(tolerance).reduce(|first, second| first || second)
    }

    /// Whether it is to be delivered rather than a later cycle. Of two bounds that contradict each other, the
    /// later one is believed.
    pub fn is_better_than(&self, later: &Self) -> bool {
        match (self.bounds(), later.bounds(), self.value().zip(later.value())) {
            (Some(own), Some(other), Some((value, later))) => {
                own.absolute < other.absolute && (value - later).abs() <= own.absolute + other.absolute
            }
            (Some(own), Some(other), None) => own.relative < other.relative,
            (Some(own), None, _) => own.relative < 1.0 && later.confirmation.is_some(),
            (None, ..) => self.confirmation.is_none() && later.confirmation.is_none(),
        }
    }

    /// What is wrong with the cycle and where, with what to try.
    fn diagnosis(&self, stop: &Stop) -> Option<String> {
        let confirmation = self.confirmation.as_ref()?;
        let (solution, stability) = (&self.cycle.solution, confirmation.stability);
        let is_stuck = !matches!(stop, Stop::Cycles | Stop::Seconds);
        let is_unstable = confirmation.doubt == Some(Doubt::Unstable) && stability.constant > AMPLIFYING;
        let near = Near(solution.place(confirmation.worst));
        let may_be_zero = self.value().is_some() && confirmation.relative.is_infinite();
        Some(if is_unstable || (is_stuck && stability.constant > ILL_CONDITIONED) {
            format!(
                "the problem is singular or nearly so, or ill-conditioned: it amplifies a residual \
                 at least {:.1e} times, most of all {}; look for a resonance, or for a part that no boundary \
                 condition holds firmly",
                stability.constant,
                Near(solution.place(stability.peak))
            )
        } else if let Some(imbalance) =
            solution.imbalance().filter(|at| 4.0 * at.share > confirmation.relative)
        {
            format!(
                "the boundary data give a net outflow of {:.2e} from the piece of the domain {}; balance them",
                imbalance.outflow,
                Near(imbalance.near)
            )
        } else if may_be_zero && is_stuck {
            format!(
                "the goal is 0 to within {:.1e}, so it has no relative error; ask for an absolute `tolerance`",
                confirmation.absolute + self.value()?.abs()
            )
        } else if *stop == Stop::RoundOff {
            format!("double precision allows no more, least of all {near}; ask for less")
        } else if let Some(rough) = confirmation.rough {
            rough_advice(rough, self.value().is_some())
        } else if confirmation.doubt == Some(Doubt::Unresolved) {
            format!(
                "a higher order does not lower the error {near}, where a layer or a singularity is not resolved; \
                 allow more cycles, or ask for a goal if the gradient is infinite there"
            )
        } else if confirmation.doubt == Some(Doubt::Unstable) {
            format!(
                "the mesh cannot show that the problem is stable: it amplifies a residual {:.1e} times, most of all \
                 {}, and differently one order higher; raise `space.min_order`, or look for a resonance",
                stability.constant,
                Near(solution.place(stability.peak))
            )
        } else if may_be_zero {
            format!(
                "the goal's error, up to {:.1e}, may exceed its value; most of it arises {near}",
                confirmation.absolute
            )
        } else if confirmation.relative >= 1.0 {
            format!("the error may be as large as the result; most of it arises {near}")
        } else {
            format!("most of the error arises {near}")
        })
    }
}

impl RunResult {
    pub(super) fn new(delivered: Option<&Checked>, stop: &Stop, adapt: &Adapt) -> Self {
        let is_asked = adapt.accuracy.or(adapt.tolerance).is_some();
        let reached = delivered.and_then(|checked| checked.meets(adapt)).or(is_asked.then_some(false));
        let relative_error = delivered.and_then(Checked::relative_bound);
        let confirmation = delivered.and_then(|checked| checked.confirmation.as_ref());
        let needs_reason = reached == Some(false) || relative_error.is_none();
        Self {
            cycle: delivered.map(|checked| checked.cycle.state.cycle),
            value: delivered.and_then(Checked::value),
            relative_error,
            absolute_error: delivered.and_then(Checked::bounds).map(|bounds| bounds.absolute),
            reached,
            names_cause: needs_reason
                && confirmation.is_some_and(|found| found.doubt.is_some() || found.rough.is_some()),
            reason: needs_reason.then(|| reason(delivered, stop, reached)),
        }
    }
}

fn reason(delivered: Option<&Checked>, stop: &Stop, reached: Option<bool>) -> String {
    let is_told = reached == Some(false) || matches!(stop, Stop::Interrupted | Stop::Failure(_));
    let diagnosis = delivered.and_then(|checked| checked.diagnosis(stop));
    let parts: Vec<String> = is_told.then(|| stop.to_string()).into_iter().chain(diagnosis).collect();
    if parts.is_empty() {
        return "A second solve of this size is made only on request; set `adapt.accuracy` or `adapt.tolerance`."
            .to_owned();
    }
    let sentence = |part: &String| {
        let first = part.ceil_char_boundary(1);
        format!("{}{}.", part[..first].to_uppercase(), part[first..].trim_end_matches('.'))
    };
    parts.iter().map(sentence).collect::<Vec<_>>().join(" ")
}

fn rough_advice(Rough { datum, nature, at }: Rough, has_goal: bool) -> String {
    let near = Near(at);
    let name = match datum {
        Datum::Source => "the source",
        Datum::Coefficient => "a coefficient",
        Datum::Weight => "the goal's weight",
        Datum::Boundary => "a boundary condition",
    };
    match (nature, datum) {
        (Nature::Peak, _) => {
            format!("{name} has a peak {near} that the mesh does not resolve yet; allow more cycles")
        }
        (Nature::Jump, Datum::Boundary) if has_goal => {
            format!("the boundary data jump {near}; smooth the jump, or end a side of the mesh there")
        }
        (Nature::Jump, Datum::Boundary) => format!(
            "the boundary data jump {near}, so the gradient may have no finite norm; smooth the jump, or ask for the \
             accuracy of a goal"
        ),
        (Nature::Jump, _) => format!(
            "{name} jumps inside elements {near}; make that border the outline of a region in [mesh], and give the \
             values by region"
        ),
    }
}

/// A place in a sentence.
struct Near(Point);

impl fmt::Display for Near {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.0;
        let size = x.abs().max(y.abs());
        let decimals = (3.0 - size.log10().floor()).clamp(0.0, 15.0) as usize;
        write!(formatter, "near x = {x:.decimals$}, y = {y:.decimals$}")
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reached => write!(formatter, "the run has reached its aim"),
            Self::Cycles => {
                write!(formatter, "the run has done its `adapt.cycles`; raise that, and go on with --resume")
            }
            Self::Seconds => {
                write!(
                    formatter,
                    "the run has used its `adapt.max_seconds`; raise that, and go on with --resume"
                )
            }
            Self::Budget(ndof) => {
                write!(
                    formatter,
                    "the error no longer falls at the limit of {ndof:.0} ndof; `adapt.max_dofs` moves it"
                )
            }
            Self::Stall(cycle) => write!(formatter, "the error has not halved since cycle {cycle}"),
            Self::TooSlow(ndof) => {
                write!(
                    formatter,
                    "the error falls so slowly that the accuracy would take some {:.0e} ndof",
                    ndof.min(1e30)
                )
            }
            Self::RoundOff => write!(formatter, "round-off stops convergence"),
            Self::Singular => write!(formatter, "finer meshes do not make the solution stable"),
            Self::Jump => write!(formatter, "refinement gains too slowly"),
            Self::Interrupted => write!(formatter, "the run was interrupted; go on with --resume"),
            Self::Failure(message) => write!(formatter, "a cycle failed: {message}"),
        }
    }
}

impl fmt::Display for RunResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cycle {
            Some(cycle) => write!(formatter, "Result, from cycle {cycle}: ")?,
            None => write!(formatter, "No result")?,
        }
        match (self.value, self.relative_error.map(rounded_up)) {
            (Some(value), Some(bound)) => {
                write!(formatter, "{value:?}, with a relative error below {bound:.1e}")?
            }
            (Some(value), None) => match self.absolute_error.map(rounded_up) {
                Some(bound) => write!(formatter, "{value:?}, with an absolute error below {bound:.1e}")?,
                None => write!(formatter, "{value:?}, with no bound on its error")?,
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
