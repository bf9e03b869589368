//! Errors against an exact solution.

use hpdpg_abi::{Coefficient, FieldRole};
use hpdpg_linalg::dense::{axpy, dot, norm};

use crate::gauge::{Gauge, Moment};
use crate::geometry::Geometry;
use crate::quadrature::{Cell, Sampler};
use crate::reference::{basis_at, dimension};
use crate::{Origin, Result, Solution, try_map};

/// The error of interpolation allowed, relative to the error measured, whose square is then right to 8 digits.
const TOLERANCE: f64 = 1e-4;

/// The size of one scalar field's error and of its exact solution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldError {
    /// The L2 norm of the error.
    pub l2: f64,
    /// The L2 norm of the exact solution.
    pub exact_l2: f64,
    /// The largest error at the quadrature points and next to the corners.
    pub largest: f64,
}

/// The errors of the fields that have an exact solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Errors {
    /// One entry per field of the system.
    pub fields: Vec<Option<FieldError>>,
    roles: Vec<FieldRole>,
}

impl Errors {
    /// The fields of one role together, if there are any and all have an exact solution.
    pub fn of_role(&self, role: FieldRole) -> Option<FieldError> {
        self.of_fields((0..self.roles.len()).filter(|&field| self.roles[field] == role))
    }

    /// These fields together, if there are any and all have an exact solution.
    pub fn of_fields(&self, fields: impl Iterator<Item = usize>) -> Option<FieldError> {
        let errors: Vec<FieldError> = fields.map(|field| self.fields[field]).collect::<Option<_>>()?;
        (!errors.is_empty()).then(|| together(&errors))
    }
}

fn together(parts: &[FieldError]) -> FieldError {
    let length = |of: fn(&FieldError) -> f64| norm(&parts.iter().map(of).collect::<Vec<_>>());
    let largest = parts.iter().map(|part| part.largest).fold(0.0, f64::max);
    FieldError { l2: length(|part| part.l2), exact_l2: length(|part| part.exact_l2), largest }
}

impl Solution {
    /// Measures each field against its exact solution, less the part of that which a gauge removes.
    pub fn errors(&self) -> Result<Errors> {
        let (system, shifted) = (self.space().problem.system(), self.in_exact_gauge()?);
        let measure = |(field, exact): (usize, Option<&Coefficient>)| {
            let Some(exact) = exact else { return Ok(None) };
            let typical = self.space().domain.typical(Origin::Pde, exact)?;
            let parts = self.space().map_elements(|element| {
                let size = dimension(self.space().orders[element]);
                self.element_error(element, field, exact, &shifted[element][field * size..][..size], typical)
            })?;
            Ok(Some(together(&parts)))
        };
        let fields =
            system.fields.iter().map(|field| field.exact.as_ref().into_option()).enumerate().map(measure);
        Ok(Errors {
            fields: fields.collect::<Result<_>>()?,
            roles: system.fields.iter().map(|field| field.role).collect(),
        })
    }

    /// The fields on each element, with the exact solution's multiple of every null vector.
    fn in_exact_gauge(&self) -> Result<Vec<Vec<f64>>> {
        let (space, mut fields) = (self.space(), self.coefficients.fields.clone());
        for Gauge { moment, piece, null, .. } in &self.skeleton.gauges {
            let share = self.exact_moment(*moment, piece)?;
            match *moment {
                // A constant is known without the round-off of a solve.
                Moment::Mean(field) => {
                    let areas = try_map(piece.len(), |at| space.local(piece[at]).true_moments(0))?;
                    let constant = share / areas.iter().map(|area| area[0]).sum::<f64>();
                    piece.iter().for_each(|&at| fields[at][field * dimension(space.orders[at])] += constant);
                }
                Moment::Freedom(_) => {
                    piece.iter().for_each(|&at| axpy(&mut fields[at], share, &null.fields[at]))
                }
            }
        }
        Ok(fields)
    }

    /// A moment of the exact solution on a piece.
    fn exact_moment(&self, moment: Moment, piece: &[usize]) -> Result<f64> {
        let space = self.space();
        let exact: Vec<_> = space.problem.system().fields.iter().map(|field| field.exact.as_ref()).collect();
        let sizes =
            exact.iter().map(|exact| exact.map_or(Ok(0.0), |exact| space.domain.typical(Origin::Pde, exact)));
        let sizes = sizes.collect::<Result<Vec<_>>>()?;
        let parts = try_map(piece.len(), |at| -> Result<f64> {
            let (local, degree, mut sum) = (space.local(piece[at]), space.orders[piece[at]] + 3, 0.0);
            for (field, weights) in moment.weights(space, piece[at], degree)? {
                let Some(exact) = exact[field].into_option() else { continue };
                sum += dot(&local.sampler(Origin::Pde, &[exact]).moments(degree, sizes[field])?, &weights);
            }
            Ok(sum / local.geometry.determinant)
        })?;
        Ok(parts.iter().sum())
    }

    fn element_error(
        &self,
        element: usize,
        field: usize,
        exact: &Coefficient,
        polynomial: &[f64],
        typical: f64,
    ) -> Result<FieldError> {
        let order = self.space().orders[element];
        let geometry = Geometry::new(&self.space().domain, element);
        let sampler = Sampler { geometry: &geometry, origin: Origin::Pde, summands: &[exact] };
        let ratio = self.space().problem.measure(geometry.region);
        let mut error = distance(&sampler, ratio, order, polynomial, TOLERANCE, typical)?;
        if self.space().problem.system().fields[field].role == FieldRole::Primary {
            let inset = geometry.resolution().clamp(1e-9, 0.01);
            let corners = [[inset, inset], [1.0 - 2.0 * inset, inset], [inset, 1.0 - 2.0 * inset]];
            let exact = geometry.inner_points(&corners).evaluate(Origin::Pde, exact)?;
            let gaps = basis_at(order, &corners)
                .times(polynomial)
                .into_iter()
                .zip(exact)
                .map(|(own, exact)| (own - exact).abs());
            error.largest = gaps.fold(error.largest, f64::max);
        }
        Ok(error)
    }
}

/// How far a polynomial is from a function on one element, with this relative error of interpolation.
pub(crate) fn distance(
    sampler: &Sampler,
    area_ratio: Option<&Coefficient>,
    degree: usize,
    polynomial: &[f64],
    tolerance: f64,
    typical: f64,
) -> Result<FieldError> {
    // The function's own size counts too, so that the faint tail of a peak between the points leads to it.
    let allowed = |root: &Cell| {
        let squared = root.squared_norm(&root.minus(degree, polynomial)).min(root.squared_norm(&root.values));
        (tolerance * (2.0 * squared).sqrt()).max(1e-13 * typical)
    };
    let (mut error, mut exact, mut largest) = (0.0, 0.0, 0.0);
    for cell in sampler.cover(degree + 7, 0.0, allowed)?.cells {
        let difference = cell.minus(degree, polynomial);
        let mut weights = cell.weights();
        if let Some(ratio) = area_ratio {
            let points: Vec<_> = (0..weights.len()).map(|index| cell.point(index)).collect();
            let ratios = sampler.geometry.inner_points(&points).evaluate(Origin::Pde, ratio)?;
            weights.to_mut().iter_mut().zip(ratios).for_each(|(weight, ratio)| *weight *= ratio);
        }
        let squared = |values: &[f64]| {
            weights.iter().zip(values).map(|(weight, value)| weight * value * value).sum::<f64>()
        };
        error += squared(&difference);
        exact += squared(&cell.values);
        largest = difference.iter().map(|gap| gap.abs()).fold(largest, f64::max);
    }
    let scale = sampler.geometry.determinant;
    Ok(FieldError { l2: (scale * error).sqrt(), exact_l2: (scale * exact).sqrt(), largest })
}
