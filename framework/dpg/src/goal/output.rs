//! A goal of one or two real parts, each linearised about the solution `U`.
//!
//! `J(u) - J(U) = J'(U) (u - U) + R(u)`. The first term is the error of a linear goal. The remainder `R` is of second
//! order, as the first term is too for an energy, and is measured on the solution of the next order.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use hpdpg_abi::{Extremum, Functional, GoalPart};
use hpdpg_linalg::dense::{axpy, dot};

use super::functional::add_side;
use super::{Discrete, EXTRA_DEGREES, GoalEstimate, Summit, locate};
use crate::quadrature::SideRule;
use crate::{Origin, Result, Solution, dimension};

/// A goal as a plugin states it.
pub trait Output: Send + Sync {
    /// Whether its parts are the same near every solution.
    fn is_linear(&self) -> bool;

    /// Its real part and any imaginary part, near a solution.
    fn parts(&self, about: &Solution) -> Result<Vec<GoalPart>>;

    /// What is searched near a solution, if the goal is an extremum. Its part is then a density.
    fn extremum(&self, about: &Solution) -> Result<Option<Extremum>>;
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
    /// Where an extremum lies, and where else it may.
    pub summit: Option<Summit>,
}

impl Solution {
    /// [`Solution::estimate_goal`] for each part.
    pub fn estimate_output(&self, output: &Arc<dyn Output>) -> Result<Vec<EstimatedPart>> {
        let summit = if output.is_linear() { None } else { Summit::find(self, output)? };
        let parts_near = |solution: &Self| {
            let parts = output.parts(solution)?;
            summit.as_ref().map_or(Ok(parts.clone()), |summit| {
                summit.concentrated(self, &parts[0]).map(|part| vec![part])
            })
        };
        let parts = parts_near(self)?;
        let finer_parts = if output.is_linear() { Vec::new() } else { parts_near(self.finer()?)? };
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
            summit.iter().for_each(|summit| summit.add_needs(self, &mut needs));
            Ok(EstimatedPart {
                value,
                functional: part.functional,
                estimate,
                remainders,
                needs,
                summit: summit.clone(),
            })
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
        for edge in space.domain.topology.boundary() {
            let local = space.local(edge.left.triangle);
            let side = local.side(edge.left.side);
            for offset in part
                .side_offsets
                .iter()
                .filter(|own| side.outer_tag().is_some_and(|tag| own.tags.contains(&tag)))
            {
                let rule = SideRule::new(&side, &[(Origin::Goal, &offset.value)], side.order())?;
                integrals[local.element] += side.length * dot(&rule.weights, &rule.values);
            }
        }
        Ok(integrals)
    }

    /// What each element and its sides give a functional.
    fn on_elements(&self, functional: &Functional) -> Result<Vec<f64>> {
        let (space, inside) =
            (self.space(), Functional { fields: functional.fields.clone(), ..Functional::default() });
        let weights = Discrete::new(&self.skeleton, &inside)?.weights.fields;
        let mut values: Vec<f64> = weights
            .iter()
            .zip(&self.coefficients.fields)
            .map(|(weights, fields)| dot(weights, fields))
            .collect();
        for edge in space.domain.topology.boundary().filter(|_| !functional.traces.is_empty()) {
            let local = space.local(edge.left.triangle);
            let mut weights = vec![0.0; local.field_columns() + local.skeleton_columns(3)];
            let constant = add_side(&local.side(edge.left.side), functional, &mut weights)?;
            values[local.element] +=
                constant + dot(&weights, &self.unknowns_of(local.element)[..weights.len()]);
        }
        Ok(values)
    }
}

impl GoalEstimate {
    /// What adaptation goes by: the first goal's real part and the modulus of its error, and the root of the sum of the
    /// squared dual errors of all parts, each times its goal's weight.
    pub fn of_goals(goals: &[Vec<EstimatedPart>], weights: &[f64]) -> Option<Self> {
        let first = goals.first()?;
        let zeros = vec![0.0; first[0].estimate.indicators.len()];
        let (indicators, dual_errors) = (zeros.clone(), zeros);
        let mut whole = Self {
            value: first[0].value,
            dwr: EstimatedPart::dwr(first),
            indicators,
            dual_errors,
            ..first[0].estimate.clone()
        };
        for (parts, weight) in goals.iter().zip(weights) {
            let join = |own: &mut [f64], other: &[f64]| {
                own.iter_mut().zip(other).for_each(|(a, b)| *a = a.hypot(weight * b))
            };
            for part in parts {
                join(&mut whole.indicators, &part.estimate.indicators);
                join(&mut whole.dual_errors, &part.estimate.dual_errors);
                join(&mut whole.dual_errors, &part.needs);
            }
        }
        Some(whole)
    }
}

impl EstimatedPart {
    /// The signed estimate of a real goal's error, or the modulus of a complex one's.
    pub fn dwr(parts: &[Self]) -> f64 {
        let own = parts.iter().map(|part| part.estimate.dwr + part.remainders.iter().sum::<f64>());
        own.reduce(f64::hypot).unwrap_or(0.0)
    }
}
