//! A goal as one weight per unknown.

use hpdpg_abi::{Functional, PluginError, TraceSpace};
use hpdpg_linalg::dense::axpy;
use hpdpg_mesh::{Location, Locator, Point};

use crate::element::LocalSide;
use crate::quadrature::SideRule;
use crate::reference::{basis_at, dimension};
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{DpgError, Origin, Result, Triangulation, try_map};

/// Moments of a goal's weights are taken this many degrees higher than needed, for the finer rule that brings.
pub(crate) const EXTRA_DEGREES: usize = 3;

/// `J(U) = weights . U + constant`, where the constant comes from prescribed fluxes.
pub(crate) struct Discrete {
    pub weights: Coefficients,
    pub constant: f64,
}

impl Discrete {
    pub fn new(skeleton: &Skeleton, goal: &Functional) -> Result<Self> {
        let space = &skeleton.space;
        let mut discrete = Self { weights: Coefficients::zeros(space), constant: 0.0 };
        for term in &goal.fields {
            for point in term.weight.point_masses() {
                let Location { element, reference } = locate(&space.domain, point.at)?;
                let values = basis_at(space.orders[element], &[reference]).transposed();
                let weights = &mut discrete.weights.fields[element][term.field * values.rows()..];
                axpy(&mut weights[..values.rows()], point.mass, values.column(0));
            }
            let typical = space.domain.typical(Origin::Goal, &term.weight)?;
            let moments = try_map(space.orders.len(), |element| {
                space
                    .local(element)
                    .sampler(Origin::Goal, &[&term.weight])
                    .moments(space.orders[element] + EXTRA_DEGREES, typical)
            })?;
            for ((weights, moments), &order) in
                discrete.weights.fields.iter_mut().zip(moments).zip(&space.orders)
            {
                axpy(&mut weights[term.field * dimension(order)..][..dimension(order)], 1.0, &moments);
            }
        }
        for edge in space.domain.topology.edges.iter().filter(|edge| edge.right.is_none()) {
            let local = space.local(edge.left.triangle);
            let mut weights = vec![0.0; local.skeleton_columns(3)];
            discrete.constant += add_side(&local.side(edge.left.side), goal, &mut weights)?;
            space.scatter(local.element, 1.0, &weights, &mut discrete.weights.traces);
        }
        skeleton.gauges.iter().for_each(|gauge| gauge.project(&mut discrete.weights));
        Ok(discrete)
    }

    pub fn apply(&self, function: &Coefficients) -> f64 {
        self.weights.dot(function) + self.constant
    }

    /// The sum of the sizes of the terms of [`Discrete::apply`].
    pub fn magnitude(&self, function: &Coefficients) -> f64 {
        let terms = self.weights.values().zip(function.values());
        terms.map(|(weight, value)| (weight * value).abs()).sum::<f64>() + self.constant.abs()
    }
}

/// The place of a goal's point mass.
pub(crate) fn locate(domain: &Triangulation, point: Point) -> Result<Location> {
    Locator::new(&domain.mesh).locate(point).ok_or_else(|| {
        let error =
            PluginError::input(format!("the point ({}, {}) is outside the domain", point[0], point[1]));
        DpgError::Plugin { origin: Origin::Goal, error }
    })
}

/// Adds a boundary side's weights to its element's, and returns its share of the constant.
fn add_side(side: &LocalSide, goal: &Functional, weights: &mut [f64]) -> Result<f64> {
    let mut constant = 0.0;
    for term in goal.traces.iter().filter(|term| side.boundary.is_some_and(|tag| term.tags.contains(&tag))) {
        for part in side.parts(term.trace) {
            let factors: Vec<_> =
                std::iter::once((Origin::Goal, &term.weight)).chain(part.factor()).collect();
            let rule = SideRule::new(side, &factors, side.order())?;
            let Some(trace) = part.trace() else {
                constant += side.length * rule.moments(TraceSpace::Flux, 1, |_| 1.0)[0];
                continue;
            };
            let basis = side.basis(part, &rule.nodes);
            for (function, (at, sign)) in side.unknowns(trace).enumerate() {
                let moment = rule.moments(TraceSpace::Flux, 1, |node| basis[(function, node)])[0];
                weights[at] += sign * side.length * moment;
            }
        }
    }
    Ok(constant)
}
