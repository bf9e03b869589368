//! A solution beside a second one, on the same mesh at another order.

use std::ops::Range;

use hpdpg_abi::Functional;
use hpdpg_linalg::dense::norm;

use super::{SLOWEST_RATIO, Stability, largest, quotient};
use crate::reference::dimension;
use crate::skeleton::Skeleton;
use crate::solution::{Coefficients, Fit};
use crate::{DataError, Result, Rough, Solution};

/// Within this factor of round-off, a residual has no rate.
const NOISE_MARGIN: f64 = 10.0;

/// Below this order, a still lower one says too little about a solution.
const LEAST_ORDER_FROM_BELOW: usize = 3;

pub(super) struct Pair<'a> {
    /// The one whose error is to be bounded.
    pub solution: &'a Solution,
    pub second: Fit,
    /// Whether the second has the lower orders.
    pub is_from_below: bool,
    /// The part of each element's finer residual that is not round-off.
    pub remaining: Vec<f64>,
    pub data: Vec<DataError>,
}

impl<'a> Pair<'a> {
    /// Solves at lower orders, which takes a third of the time of higher ones. But a goal's estimate has the
    /// higher ones at hand, and only these see what a nonlinear iteration has left.
    pub fn new(solution: &'a Solution, goal: Option<&Functional>) -> Result<(Self, Stability)> {
        let (own, space) = (&solution.skeleton, solution.space());
        let is_from_below = goal.is_none()
            && solution.nonlinear().is_none()
            && space.orders.iter().all(|&order| order >= LEAST_ORDER_FROM_BELOW);
        let (second, stability, remaining);
        if is_from_below {
            let coarser = Skeleton::new(space.shifted(-1), own.accuracy)?;
            second = Fit::new(&coarser);
            stability = Stability::new(&coarser, own);
            remaining = above_noise(own, &solution.coefficients, solution.element_errors());
        } else {
            let finer = solution.finer()?;
            second = Fit::new(finer);
            stability = Stability::new(own, finer);
            remaining = above_noise(finer, &second.coefficients, &second.errors);
        }
        Ok((
            Self { solution, second, is_from_below, remaining, data: solution.data_errors(goal)? },
            stability,
        ))
    }

    /// The coarser solve's residual on each element.
    pub fn coarse_errors(&self) -> &[f64] {
        if self.is_from_below { &self.second.errors } else { self.solution.element_errors() }
    }

    /// The factor by which an element's residual fell.
    pub fn ratio(&self, element: usize) -> f64 {
        quotient(self.remaining[element], self.coarse_errors()[element]).min(SLOWEST_RATIO)
    }

    /// The solution's residual on an element over the coarser solve's, round-off included.
    pub fn share(&self, element: usize) -> f64 {
        if !self.is_from_below {
            return 1.0;
        }
        let own = self.solution.element_errors()[element].max(self.solution.round_off(element));
        quotient(own, self.second.errors[element]).min(1.0)
    }

    /// The L2 norm on an element of the difference of the two solutions' fields.
    pub fn difference(&self, element: usize, field: usize) -> f64 {
        self.difference_in(usize::MAX, element, field)
    }

    /// The same in the lowest degrees, which hold what the errors elsewhere do to an element.
    pub fn smooth_difference(&self, element: usize, field: usize) -> f64 {
        self.difference_in(dimension(self.solution.space().orders[element] / 3), element, field)
    }

    fn difference_in(&self, functions: usize, element: usize, field: usize) -> f64 {
        let [coarse, fine] = self.coefficients(element, field);
        let mut change = fine[..functions.min(fine.len())].to_vec();
        change.iter_mut().zip(coarse).for_each(|(change, coarse)| *change -= coarse);
        self.root_of_mass(element) * norm(&change)
    }

    /// The L2 norm on an element of the finer solution's field.
    pub fn size(&self, element: usize, field: usize) -> f64 {
        self.root_of_mass(element) * norm(self.coefficients(element, field)[1])
    }

    /// Those of the coarser and of the finer solution.
    pub fn coefficients(&self, element: usize, field: usize) -> [&[f64]; 2] {
        let all = &self.second.coefficients.fields[element];
        let size = all.len() / self.solution.space().problem.system().fields.len();
        let (own, second) = (self.solution.field_coefficients(element, field), &all[field * size..][..size]);
        if self.is_from_below { [second, own] } else { [own, second] }
    }

    fn root_of_mass(&self, element: usize) -> f64 {
        let (space, mesh) = (self.solution.space(), &self.solution.space().domain.mesh);
        let (triangle, region) = (mesh.triangle(element), mesh.regions[element]);
        let stretch = space
            .problem
            .area_ratio(region)
            .and_then(|ratio| ratio.value_at(triangle.centroid(), region).ok());
        (2.0 * triangle.area() * stretch.unwrap_or(1.0)).sqrt()
    }

    /// The energy of what the linear solves have left undone. The difference from a finer solve shows the rest.
    pub fn algebraic_error(&self) -> f64 {
        let own = self.solution.algebraic_error();
        if self.is_from_below { own } else { own.min(self.second.last_correction.energy) }
    }

    pub fn elements(&self) -> Range<usize> {
        0..self.remaining.len()
    }

    /// The rough datum of the worst element that has one, if such elements hold a third of the bound.
    pub fn dominant_rough(&self, parts: &[f64]) -> Option<Rough> {
        let rough_parts =
            || parts.iter().zip(&self.data).map(|(part, data)| data.rough.map_or(0.0, |_| *part));
        let is_dominant = 3.0 * rough_parts().sum::<f64>() > parts.iter().sum();
        let element = largest(rough_parts());
        let rough = self.data[element].rough.filter(|_| is_dominant)?;
        Some(Rough { at: self.solution.position(element, rough.at), ..rough })
    }
}

fn above_noise(skeleton: &Skeleton, coefficients: &Coefficients, errors: &[f64]) -> Vec<f64> {
    let noise = |element| NOISE_MARGIN * skeleton.round_off(element, &coefficients.traces);
    errors.iter().enumerate().map(|(element, error)| (error - noise(element)).max(0.0)).collect()
}
