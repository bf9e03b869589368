//! Why a cycle falls short. Each cause has evidence that tells it from the others.

use std::fmt;

use hpdpg_bound::{Confirmation, Doubt, Stability, Term};
use hpdpg_dpg::{Datum, Imbalance, Nature, Rough};
use hpdpg_mesh::Point;

use super::{Findings, Stop};

/// A stability constant above this is worth the user's attention while it grows,
const AMPLIFYING: f64 = 1e3;
/// and above this even while it holds still.
const ILL_CONDITIONED: f64 = 1e6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    /// The solution crosses this barrier at the place.
    Beyond(String, Point),
    /// The goal depends on this freedom.
    Ambiguous(String),
    /// The stability constant is large.
    Singular(Stability),
    /// The changed data are most of the bound.
    Imbalance(Imbalance),
    /// The goal is at most this, which is round-off beside its terms.
    ZeroGoal(f64),
    /// Round-off is much of the bound, most of all here.
    RoundOff(Point),
    /// The elements that hold much of the bound have these data.
    Rough {
        rough: Rough,
        has_goal: bool,
    },
    /// A check of the bound has failed. Most of the error arises at the place.
    Doubt(Doubt, Stability, Point),
    /// Layers at a wall are most of the bound.
    Layer(Point),
    /// Only a limit has ended the run, with most of the error here.
    Unfinished(Point),
    Unknown(Point),
}

impl Cause {
    /// There is none without a confirmation.
    pub fn of(findings: &Findings, stop: &Stop) -> Option<Self> {
        let found: &Confirmation = findings.confirmation.as_ref()?;
        let (stability, worst, is_stuck) = (found.stability, found.worst, !stop.is_limit());
        let is_most = |term: Term| 2.0 * found.terms[term] > found.terms.sum();
        let doubt = found.doubt.map(|doubt| Self::Doubt(doubt, stability, worst));
        let rough = found.rough.map(|rough| Self::Rough { rough, has_goal: findings.value.is_some() });
        let imbalance = found.imbalance.filter(|_| is_most(Term::Imbalance));
        Some(match (found.doubt, imbalance) {
            (Some(Doubt::Beyond(at)), _) => Self::Beyond(found.subject.clone(), at),
            (Some(Doubt::Ambiguous), _) => Self::Ambiguous(found.subject.clone()),
            _ if found.terms[Term::Singularity].is_infinite() => rough?,
            (Some(Doubt::Unstable), _) if stability.constant > AMPLIFYING => Self::Singular(stability),
            (Some(Doubt::Unstable | Doubt::Unresolved), _) => rough.or(doubt)?,
            (Some(Doubt::Contradiction), _) if *stop != Stop::NoAnswer => {
                Self::Doubt(Doubt::Unresolved, stability, worst)
            }
            (Some(_), _) => doubt?,
            (None, Some(imbalance)) => Self::Imbalance(imbalance),
            _ if is_stuck && stability.constant > ILL_CONDITIONED => Self::Singular(stability),
            _ if found.vanishes => Self::ZeroGoal(found.absolute + findings.value?.norm()),
            _ if *stop == Stop::RoundOff => Self::RoundOff(worst),
            _ if is_most(Term::Layers) => Self::Layer(worst),
            _ => rough.unwrap_or(if is_stuck { Self::Unknown(worst) } else { Self::Unfinished(worst) }),
        })
    }

    /// Whether it says more than where the error arises.
    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Unfinished(_) | Self::Unknown(_))
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&match *self {
            Self::Beyond(ref barrier, at) => format!(
                "no solution was found on the data's side of {barrier}: the equations drive it across, most of all {}",
                Near(at)
            ),
            Self::Ambiguous(ref freedom) => format!(
                "the goal is not unique: it depends on {freedom}, which no equation or condition fixes; add a \
                 condition, or ask for something that does not, such as a difference"
            ),
            Self::Singular(Stability { constant, peak, has_waves, .. }) => format!(
                "the problem is singular or nearly so, or ill-conditioned: it amplifies a residual at least \
                 {constant:.1e} times, most of all {}; {}",
                Near(peak),
                match has_waves {
                    true => "its equations have waves there, so look for a resonance",
                    false => "a part of the solution can change there almost freely",
                }
            ),
            Self::Imbalance(Imbalance { outflow, near, .. }) => format!(
                "the boundary data give a net outflow of {outflow:.2e} from the piece of the domain {}; balance them",
                Near(near)
            ),
            Self::ZeroGoal(size) => {
                format!("the goal is 0 to within {size:.1e}, so it has no relative error; ask for an absolute `tolerance`")
            }
            Self::RoundOff(at) => format!("double precision allows no more, least of all {}; ask for less", Near(at)),
            Self::Rough { rough, has_goal } => rough_advice(rough, has_goal),
            Self::Doubt(doubt, stability, worst) => doubt_advice(doubt, stability, Near(worst)),
            Self::Layer(at) => format!("the equations allow a layer {} that is too thin for the mesh", Near(at)),
            Self::Unfinished(at) => format!("most of the error arises {}", Near(at)),
            Self::Unknown(at) => format!("cause unknown; most of the error arises {}", Near(at)),
        })
    }
}

fn doubt_advice(doubt: Doubt, stability: Stability, worst: Near) -> String {
    match doubt {
        Doubt::Unresolved => format!("a higher order does not lower the error {worst}, so there is no bound"),
        Doubt::Contradiction => format!(
            "neither higher orders nor smaller elements lower the residual, which is largest {worst}: the equations and \
             conditions contradict each other, or the solution is too singular to approach"
        ),
        Doubt::Unstable => format!(
            "the mesh cannot show that the problem is stable: it amplifies a residual {:.1e} times, most of all {}, and \
             differently one order higher; raise `space.min_order`{}",
            stability.constant,
            Near(stability.peak),
            if stability.has_waves { ", or look for a resonance" } else { "" }
        ),
        Doubt::ShortWaves(at) => format!(
            "the equations have waves {} that are too short for the mesh, and may resonate; with an `accuracy`, further \
             cycles refine it",
            Near(at)
        ),
        Doubt::Crowded(at) => format!(
            "the elements at the goal, {}, are large beside their distance from a corner or from rough data; with an \
             `accuracy`, further cycles refine them",
            Near(at)
        ),
        Doubt::Infinite { at, change, size } => format!(
            "the goal is infinite, or converges too slowly to tell: the solution is singular {}, and each refinement there changes the goal by as much as \
             the one before or more, still by {:.1e} on elements of size {size:.0e}; move the goal off that point, \
             or remove the jump, the pole or the corner",
            Near(at),
            change.abs()
        ),
        Doubt::Shock { at, is_sharp: true } => format!(
            "a shock forms {}, and equations of first order cannot be confirmed across one; it needs viscosity",
            Near(at)
        ),
        Doubt::Shock { at, is_sharp: false } => format!(
            "waves run together {}, more steeply than the mesh can follow; if that is a shock, it needs viscosity",
            Near(at)
        ),
        Doubt::Beyond(_) | Doubt::Ambiguous => unreachable!("they are causes of their own"),
        Doubt::Erratic(at) => {
            format!("the goal does not settle as the elements {} shrink; cause unknown", Near(at))
        }
        Doubt::NotArrived { is_near_fold: true } => format!(
            "the nonlinear iteration has not arrived: one more step changes how the problem amplifies a residual, now \
             {:.1e} times, as it does at or beyond a fold, where the solution ceases to exist",
            stability.constant
        ),
        Doubt::NotArrived { is_near_fold: false } => {
            "the nonlinear iteration has not arrived: one more step is not much smaller than the last"
                .to_owned()
        }
    }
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
            format!(
                "the boundary data jump {near}; smooth the jump, or put a corner of the mesh there if it has none"
            )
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
        if size < 1e-15 {
            return formatter.write_str("near x = 0, y = 0");
        }
        let decimals = (3.0 - size.log10().floor()).clamp(0.0, 15.0) as usize;
        write!(formatter, "near x = {x:.decimals$}, y = {y:.decimals$}")
    }
}
