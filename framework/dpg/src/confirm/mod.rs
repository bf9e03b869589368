//! A bound on a solution's error, from a second solve one order higher.
//!
//! The residual bounds the error only through a stability constant, and sees only the data that the test
//! space does. So the two solves are compared, what the finer one may still lack is added from the rate at
//! which each element's residual fell, and the stability constant must have stopped moving.

mod fields;
mod goal;
mod pair;
mod stability;

use hpdpg_abi::Functional;
use hpdpg_mesh::Point;
pub use stability::Stability;

use crate::{GoalEstimate, Result, Rough, Solution};
use pair::Pair;

/// The factor on every part of a bound that is extrapolated. The constants of this module were set on the
/// first 88 problems of `benches/family` with the seed 0.
const SAFETY: f64 = 2.0;

/// A residual that falls by less than this with an order is treated as if it fell by this.
const SLOWEST_RATIO: f64 = 0.985;

/// A relative bound above this would be of no use once widened for low orders.
const WORTH_A_SECOND_LOOK: f64 = 1e-3;

/// What a second solve says about the error of the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Confirmation {
    /// The bound on the goal's error. Without a goal, the larger of the energy error, with the data that
    /// it does not see, and the bound on the primary fields' error.
    pub absolute: f64,
    /// The bound on the goal's error over its value, or the largest on a field's L2 error over its norm. It
    /// is infinite if the value may be 0.
    pub relative: f64,
    /// The share of the bound that is round-off.
    pub round_off_share: f64,
    /// Why the bounds do not hold, if they do not.
    pub doubt: Option<Doubt>,
    /// The element with the largest part of the bound.
    pub worst: usize,
    /// Data that the mesh does not follow, if the elements that have them hold much of the bound.
    pub rough: Option<Rough>,
    /// How strongly the problem can amplify a residual.
    pub stability: Stability,
}

/// Why a solve has no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The stability constant still grows with the order.
    Unstable,
    /// The residual does not fall with the order, or the solution changes by about its own size.
    Unresolved,
}

/// The bounds for a goal or for the fields, before the checks that they share.
struct Bound {
    absolute: f64,
    relative: f64,
    round_off_share: f64,
    is_resolved: bool,
    /// Each element's part, in any unit in which the parts add up.
    parts: Vec<f64>,
}

impl Bound {
    fn widen(&mut self, factor: f64) {
        self.absolute *= factor;
        self.relative = relative(factor * self.relative, 1.0 + self.relative);
    }
}

impl Solution {
    /// Bounds the error of a goal, given with its estimate, or else of the primary and gradient fields.
    pub fn confirm(&self, goal: Option<(&Functional, &GoalEstimate)>) -> Result<Confirmation> {
        let pair = Pair::new(self, goal.map(|goal| goal.0))?;
        let mut stability = Stability::new(&self.skeleton, self.finer()?);
        let mut bound = match goal {
            Some((goal, estimate)) => goal::bound(&pair, goal, estimate)?,
            None => fields::bound(&pair, &stability),
        };
        if !stability.is_settled()
            && bound.is_resolved
            && bound.relative < WORTH_A_SECOND_LOOK
            && let Some((ample, factor)) = stability.at_ample_orders(&self.skeleton)?
        {
            stability = ample;
            bound.widen(factor);
        }
        let doubt = match (stability.is_settled(), bound.is_resolved) {
            (false, _) => Some(Doubt::Unstable),
            (_, false) => Some(Doubt::Unresolved),
            _ => None,
        };
        let altered_data = self.imbalance().map_or(0.0, |imbalance| SAFETY * imbalance.share);
        Ok(Confirmation {
            absolute: bound.absolute,
            relative: bound.relative + altered_data,
            round_off_share: bound.round_off_share,
            doubt,
            worst: largest(bound.parts.iter().copied()),
            rough: pair.dominant_rough(&bound.parts),
            stability,
        })
    }

    /// About what [`Confirmation::relative`] would be without a goal, from the highest degrees of the fields alone.
    pub fn guess_relative_error(&self) -> Result<f64> {
        Ok(fields::guess(self) * fields::inflation(self, &self.data_errors(None)?))
    }

    /// The centroid of an element.
    pub fn place(&self, element: usize) -> Point {
        self.position(element, self.space().domain.mesh.triangle(element).centroid())
    }

    /// Where a point of an element is in the true domain.
    fn position(&self, element: usize, point: Point) -> Point {
        self.space().problem.position(point, self.space().domain.mesh.regions[element])
    }
}

/// The whole of an error over the part that an order removes, if the rest is orthogonal to that part and
/// `ratio` times the whole.
fn amplification(ratio: f64) -> f64 {
    (1.0 - ratio * ratio).sqrt().recip()
}

/// The quotient, which is 0 if the numerator is.
fn quotient(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}

/// A bound over the least size that the true value can have.
fn relative(bound: f64, size: f64) -> f64 {
    quotient(bound, (size - bound).max(0.0))
}

fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
}
