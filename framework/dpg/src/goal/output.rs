//! A goal of one or two real parts, each linearised about the solution `U`.
//!
//! `J(u) - J(U) = J'(U) (u - U) + R(u)`. The first term is the error of a linear goal. The remainder `R` is of second
//! order, as the first term is too for an energy, and is measured on the solution of the next order.

use std::f64::consts::SQRT_2;

use hpdpg_abi::{Functional, GoalPart};
use hpdpg_linalg::dense::{axpy, dot};

use super::{Discrete, EXTRA_DEGREES, GoalEstimate, locate};
use crate::{Origin, Result, Solution, dimension};

/// A goal as a plugin states it.
pub trait Output: Send + Sync {
    /// Whether its parts are the same near every solution.
    fn is_linear(&self) -> bool;

    /// Its real part and any imaginary part, near a solution.
    fn parts(&self, about: &Solution) -> Result<Vec<GoalPart>>;
}

/// What a solve says about one real part of a goal.
pub struct EstimatedPart {
    /// `J(U)`.
    pub value: f64,
    /// `J'(U)`.
    pub functional: Functional,
    /// What it says about that functional.
    pub estimate: GoalEstimate,
    /// Each element's part of `R`; a linear goal has none.
    pub remainders: Vec<f64>,
    /// What adaptation adds to each element's dual error for the sake of `R`.
    needs: Vec<f64>,
}

impl Solution {
    /// [`Solution::estimate_goal`] for each part.
    pub fn estimate_output(&self, output: &dyn Output) -> Result<Vec<EstimatedPart>> {
        let parts = output.parts(self)?;
        let finer_parts = if output.is_linear() { Vec::new() } else { output.parts(self.finer()?)? };
        let estimate = |(at, part): (usize, GoalPart)| {
            let estimate = self.estimate_goal(&part.functional)?;
            let (mut value, mut remainders, mut needs) = (estimate.value, Vec::new(), Vec::new());
            if let Some(finer_part) = finer_parts.get(at) {
                let (fine, offsets) = (self.finer()?, self.offsets(&part)?);
                value += offsets.iter().sum::<f64>();
                remainders = fine.offsets(finer_part)?;
                axpy(&mut remainders, -1.0, &offsets);
                axpy(&mut remainders, 1.0, &fine.on_elements(&finer_part.functional)?);
                axpy(&mut remainders, -1.0, &fine.on_elements(&part.functional)?);
                needs = self.needs_of_remainder(value)?;
            }
            Ok(EstimatedPart { value, functional: part.functional, estimate, remainders, needs })
        };
        parts.into_iter().enumerate().map(estimate).collect()
    }

    /// The bound has `|J| e^2` for the relative error `e` of the fields, which is shared out by the squared residuals.
    fn needs_of_remainder(&self, value: f64) -> Result<Vec<f64>> {
        let mut changes = self.finer()?.coefficients.fields.clone();
        for (element, change) in changes.iter_mut().enumerate() {
            let fields = change.chunks_mut(dimension(self.space().orders[element] + 1));
            fields
                .enumerate()
                .for_each(|(field, own)| axpy(own, -1.0, self.field_coefficients(element, field)));
        }
        let error = self.finer()?.space().primary_size(&changes) / self.primary_size();
        let factor = value.abs().max(f64::MIN_POSITIVE.cbrt()) * (error / self.energy_error()).powi(2);
        Ok(self
            .element_errors()
            .iter()
            .map(|own| if factor.is_finite() { factor * own } else { 0.0 })
            .collect())
    }

    /// The integral of a part's offsets over each element.
    fn offsets(&self, part: &GoalPart) -> Result<Vec<f64>> {
        let space = self.space();
        let mut integrals = vec![0.0; space.orders.len()];
        for offset in &part.offsets {
            for point in offset.point_masses() {
                integrals[locate(&space.domain, point.at)?.element] += point.mass;
            }
            let typical = space.domain.typical(Origin::Goal, offset)?;
            let own = space.map_elements(|element| {
                let degree = space.orders[element] + EXTRA_DEGREES;
                // The first function of the basis is the constant `sqrt(2)`.
                Ok(space.local(element).sampler(Origin::Goal, &[offset]).moments(degree, typical)?[0]
                    / SQRT_2)
            })?;
            axpy(&mut integrals, 1.0, &own);
        }
        Ok(integrals)
    }

    /// What the fields of each element give a functional.
    fn on_elements(&self, functional: &Functional) -> Result<Vec<f64>> {
        let weights = Discrete::new(&self.skeleton, functional)?.weights.fields;
        Ok(weights
            .iter()
            .zip(&self.coefficients.fields)
            .map(|(weights, fields)| dot(weights, fields))
            .collect())
    }
}

impl GoalEstimate {
    /// What adaptation goes by: the real part's value, and the moduli of the parts' errors.
    pub fn of_parts(parts: &[EstimatedPart]) -> Option<Self> {
        let dwr = |part: &EstimatedPart| part.estimate.dwr + part.remainders.iter().sum::<f64>();
        let (real, others) = parts.split_first()?;
        let mut whole = Self { value: real.value, dwr: dwr(real), ..real.estimate.clone() };
        let join =
            |own: &mut [f64], other: &[f64]| own.iter_mut().zip(other).for_each(|(a, b)| *a = a.hypot(*b));
        for other in others {
            whole.dwr = whole.dwr.hypot(dwr(other));
            join(&mut whole.indicators, &other.estimate.indicators);
            join(&mut whole.dual_errors, &other.estimate.dual_errors);
        }
        parts.iter().for_each(|part| join(&mut whole.dual_errors, &part.needs));
        Some(whole)
    }
}
