//! A solution beside the one of the next order, on the same mesh.
//!
//! One of a lower order would take a third of the time, but its bounds can be false. An error may fall only with
//! every other order, and a residual that has stopped falling does not show in the orders before.

use std::ops::Range;

use hpdpg_abi::Functional;
use hpdpg_linalg::dense::norm;

use super::{SLOWEST_RATIO, largest, quotient};
use crate::solution::Fit;
use crate::{DataError, Result, Rough, Solution};

/// Within this factor of round-off, a residual has no rate.
const NOISE_MARGIN: f64 = 10.0;

pub(super) struct Pair<'a> {
    /// The one whose error is to be bounded.
    pub coarse: &'a Solution,
    pub fine: Fit,
    /// The part of each element's finer residual that is not round-off.
    pub remaining: Vec<f64>,
    pub data: Vec<DataError>,
}

impl<'a> Pair<'a> {
    pub fn new(coarse: &'a Solution, goal: Option<&Functional>) -> Result<Self> {
        let finer = coarse.finer()?;
        let fine = Fit::new(finer);
        let above_noise = |(element, error): (usize, &f64)| {
            (error - NOISE_MARGIN * finer.round_off(element, &fine.coefficients.traces)).max(0.0)
        };
        let remaining = fine.errors.iter().enumerate().map(above_noise).collect();
        Ok(Self { coarse, fine, remaining, data: coarse.data_errors(goal)? })
    }

    /// The factor by which an element's residual fell.
    pub fn ratio(&self, element: usize) -> f64 {
        quotient(self.remaining[element], self.coarse.element_errors()[element]).min(SLOWEST_RATIO)
    }

    /// The L2 norm on an element of the finer solution's field minus the coarser one's.
    pub fn difference(&self, element: usize, field: usize) -> f64 {
        let [coarse, fine] = self.coefficients(element, field);
        let mut change = fine.to_vec();
        change.iter_mut().zip(coarse).for_each(|(change, coarse)| *change -= coarse);
        self.root_of_mass(element) * norm(&change)
    }

    /// The L2 norm on an element of the finer solution's field.
    pub fn size(&self, element: usize, field: usize) -> f64 {
        self.root_of_mass(element) * norm(self.coefficients(element, field)[1])
    }

    /// Those of the coarser and of the finer solution.
    pub fn coefficients(&self, element: usize, field: usize) -> [&[f64]; 2] {
        let all = &self.fine.coefficients.fields[element];
        let size = all.len() / self.coarse.space().problem.system().fields.len();
        [self.coarse.field_coefficients(element, field), &all[field * size..][..size]]
    }

    fn root_of_mass(&self, element: usize) -> f64 {
        let (space, mesh) = (self.coarse.space(), &self.coarse.space().domain.mesh);
        let (triangle, region) = (mesh.triangle(element), mesh.regions[element]);
        let stretch = space
            .problem
            .area_ratio(region)
            .and_then(|ratio| ratio.value_at(triangle.centroid(), region).ok());
        (2.0 * triangle.area() * stretch.unwrap_or(1.0)).sqrt()
    }

    /// The energy of what the linear solves have left undone. The difference between them shows the rest.
    pub fn algebraic_error(&self) -> f64 {
        self.coarse.algebraic_error().min(self.fine.last_correction.energy)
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
        Some(Rough { at: self.coarse.position(element, rough.at), ..rough })
    }
}
