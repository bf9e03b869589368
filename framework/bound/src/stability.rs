//! The stability constant `C`: the largest ratio of a solution's size to its residual.
//!
//! Near a singular problem the discretisation is all that limits `C`, and so it grows with the order. The comparison
//! of two orders assumes that it has stopped growing.

use hpdpg_dpg::{Mode, Solution};
use hpdpg_mesh::Point;

use crate::pair::{position, quotient};
use crate::quantity::{Quantity, worst};
use crate::safety::{GROWTH_OF_LARGE_CONSTANTS, SETTLED};
use crate::symbol::Symbol;
use crate::{Result, Term};

/// Orders below this may be all that the solution needs, and still too low for the most amplified one.
const AMPLE_ORDER: usize = 5;
/// They are raised for a second look if the `ndof` grow by at most this factor,
const AFFORDABLE: usize = 2;
/// and the relative bound is below this, so that it is still of use once it is widened.
const WORTH_A_SECOND_LOOK: f64 = 1e-3;

/// How strongly a problem can amplify a residual.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stability {
    /// The L2 norm of the most amplified solution's primary fields, in the unit of length, over its residual.
    pub constant: f64,
    /// The factor by which that load's amplification grew with the order.
    pub growth: f64,
    /// Where that solution is largest.
    pub peak: Point,
    /// Whether the equations have undamped waves there, and so can resonate.
    pub has_waves: bool,
}

impl Stability {
    /// That of a solution's problem, measured one order higher.
    pub fn of(solution: &Solution) -> Result<Self> {
        Self::new(solution, solution.finer()?, solution.finer()?.most_amplified()?)
    }

    /// `mode` is the most amplified one of `fine`.
    pub(crate) fn new(coarse: &Solution, fine: &Solution, mode: &Mode) -> Result<Self> {
        let (problem, mesh) = (fine.space().problem(), &fine.space().domain().mesh);
        let (centre, length) = (mesh.triangle(mode.peak).centroid(), problem.system().length);
        Ok(Self {
            constant: quotient(mode.size, mode.energy * length),
            growth: quotient(mode.energy, coarse.energy_under(mode)),
            peak: position(fine, mode.peak, centre),
            has_waves: Symbol::at(problem, centre, mesh.regions[mode.peak])?.has_waves(length),
        })
    }

    /// Whether the constant has stopped moving, or is below 1 and does no harm however it moves.
    pub fn is_settled(&self) -> bool {
        let [product, least] = GROWTH_OF_LARGE_CONSTANTS;
        let most = (product / self.constant).clamp(least, SETTLED);
        // The normal equations square the constant, so beyond this only round-off keeps a resonance from growing.
        let is_lost = self.has_waves && self.constant > f64::EPSILON.sqrt().recip();
        // A finer space amplifies much less only if round-off has spoilt its solve.
        self.constant < 1.0 || !is_lost && (0.5..=1.0 + most).contains(&self.growth)
    }

    /// Whether a finer mesh may find a wave that takes up what is left of the residual.
    pub(crate) fn may_resonate(&self) -> bool {
        self.has_waves && !self.is_settled()
    }

    /// Where low orders alone keep the constant from settling, takes its value without them and widens the bounds.
    ///
    /// A load's response goes with `C^2`. The two solves saw only `C_V^2 - C_U^2` of it, so their difference understates
    /// the error by the factor `C^2 / (C_V^2 - C_U^2)`.
    pub(crate) fn look_again(&mut self, coarse: &Solution, quantities: &mut [Quantity]) -> Result<()> {
        if self.is_settled() || self.growth <= 1.0 || worst(quantities).relative() >= WORTH_A_SECOND_LOOK {
            return Ok(());
        }
        let (space, ndof) = (coarse.space().reordered(|order| order.max(AMPLE_ORDER)), coarse.space().ndof());
        if space.ndof() == ndof || space.ndof() > AFFORDABLE * ndof {
            return Ok(());
        }
        let raised = Solution::in_space(space)?;
        let ample = Self::of(&raised)?;
        if ample.is_settled() {
            let factor = ample.constant.powi(2) / (self.constant.powi(2) * (1.0 - self.growth.powi(-2)));
            for quantity in quantities {
                quantity.terms[Term::LowOrders] = (factor - 1.0).max(0.0) * quantity.error();
            }
            *self = ample;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_larger_a_constant_is_the_less_it_may_grow() {
        let is_settled =
            |constant, growth| Stability { constant, growth, ..Stability::default() }.is_settled();
        assert!(is_settled(0.5, 3.0) && is_settled(10.0, 1.2) && is_settled(1e6, 1.01));
        assert!(!is_settled(10.0, 1.3) && !is_settled(1e3, 1.05) && !is_settled(10.0, 0.1));
        assert!(!is_settled(f64::NAN, f64::NAN));
    }
}
