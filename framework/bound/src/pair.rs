//! A solution beside the one of the next order, on the same mesh.
//!
//! One of a lower order would take a third of the time, but its bounds can be false. An error may fall only with
//! every other order, and a residual that has stopped falling does not show in the orders before.

use std::ops::Range;

use hpdpg_abi::{FieldRole, Functional, System};
use hpdpg_dpg::{DataError, Rough, Solution};
use hpdpg_linalg::dense::norm;
use hpdpg_mesh::{Mesh, Point};

use crate::safety::{LEAST_SHARE, NOISE_MARGIN, SLOWEST_RATIO};
use crate::{Doubt, Remedy, Result};

/// A solution stands still if an order changes its primary fields by less than this share of what the residual allows.
const STILL: f64 = 1e-2;

pub(crate) struct Pair<'a> {
    /// `U`, whose error is to be bounded.
    pub coarse: &'a Solution,
    /// `V`.
    pub fine: &'a Solution,
    /// The part of each element's finer residual that is not round-off.
    pub remaining: Vec<f64>,
    pub data: Vec<DataError>,
}

impl<'a> Pair<'a> {
    pub fn new(coarse: &'a Solution, goal: Option<&Functional>) -> Result<Self> {
        let fine = coarse.finer()?;
        let above_noise =
            |(element, error): (usize, &f64)| (error - NOISE_MARGIN * fine.round_off(element)).max(0.0);
        let remaining = fine.element_errors().iter().enumerate().map(above_noise).collect();
        Ok(Self { coarse, fine, remaining, data: coarse.data_errors(goal)? })
    }

    pub fn system(&self) -> &'a System {
        self.coarse.space().problem().system()
    }

    pub fn mesh(&self) -> &'a Mesh {
        &self.coarse.space().domain().mesh
    }

    /// Whether the equations are nonlinear, and every unknown is transported.
    pub fn is_nonlinear_transport(&self) -> bool {
        let unknowns = &self.coarse.space().problem().structure().unknowns;
        self.coarse.nonlinear().is_some() && unknowns.iter().all(|unknown| unknown.gradient.is_none())
    }

    pub fn elements(&self) -> Range<usize> {
        0..self.remaining.len()
    }

    /// The residual of `U`, or its round-off.
    pub fn energy(&self) -> f64 {
        self.coarse.energy_error().max(self.coarse.total_round_off())
    }

    /// `rho`, the factor by which an element's residual fell.
    pub fn ratio(&self, element: usize) -> f64 {
        quotient(self.remaining[element], self.coarse.element_errors()[element]).min(SLOWEST_RATIO)
    }

    /// The L2 norm on an element of a field of `V - U`.
    pub fn difference(&self, element: usize, field: usize) -> f64 {
        distance(self.coarse, self.fine, element, field)
    }

    /// The L2 norm on an element of a field of `V`.
    pub fn size(&self, element: usize, field: usize) -> f64 {
        root_of_mass(self.fine, element) * norm(self.fine.field_coefficients(element, field))
    }

    /// The energy of what the linear solves have left undone. The difference between them shows the rest.
    pub fn algebraic_error(&self) -> f64 {
        self.coarse.algebraic_error().min(self.fine.algebraic_error())
    }

    /// Whether the residuals of both are all round-off.
    pub fn is_noise(&self) -> bool {
        self.remaining.iter().all(|&error| error == 0.0)
            && self.coarse.energy_error() <= NOISE_MARGIN * self.coarse.total_round_off()
    }

    /// Whether round-off, amplified by this stability constant, can be as large as the solution.
    pub fn is_lost_in_round_off(&self, stability: f64) -> bool {
        let noise = NOISE_MARGIN * stability * self.fine.total_round_off() * self.system().length;
        noise > self.fine.primary_size() * self.mesh().area().sqrt()
            && stability > f64::EPSILON.sqrt().recip()
    }

    /// `rho` of the whole domain.
    pub fn total_ratio(&self) -> f64 {
        quotient(norm(&self.remaining), self.energy())
    }

    /// Whether the whole residual stays, though the mesh follows the data.
    pub fn has_floor(&self) -> bool {
        let unseen = self.data.iter().map(|data| data.residual).fold(0.0, f64::hypot);
        (SLOWEST_RATIO..SLOWEST_RATIO.recip()).contains(&self.total_ratio())
            && unseen < LEAST_SHARE * norm(&self.remaining)
    }

    /// What a floor means, and a mesh that halves the elements that hold it. One that the mesh causes moves the
    /// solution with every order.
    pub fn probe_floor(&self, stability: f64) -> (Doubt, Option<Remedy>) {
        let change = primary_distance(self.coarse, self.fine) / self.system().length;
        let is_still = change < STILL * stability.max(1.0) * norm(&self.remaining);
        let squares: Vec<f64> = self.remaining.iter().map(|residual| residual * residual).collect();
        let doubt = if is_still { Doubt::Contradiction } else { Doubt::Unresolved };
        (doubt, Remedy::halving(self.coarse.space(), &squares))
    }

    /// The rough datum of the worst element that has one, if such elements hold a third of the bound.
    pub fn dominant_rough(&self, parts: &[f64]) -> Option<Rough> {
        let rough_parts =
            || parts.iter().zip(&self.data).map(|(part, data)| data.rough.map_or(0.0, |_| *part));
        let is_dominant = 3.0 * rough_parts().sum::<f64>() > parts.iter().sum();
        let element = largest(rough_parts());
        let rough = self.data[element].rough.filter(|_| is_dominant)?;
        Some(Rough { at: position(self.coarse, element, rough.at), ..rough })
    }

    /// The centre of an element in the user's coordinates.
    pub fn centre(&self, element: usize) -> Point {
        position(self.coarse, element, self.mesh().triangle(element).centroid())
    }
}

/// A point of an element in the user's coordinates.
pub(crate) fn position(solution: &Solution, element: usize, point: Point) -> Point {
    solution.space().problem().position(point, solution.space().domain().mesh.regions[element])
}

/// The L2 norm on an element of the difference in a field. The second solution has no lower order.
pub(crate) fn distance(first: &Solution, second: &Solution, element: usize, field: usize) -> f64 {
    let mut change = second.field_coefficients(element, field).to_vec();
    change
        .iter_mut()
        .zip(first.field_coefficients(element, field))
        .for_each(|(change, first)| *change -= first);
    root_of_mass(first, element) * norm(&change)
}

/// The same over the domain, for some fields, each in its unit.
pub(crate) fn total_distance(
    first: &Solution,
    second: &Solution,
    fields: impl Iterator<Item = usize>,
) -> f64 {
    let space = first.space();
    let of_field = |field: usize| {
        let parts = (0..space.orders().len()).map(|element| distance(first, second, element, field));
        norm(&parts.collect::<Vec<_>>()) / space.problem().system().fields[field].scale
    };
    fields.map(of_field).fold(0.0, f64::hypot)
}

/// That of the primary fields, with each element's attention.
pub(crate) fn primary_distance(first: &Solution, second: &Solution) -> f64 {
    let space = first.space();
    let primary =
        || space.problem().system().fields.iter().enumerate().filter(|own| own.1.role == FieldRole::Primary);
    let on = |element: usize| {
        let parts = primary().map(|(at, field)| distance(first, second, element, at) / field.scale);
        parts.fold(0.0, f64::hypot) * space.attention(element).sqrt()
    };
    norm(&(0..space.orders().len()).map(on).collect::<Vec<_>>())
}

fn root_of_mass(solution: &Solution, element: usize) -> f64 {
    let (problem, mesh) = (solution.space().problem(), &solution.space().domain().mesh);
    let (triangle, region) = (mesh.triangle(element), mesh.regions[element]);
    let stretch = problem.measure(region).and_then(|ratio| ratio.value_at(triangle.centroid(), region).ok());
    (2.0 * triangle.area() * stretch.unwrap_or(1.0)).sqrt()
}

/// The whole of an error over the part that an order removes, if the rest is orthogonal to that part and
/// `ratio` times the whole.
pub(crate) fn amplification(ratio: f64) -> f64 {
    (1.0 - ratio * ratio).sqrt().recip()
}

/// The quotient, which is 0 if the numerator is.
pub(crate) fn quotient(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}

pub(crate) fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
}
