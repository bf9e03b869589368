//! The bound on a solution's error. `docs/accuracy.md` has the same formulas with examples.
//!
//! The solution `U` is compared with `V`, the one of the next order on the same mesh. The bound is a sum of
//! [`Term`]s, and there is none if the check of an assumption fails, which is a [`Doubt`].
//!
//! | Assumption | Module | Adds | Or fails as |
//! |---|---|---|---|
//! | Further orders gain as the last did | `fields`, `goal` | `Order`, `Data`, `RoundOff` | `Unresolved`, `Contradiction` |
//! | The mesh shows how the problem amplifies errors | `stability` | `LowOrders` | `Unstable` |
//! | It resolves every free wave | `waves` | | `ShortWaves` |
//! | Layers along walls are resolved or small | `layers` | `Layers` | |
//! | Nothing narrow is carried to a point | `upstream` | `Upstream` | |
//! | The goal is clear of singularities, or converges at them | `foci`, `rings` | `Singularity` | `Crowded`, `Infinite`, `Erratic` |
//! | No other place or corner passes an extremum | `summit` | `Elsewhere` | `Infinite` |
//! | A system of first order has no shock | `shocks` | | `Shock` |
//! | Newton's iteration has arrived | `iteration` | `Iteration` | `NotArrived` |
//! | It is the solution that was meant | `uniqueness` | `Range`, `NullSpace` | `Beyond`, `Ambiguous` |
//! | The data have not been changed | | `Imbalance` | |

mod fields;
mod finding;
mod foci;
mod goal;
mod guess;
mod iteration;
mod jumps;
mod layers;
mod outline;
mod pair;
mod quantity;
mod rings;
mod safety;
mod shocks;
mod stability;
mod strips;
mod summit;
mod symbol;
mod uniqueness;
mod upstream;
mod waves;

pub use finding::{Confirmation, Doubt, Remedy};
pub use guess::guess;
use hpdpg_dpg::{Activity, DpgError, EstimatedPart, Mode, Solution};
pub use quantity::{Term, Terms};
pub use stability::Stability;
pub use waves::unresolved_wave;

use foci::Clearance;
use goal::Goal;
use pair::Pair;
use quantity::Quantity;
use safety::SAFETY;

type Result<T> = std::result::Result<T, DpgError>;

/// What `U` and `V` alone say about the error. That is enough to steer by, and no bound until it is confirmed.
pub struct Comparison<'a> {
    real: RealComparison<'a>,
    imaginary: Option<RealComparison<'a>>,
}

impl<'a> Comparison<'a> {
    /// For the parts of a goal, or without any for the primary and gradient fields.
    pub fn new(solution: &'a Solution, parts: &'a [EstimatedPart]) -> Result<Self> {
        let modulus = parts.iter().map(|part| part.value).fold(0.0, f64::hypot);
        let compare = |part| RealComparison::new(solution, part, modulus);
        Ok(Self {
            real: compare(parts.first())?,
            imaginary: parts.get(1).map(|part| compare(Some(part))).transpose()?,
        })
    }

    /// The largest error over its quantity's size.
    pub fn relative_error(&self) -> f64 {
        self.parts().map(RealComparison::relative_error).fold(0.0, f64::hypot)
    }

    /// A goal's error.
    pub fn absolute_error(&self) -> f64 {
        self.parts().map(|part| part.quantities[0].error()).fold(0.0, f64::hypot)
    }

    /// The share of that error which is round-off.
    pub fn round_off_share(&self) -> f64 {
        let worst = self.parts().max_by(|a, b| a.relative_error().total_cmp(&b.relative_error()));
        worst.unwrap_or(&self.real).round_off_share()
    }

    /// Whether the residual has a floor, which a mesh that is made for the goal could hide again, a shock may have formed, or a null space
    /// changes the goal by more than its error.
    pub fn is_suspect(&self) -> bool {
        self.parts().any(RealComparison::is_suspect)
    }

    /// Checks every assumption. The checks that cost a solve are left out once another mesh is needed anyway.
    pub fn confirm(self) -> Result<Confirmation> {
        let (mode, modulus) = (self.real.pair.fine.most_amplified()?, self.real.quantities[0].size);
        let real = self.real.confirm(mode)?;
        match self.imaginary {
            Some(imaginary) => Ok(real.with_imaginary(imaginary.confirm(mode)?, modulus)),
            None => Ok(real),
        }
    }

    fn parts(&self) -> impl Iterator<Item = &RealComparison<'a>> {
        std::iter::once(&self.real).chain(&self.imaginary)
    }
}

/// The same for the fields, or for one real part of a goal.
struct RealComparison<'a> {
    pair: Pair<'a>,
    goal: Option<Goal<'a>>,
    /// The goal, or else each primary and gradient field.
    quantities: Vec<Quantity>,
}

impl<'a> RealComparison<'a> {
    fn new(solution: &'a Solution, part: Option<&'a EstimatedPart>, modulus: f64) -> Result<Self> {
        solution.space().watch().begin(Activity::Confirming);
        let pair = Pair::new(solution, part.map(|part| &part.functional))?;
        let goal = part.map(|part| Goal::new(&pair, part)).transpose()?;
        let mut quantities = match &goal {
            Some(goal) => vec![goal.quantity(&pair, modulus)?],
            None => fields::quantities(&pair),
        };
        if let Some(imbalance) = solution.imbalance() {
            for quantity in &mut quantities {
                let size = goal.as_ref().map_or(quantity.size, |goal| goal.fine.magnitude);
                quantity.terms[Term::Imbalance] = SAFETY * imbalance.share * size;
            }
        }
        Ok(Self { pair, goal, quantities })
    }

    fn relative_error(&self) -> f64 {
        let worst = quantity::worst(&self.quantities);
        pair::quotient(worst.error(), worst.size)
    }

    fn round_off_share(&self) -> f64 {
        match &self.goal {
            Some(goal) => goal.round_off_share(&self.pair, &self.quantities[0]),
            None => pair::quotient(self.pair.coarse.total_round_off(), self.pair.energy()),
        }
    }

    fn is_suspect(&self) -> bool {
        let ambiguity = self.goal.as_ref().and_then(|goal| goal.fine.ambiguity.as_ref());
        self.pair.has_floor()
            || shocks::check(&self.pair).is_ok_and(|found| found.is_some())
            || ambiguity.is_some_and(|(_, change)| *change > self.quantities[0].error())
    }

    /// `mode` is the most amplified one of `V`.
    fn confirm(mut self, mode: &Mode) -> Result<Confirmation> {
        let round_off_share = self.round_off_share();
        let Self { pair, goal, quantities } = &mut self;
        let goal = goal.as_ref();
        let mut stability = Stability::new(pair.coarse, pair.fine, mode)?;
        fields::add_amplified_round_off(pair, mode, quantities);
        let unresolved = match goal {
            Some(goal) => goal.check(pair),
            None => fields::check(pair, quantities),
        };

        let layers = layers::add(pair, goal, unresolved.is_some(), quantities)?;
        let (mut doubt, mut remedy) = (unresolved, layers.remedy);
        if let Some((shock, finer)) = shocks::check(pair)? {
            (doubt, remedy) = (Some(shock), finer);
        } else if let Some(element) = unresolved_wave(pair.coarse.space())? {
            (doubt, remedy) =
                (Some(Doubt::ShortWaves(pair.centre(element))), waves::resolving(pair.coarse.space())?);
        } else if let Some((unfinished, finer)) = iteration::check(pair) {
            (doubt, remedy) = (Some(unfinished), finer.or(remedy));
        } else if pair.has_floor()
            && !layers.exist
            && !stability.may_resonate()
            && jumps::find(pair)?.is_none()
        {
            let (floor, finer) = pair.probe_floor(stability.constant);
            (doubt, remedy) = (Some(if stability.is_settled() { floor } else { Doubt::Unstable }), finer);
        } else if let Some(goal) = goal {
            let foci = foci::survey(pair, goal)?;
            if let Some(crowded) = foci::check(pair, &foci) {
                (doubt, remedy) = (doubt.or(Some(crowded.0)), remedy.or(Some(crowded.1)));
            } else if remedy.is_none() {
                match rings::add(pair, goal, &foci, &mut quantities[0])? {
                    Ok(rings) => remedy = rings,
                    Err(divergence) => doubt = Some(divergence),
                }
            } else if let Some(focus) = foci.iter().find(|focus| focus.clearance == Clearance::Singular) {
                doubt = doubt.or(Some(Doubt::Crowded(pair::position(pair.coarse, focus.element, focus.at))));
            }
        }
        if let (None, None, Some(goal)) = (doubt, &remedy, goal) {
            match summit::try_corners(pair, goal, &mut quantities[0])? {
                Ok(rings) => remedy = rings,
                Err(divergence) => doubt = Some(divergence),
            }
        }
        if doubt.is_none()
            && let Some((short, finer)) = waves::check(pair)?
        {
            (doubt, remedy) = (Some(short), remedy.or(finer));
        }
        if doubt.is_none() {
            stability.look_again(pair.coarse, quantities)?;
        }
        if doubt.is_none() || doubt == Some(Doubt::Contradiction) {
            doubt = iteration::add(pair, goal, mode, quantities)?.or(doubt);
        }
        if !stability.is_settled() && doubt.is_none_or(|doubt| doubt == Doubt::Unresolved && remedy.is_none())
        {
            doubt = Some(Doubt::Unstable);
        }
        if pair.is_lost_in_round_off(stability.constant) {
            doubt = doubt.or(Some(Doubt::Unstable));
        }
        let (wrong, subject) = uniqueness::add(pair, goal, quantities)?.unzip();
        let jump = if goal.is_none() { fields::add_jump(pair, quantities)? } else { None };
        pair.coarse.space().watch().check()?;

        let worst = quantity::worst(quantities);
        Ok(Confirmation {
            absolute: if goal.is_some() { worst.error() } else { fields::absolute(pair, quantities) },
            relative: worst.relative(),
            terms: worst.terms,
            round_off_share,
            vanishes: goal.is_some_and(|goal| goal.vanishes(pair, worst)),
            doubt: wrong.or(doubt),
            subject: subject.unwrap_or_default(),
            remedy,
            worst: pair.centre(pair::largest(worst.parts.iter().copied())),
            rough: jump.or_else(|| pair.dominant_rough(&worst.parts)),
            imbalance: pair.coarse.imbalance(),
            stability,
        })
    }
}
