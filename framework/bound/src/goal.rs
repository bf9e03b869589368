//! A goal's error.
//!
//! `J - J(U) = (J(V) - J(U)) + (J - J(V))`. The first part is measured. The second is the residual of `V` applied to the
//! error of its dual solution, and is bounded element by element, so that nothing can cancel. It assumes that the
//! residual falls where the dual solution lives. A least residual always exists, a solution need not.

use hpdpg_abi::Functional;
use hpdpg_dpg::{Datum, DiscreteGoal, EstimatedPart, GoalEstimate, Summit};
use hpdpg_linalg::dense::{dot, norm};

use crate::pair::{Pair, amplification, quotient};
use crate::quantity::Quantity;
use crate::safety::{
    CHANGE_SAFETY, LEAST_COSINE, LEAST_SHARE, NOISE_MARGIN, ROUND_OFF, SAFETY, SHARED_ROUND_OFF,
    SLOWEST_RATIO, VANISHING,
};
use crate::{Doubt, Result, Term, Terms, fields, summit, upstream};

pub(crate) struct Goal<'a> {
    pub functional: &'a Functional,
    pub estimate: &'a GoalEstimate,
    /// `J(V)`.
    pub fine: DiscreteGoal,
    /// What the linearisation of a nonlinear goal misses of `J(V)` on each element.
    remainders: &'a [f64],
    pub summit: Option<&'a Summit>,
}

impl<'a> Goal<'a> {
    pub fn new(
        pair: &Pair,
        EstimatedPart { functional, estimate, remainders, summit, .. }: &'a EstimatedPart,
    ) -> Result<Self> {
        Ok(Self {
            functional,
            estimate,
            fine: pair.fine.goal(functional)?,
            remainders,
            summit: summit.as_ref(),
        })
    }

    /// `size` is the modulus of the whole goal.
    pub fn quantity(&self, pair: &Pair, size: f64) -> Result<Quantity> {
        let change = (self.fine.value - self.estimate.value).abs();
        let of_residual: Vec<f64> = pair.elements().map(|element| self.remainder(pair, element)).collect();
        let of_data: Vec<f64> = pair.elements().map(|element| self.unseen_data(pair, element)).collect();
        // Where the dual solution is not resolved either, the goal gains no faster than the residual.
        let ratio = weighted_ratio(pair, &self.estimate.dual_errors).min(SLOWEST_RATIO);
        let extrapolated = change * further_gains(ratio);
        // Round-off spreads over the elements as the last correction does, and a point's dual solution is large on few.
        let spread = pair.fine.algebraic_errors();

        let mut terms = Terms::default();
        terms[Term::Order] = CHANGE_SAFETY * change + SAFETY * extrapolated.max(of_residual.iter().sum());
        // That goes with the square of the fields' error.
        let missed = self
            .remainders
            .iter()
            .enumerate()
            .map(|(at, own)| own.abs() * amplification(pair.ratio(at)).powi(2));
        terms[Term::Order] += SAFETY * missed.sum::<f64>();
        terms[Term::Order] += self.beyond_sight(pair, size);
        terms[Term::Data] = SAFETY * of_data.iter().sum::<f64>();
        // A change between two solves that are exact but for round-off is only a sample of that.
        let sampled = if pair.is_noise() { NOISE_MARGIN * change } else { 0.0 };
        terms[Term::RoundOff] = ROUND_OFF * self.fine.magnitude
            + sampled
            + SHARED_ROUND_OFF * self.weighted_round_off(pair)
            + pair.algebraic_error() * quotient(dot(&spread, &self.estimate.dual_sizes), norm(&spread));
        let mut parts: Vec<f64> = of_residual.iter().zip(&of_data).map(|(a, b)| a + b).collect();
        if let Some((element, error)) = upstream::error(pair, self, terms.sum())? {
            terms[Term::Upstream] = error;
            parts[element] += error;
        }
        if let Some((element, excess)) = self.summit.map(|own| summit::strongest_rival(pair, own)) {
            terms[Term::Elsewhere] = (excess - terms[Term::Order]).max(0.0);
            parts[element] += terms[Term::Elsewhere];
        }
        Ok(Quantity { fields: 0..0, is_primary: false, size, terms, parts })
    }

    /// What a nonlinear goal may do between `V` and the solution, as at a threshold that neither solve has crossed. With
    /// the relative error `e` of its fields that is `|J| e^2`, or `|J| e` if it has no slope at all.
    fn beyond_sight(&self, pair: &Pair, size: f64) -> f64 {
        if self.remainders.is_empty() {
            return 0.0;
        }
        let is_flat = self.estimate.dual_sizes.iter().all(|&own| own == 0.0);
        let is_used = |own: &Quantity| {
            is_flat
                || own.is_primary
                || self.functional.weighed_fields().any(|field| own.fields.contains(&field))
        };
        let used = fields::quantities(pair).into_iter().filter(is_used);
        let error = used.map(|own| quotient(own.error(), own.size)).fold(0.0, f64::max);
        size.max(f64::MIN_POSITIVE.sqrt()) * if is_flat { error } else { error * error }
    }

    /// The residual must fall, weighted by the size of the dual solution.
    pub fn check(&self, pair: &Pair) -> Option<Doubt> {
        (weighted_ratio(pair, &self.estimate.dual_sizes) >= SLOWEST_RATIO).then_some(Doubt::Unresolved)
    }

    /// How far round-off can move the goal from one solve to another.
    pub fn noise(&self, pair: &Pair) -> f64 {
        ROUND_OFF * self.fine.magnitude + self.weighted_round_off(pair)
    }

    /// Each element's round-off, applied to the dual solution.
    fn weighted_round_off(&self, pair: &Pair) -> f64 {
        pair.elements().map(|element| pair.fine.round_off(element) * self.estimate.dual_sizes[element]).sum()
    }

    pub fn round_off_share(&self, pair: &Pair, quantity: &Quantity) -> f64 {
        let round_off = quantity.terms[Term::RoundOff];
        let quadrature: f64 = pair.data.iter().map(|data| data.goal_quadrature).sum();
        let is_noise =
            pair.is_noise() && quadrature + quantity.terms[Term::Elsewhere] <= NOISE_MARGIN * round_off;
        if is_noise { 1.0 } else { quotient(round_off, quantity.error()) }
    }

    /// Whether the goal may be 0, and is known to be tiny beside what the solution could give it.
    pub fn vanishes(&self, pair: &Pair, quantity: &Quantity) -> bool {
        let natural = self.fine.magnitude.max(pair.fine.primary_size() * norm(&self.estimate.dual_sizes));
        quantity.size <= quantity.error() && quantity.error() <= VANISHING * natural
    }

    /// An element's part of `J - J(V)` that its residual makes.
    fn remainder(&self, pair: &Pair, element: usize) -> f64 {
        let ratio = pair.ratio(element);
        let lacking = ratio * amplification(ratio);
        // The cosine between the residual and the dual solution's error nears 1 where the order gains little.
        let cosine = (ratio * ratio).max(LEAST_COSINE);
        self.estimate.dwr_terms[element].abs() * further_gains(ratio)
            + pair.remaining[element] * self.dual_error(pair, element, lacking * cosine)
    }

    /// That which its data and the goal's weights make.
    fn unseen_data(&self, pair: &Pair, element: usize) -> f64 {
        let (data, ratio) = (&pair.data[element], pair.ratio(element));
        let share = (ratio * amplification(ratio)).max(LEAST_SHARE);
        // The last degree stands for the weights and the fields beyond it, so a point is not missed where the
        // fields' change happens to vanish.
        let of_field = |field: usize| {
            let (lower, fine) = (
                pair.coarse.field_coefficients(element, field).len(),
                pair.fine.field_coefficients(element, field),
            );
            let weights = &self.fine.weights[element][field * fine.len()..][..fine.len()];
            norm(&weights[lower..]) * norm(&fine[lower..]) + data.weight * pair.difference(element, field)
        };
        data.residual * self.dual_error(pair, element, share.min(1.0))
            + share * self.functional.weighed_fields().map(of_field).sum::<f64>()
            + dot(&[data.load_quadrature, data.value_quadrature], &self.estimate.dual_heights[element])
            + data.goal_quadrature
    }

    /// A share of what the last order added to the dual solution. No polynomial follows that across a jump in a
    /// coefficient, so there it is the whole dual solution.
    fn dual_error(&self, pair: &Pair, element: usize, share: f64) -> f64 {
        let is_cut = pair.data[element].rough.is_some_and(|rough| rough.datum == Datum::Coefficient);
        (share * self.estimate.dual_errors[element]).max(if is_cut {
            self.estimate.dual_sizes[element]
        } else {
            0.0
        })
    }
}

/// All further changes over the last: a geometric series, with more for slow gains, which tend to get slower.
pub(crate) fn further_gains(ratio: f64) -> f64 {
    ratio / (1.0 - ratio) * amplification(ratio)
}

/// The factor by which the sum of the elements' residuals fell, each with a weight.
fn weighted_ratio(pair: &Pair, weights: &[f64]) -> f64 {
    quotient(dot(&pair.remaining, weights), dot(pair.coarse.element_errors(), weights))
}
