//! The judge of a run: when to confirm, what to do next, when to stop, what to deliver, and why.
//!
//! It sees only typed records and makes no solve. All that steers a run follows from the [`Reading`]s, which the
//! history holds, and from the present cycle. So a resumed run decides as an unbroken one does.

mod cause;
mod goals;
mod notes;
mod reading;
mod stop;
#[cfg(test)]
mod tests;

pub(crate) use cause::Cause;
use hpdpg_adapt::Aim;
use hpdpg_bound::{Confirmation, Doubt, Term};
use hpdpg_dpg::{Datum, Nature};
use num_complex::Complex64;
pub(crate) use reading::{Findings, GoalReading, Reading};
pub(crate) use stop::Stop;

/// A cycle is confirmed once its expected error is within this factor of the accuracy. A goal's must meet that, since
/// its guess is a part of its bound.
const WORTH_CONFIRMING: f64 = 1.5;

/// What is asked of a step at least, and what is asked while there is no bound.
const LEAST_REDUCTION: f64 = 2.0;
const REDUCTION_IN_DOUBT: f64 = 100.0;

/// The budget's growth, where the manifest states none, near the accuracy and a hundred times from it.
const GROWTH: [f64; 2] = [1.3, 1.6];

/// A run has stalled once its error has not halved in this many cycles,
const PATIENCE: usize = 24;
/// or in this many at the largest budget or near round-off,
const SHORT_PATIENCE: usize = 3;
/// or while the `ndof` grew by this factor,
const STALLED_GROWTH: f64 = 4.0;
/// to more than this. Smaller meshes are cheap, and may still be looking for a layer or a wave.
const CHEAP_NDOF: f64 = 25_000.0;

/// A stability constant that still moves above this is beyond the normal equations, which square it.
const SINGULAR: f64 = 1e7;

/// Refinement along a jump in a coefficient gains too slowly to go on beyond this `ndof`.
const JUMP_NDOF: f64 = 10_000.0;

/// Near round-off, it makes up this share of the error.
const NEAR_ROUND_OFF: f64 = 0.1;

/// A run is too slow if its rate would need this many times the largest budget.
const HOPELESS: f64 = 10.0;
/// Its rate counts from this relative error on.
const ASYMPTOTIC: f64 = 0.1;

/// What the manifest asks of a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    pub accuracy: Option<f64>,
    pub tolerance: Option<f64>,
    pub cycles: usize,
    /// The factor on the budget, unless the program chooses it.
    pub growth: Option<f64>,
}

/// What follows a cycle.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    Stop(Stop),
    /// The scheme makes the next cycle.
    Adapt(Aim),
    /// The confirmation's remedy does.
    Refine,
}

pub(crate) struct Judge {
    pub demand: Demand,
    /// That of each goal.
    pub accuracies: Vec<Option<f64>>,
    /// One for each finished cycle.
    pub readings: Vec<Reading>,
}

impl Demand {
    /// Whether a cycle's bounds meet `accuracy` or `tolerance`, if either is asked for.
    pub fn is_met_by(&self, findings: Option<&Findings>) -> Option<bool> {
        let absolute = findings.and_then(Findings::bounds).map(|bounds| bounds.absolute);
        self.is_met(findings.and_then(Findings::relative_bound), absolute)
    }

    pub fn is_met(&self, relative: Option<f64>, absolute: Option<f64>) -> Option<bool> {
        let accuracy = self.accuracy.map(|limit| relative.is_some_and(|bound| bound <= limit));
        let tolerance = self.tolerance.map(|limit| absolute.is_some_and(|bound| bound < limit));
        accuracy.into_iter().chain(tolerance).reduce(|first, second| first || second)
    }

    pub fn is_stated(&self) -> bool {
        self.accuracy.or(self.tolerance).is_some()
    }
}

impl Judge {
    /// Whether the next cycle should be confirmed: near what is asked, and now and then while the guess does not fall,
    /// or the solve is suspect, to learn why. After a remedy it is, to learn whether that was enough.
    pub fn is_worth_confirming(
        &self,
        estimate: f64,
        guess: Option<f64>,
        has_goal: bool,
        is_suspect: bool,
    ) -> bool {
        let next = self.readings.len();
        let follows_remedy = self.readings.last().is_some_and(|last| last.found.is_some());
        let is_due = |(accuracy, guess): (f64, f64)| {
            let earlier = next.checked_sub(2).and_then(|earlier| self.readings[earlier].guess);
            let is_stuck = earlier.map_or(next >= 2, |earlier| guess > 0.5 * earlier);
            guess * self.calibration(next) <= if has_goal { 1.0 } else { WORTH_CONFIRMING } * accuracy
                || (is_stuck && next.is_multiple_of(2))
        };
        self.demand.tolerance.is_some_and(|tolerance| estimate < tolerance)
            || is_suspect
            || follows_remedy
            || self.demand.accuracy.zip(guess).is_some_and(is_due)
    }

    /// Widens a goal's bound to its change since the cycle before, if an earlier bound has missed its value.
    pub fn cross_check(&self, cycle: usize, goal: usize, value: Complex64, confirmation: &mut Confirmation) {
        let distance = |reading: &Reading| (reading.goals[goal].value - value).norm();
        let has_missed = |reading: &Reading| {
            reading.goals[goal]
                .bound
                .is_some_and(|bound| distance(reading) > (bound + confirmation.relative) * value.norm())
        };
        if self.readings[..cycle].iter().any(has_missed) {
            let change = distance(&self.readings[cycle - 1]);
            let extra = (change - confirmation.absolute).max(0.0);
            confirmation.terms[Term::Order] += extra;
            confirmation.absolute += extra;
            confirmation.relative = confirmation.absolute / (value.norm() - confirmation.absolute).max(0.0);
        }
    }

    /// What follows the last cycle, which found this, if the budget can grow to `largest`.
    pub fn verdict(&self, findings: &Findings, largest: f64) -> Verdict {
        let stop = match self.demand.is_met_by(Some(findings)) {
            Some(true) => Some(Stop::Reached),
            Some(false) => self.impossibility(findings).or_else(|| self.stall(findings, largest)),
            None => None,
        };
        if let Some(stop) = stop.or((self.last() >= self.demand.cycles).then_some(Stop::Cycles)) {
            return Verdict::Stop(stop);
        }
        match findings.remedy_ndof() {
            Some(ndof) if ndof <= largest => Verdict::Refine,
            Some(_) if self.demand.accuracy.is_some() => Verdict::Stop(Stop::Budget(largest)),
            _ => Verdict::Adapt(self.aim(findings, largest)),
        }
    }

    /// The cycle that is expected to have the least error, among those whose solves are trusted and whose bounds
    /// no later one refutes.
    pub fn best(&self) -> Option<usize> {
        (0..self.readings.len()).min_by(|&a, &b| {
            let distrust = |cycle: usize| !self.readings[cycle].is_trusted || self.is_refuted(cycle);
            distrust(a).cmp(&distrust(b)).then(self.expected(a).total_cmp(&self.expected(b)))
        })
    }

    /// Whether a cycle is to be delivered rather than a later one.
    pub fn prefers(&self, earlier: &Findings, later: &Findings) -> bool {
        let allowed = self.expected(earlier.cycle) + self.expected(later.cycle);
        let is_apart = |(own, other): (Complex64, Complex64)| {
            (own - other).norm() > allowed * own.norm().max(other.norm())
        };
        let values = earlier.value.zip(later.value).filter(|_| earlier.leader == later.leader);
        if self.demand.accuracy.is_some() && values.is_some_and(is_apart) {
            return false;
        }
        if later.confirmation.is_none() || earlier.confirmation.is_none() {
            return later.bounds().is_none() && self.expected(earlier.cycle) < self.expected(later.cycle);
        }
        match (earlier.bounds(), later.bounds(), values) {
            // Of two bounds that contradict each other, the later is believed.
            (Some(own), Some(other), Some((value, later))) => {
                own.absolute < other.absolute && (value - later).norm() <= own.absolute + other.absolute
            }
            (Some(own), Some(other), None) => own.relative < other.relative,
            // A later doubt about the problem, and not only about its mesh, holds for the earlier cycle too.
            (Some(own), None, _) => {
                let is_about_mesh = matches!(later.doubt(), Some(Doubt::Unresolved | Doubt::Crowded(_)));
                is_about_mesh && own.relative < self.expected(later.cycle).min(1.0)
            }
            (None, ..) => false,
        }
    }

    /// Whether a cycle's value and a later one's are further apart than their errors allow.
    fn is_refuted(&self, cycle: usize) -> bool {
        let contradict = |(own, other): (&GoalReading, &GoalReading)| {
            let allowed =
                own.bound.zip(other.bound).map(|(a, b)| a * own.value.norm() + b * other.value.norm());
            allowed.is_some_and(|allowed| (own.value - other.value).norm() > allowed)
        };
        self.readings[cycle + 1..]
            .iter()
            .any(|later| self.readings[cycle].goals.iter().zip(&later.goals).any(contradict))
    }

    /// Why no mesh can give what is asked, if the last cycle shows that.
    fn impossibility(&self, findings: &Findings) -> Option<Stop> {
        let found = findings.confirmation.as_ref()?;
        let mut floor = Confirmation { absolute: found.terms[Term::Imbalance], ..Confirmation::default() };
        floor.relative = found.relative * floor.absolute / found.terms.sum();
        let floor = Findings { confirmation: Some(floor), ..Findings::default() };
        let is_unbalanced = 2.0 * found.terms[Term::Imbalance] > found.terms.sum()
            && self.demand.is_met_by(Some(&floor)) == Some(false);
        let has_lasted = self.last() >= SHORT_PATIENCE && self.demand.accuracy.is_some();
        // A floor that fills part of the domain takes ever more elements, and one that the mesh causes does not.
        let Reading { energy, ndof, .. } = self.readings[self.last()];
        let mut level =
            self.readings.iter().rev().take_while(|earlier| (earlier.energy / energy).ln().abs() < 0.1);
        let has_stayed = level.any(|earlier| STALLED_GROWTH * earlier.ndof <= ndof);
        match found.doubt {
            Some(Doubt::Infinite { .. } | Doubt::Ambiguous) => Some(Stop::NoAnswer),
            // It leads only once all other goals are met.
            None if found.vanishes && findings.goals.len() > 1 && self.demand.tolerance.is_none() => {
                Some(Stop::NoAnswer)
            }
            Some(Doubt::Beyond(_) | Doubt::Shock { is_sharp: true, .. }) if has_lasted => {
                Some(Stop::NoAnswer)
            }
            Some(Doubt::Contradiction) if has_lasted && has_stayed => Some(Stop::NoAnswer),
            Some(Doubt::Unstable) if has_lasted && found.stability.constant > SINGULAR => {
                Some(Stop::Singular)
            }
            _ if found.terms[Term::Singularity].is_infinite() && self.demand.tolerance.is_none() => {
                Some(Stop::NoAnswer)
            }
            _ => is_unbalanced.then_some(Stop::NoAnswer),
        }
    }

    /// Why the pursuit of an accuracy is given up, if it is.
    fn stall(&self, findings: &Findings, largest: f64) -> Option<Stop> {
        let (accuracy, last, level) = (self.demand.accuracy?, self.last(), self.level());
        let (idle, ndof) = (last - level, self.readings[last].ndof);
        let rough = findings.confirmation.as_ref().and_then(|found| found.rough);
        let is_far = last >= SHORT_PATIENCE && ndof > JUMP_NDOF && self.expected(last) > HOPELESS * accuracy;
        if is_far
            && rough.is_some_and(|rough| rough.datum == Datum::Coefficient && rough.nature == Nature::Jump)
        {
            return Some(Stop::Jump);
        }
        if idle >= SHORT_PATIENCE && findings.remedy_ndof().is_none() {
            if findings.round_off_share > NEAR_ROUND_OFF {
                return Some(if findings.doubt().is_none() { Stop::RoundOff } else { Stop::Stall(level) });
            }
            if self.readings[last + 1 - SHORT_PATIENCE..]
                .iter()
                .all(|reading| reading.budget >= 0.9 * largest)
            {
                return Some(Stop::Budget(largest));
            }
        }
        let has_grown = ndof > CHEAP_NDOF.max(STALLED_GROWTH * self.readings[level].ndof);
        if idle >= PATIENCE || (idle > SHORT_PATIENCE && has_grown) {
            return Some(Stop::Stall(level));
        }
        let needed =
            self.needed_ndof(accuracy).filter(|&needed| ndof > CHEAP_NDOF && needed > HOPELESS * largest);
        needed.map(Stop::TooSlow)
    }

    /// What the scheme's next step should do.
    fn aim(&self, findings: &Findings, largest: f64) -> Aim {
        let is_in_doubt = findings.confirmation.is_some() && findings.relative_bound().is_none();
        let least = if is_in_doubt { REDUCTION_IN_DOUBT } else { LEAST_REDUCTION };
        let reduction = |accuracy: f64| (self.expected(self.last()) / accuracy).max(least).min(f64::MAX);
        let wanted_reduction = self.demand.accuracy.map(reduction);
        let growth = self.demand.growth.unwrap_or(GROWTH[usize::from(wanted_reduction >= Some(100.0))]);
        Aim {
            budget: (self.readings[self.last()].budget * growth).min(largest),
            largest_budget: largest,
            budget_is_free: self.demand.growth.is_none(),
            wanted_reduction,
        }
    }

    /// A cycle's error. With an accuracy that is its bound, or else its guess, corrected by the last guess that was
    /// confirmed. What a later cycle was found to miss, this one missed too.
    fn expected(&self, cycle: usize) -> f64 {
        let reading = &self.readings[cycle];
        let guess = || {
            let found = self.readings[cycle..].iter().filter_map(|later| later.found);
            found.fold(reading.guess.unwrap_or(f64::INFINITY) * self.calibration(cycle), f64::max)
        };
        if self.demand.accuracy.is_some() { reading.bound.unwrap_or_else(guess) } else { reading.estimate }
    }

    fn calibration(&self, cycle: usize) -> f64 {
        let ratio =
            |reading: &Reading| Some(reading.bound? / reading.guess?).filter(|ratio| ratio.is_normal());
        self.readings[..cycle].iter().rev().find_map(ratio).unwrap_or(1.0)
    }

    /// The first cycle that came within a factor of 2 of the best.
    fn level(&self) -> usize {
        let least = self.best().map_or(f64::INFINITY, |best| self.expected(best));
        (0..self.readings.len()).find(|&cycle| self.expected(cycle) <= 2.0 * least).unwrap_or(0)
    }

    /// The `ndof` at which the accuracy would be reached, by the fastest power law from any of the latest cycles.
    /// There is none while the error is too large to follow a law.
    fn needed_ndof(&self, accuracy: f64) -> Option<f64> {
        let (last, ndof) = (self.last(), |cycle: usize| self.readings[cycle].ndof);
        let start = (0..last.checked_sub(SHORT_PATIENCE)?)
            .rfind(|&cycle| STALLED_GROWTH * ndof(cycle) <= ndof(last))?;
        let rate = |cycle| {
            (self.expected(cycle) / self.expected(last)).ln() / (ndof(last) / ndof(cycle)).ln().max(0.1)
        };
        let rate = (start..last).map(rate).fold(0.0, f64::max);
        let is_asymptotic = rate > 0.0 && self.expected(start) < ASYMPTOTIC;
        is_asymptotic.then(|| ndof(last) * (self.expected(last) / accuracy).powf(rate.recip()))
    }

    fn last(&self) -> usize {
        self.readings.len() - 1
    }
}
