//! A goal as one weight per unknown.

use hpdpg_abi::{Functional, PluginError, TraceSpace};
use hpdpg_linalg::dense::axpy;
use hpdpg_mesh::{Location, Locator, Point};

use crate::element::{LocalSide, Part};
use crate::gauge::Moment;
use crate::quadrature::SideRule;
use crate::reference::{basis_at, dimension};
use crate::skeleton::Skeleton;
use crate::solution::Coefficients;
use crate::{DpgError, Origin, Result, Solution, Triangulation};

/// Moments of a goal's weights are taken this many degrees higher than needed, for the finer rule that brings.
pub(crate) const EXTRA_DEGREES: usize = 3;

/// `J(U) = weights . U + constant`, where the constant comes from prescribed fluxes.
pub(crate) struct Discrete {
    pub weights: Coefficients,
    pub constant: f64,
    /// What the goal as it was given makes of each gauge's null vector.
    on_nulls: Vec<f64>,
}

/// A goal, applied to a solution.
pub struct DiscreteGoal {
    /// Its value.
    pub value: f64,
    /// The sum of the sizes of that value's terms.
    pub magnitude: f64,
    /// For each element, the weights of the coefficients of its fields in turn.
    pub weights: Vec<Vec<f64>>,
    /// The freedom that changes it most, by name, with the change when that is as large as the solution.
    pub ambiguity: Option<(String, f64)>,
}

impl Solution {
    /// Evaluates a goal, without an estimate.
    pub fn goal(&self, goal: &Functional) -> Result<DiscreteGoal> {
        let (discrete, space) = (Discrete::new(&self.skeleton, goal)?, self.space());
        let terms = discrete.weights.values().zip(self.coefficients.values());
        let magnitude =
            terms.map(|(weight, value)| (weight * value).abs()).sum::<f64>() + discrete.constant.abs();
        let changes = self.skeleton.gauges.iter().zip(&discrete.on_nulls).filter_map(|(gauge, change)| {
            let Moment::Freedom(index) = gauge.moment else { return None };
            let amount = self.primary_size() / space.primary_size(&gauge.null.fields);
            Some((space.problem.freedoms[index].name.clone(), (amount * change).abs()))
        });
        let ambiguity = changes.max_by(|a, b| a.1.total_cmp(&b.1));
        Ok(DiscreteGoal {
            value: discrete.apply(&self.coefficients),
            magnitude,
            weights: discrete.weights.fields,
            ambiguity,
        })
    }
}

impl Discrete {
    pub fn new(skeleton: &Skeleton, goal: &Functional) -> Result<Self> {
        let space = &skeleton.space;
        let mut discrete = Self { weights: Coefficients::zeros(space), constant: 0.0, on_nulls: Vec::new() };
        for term in &goal.fields {
            for point in term.weight.point_masses() {
                let Location { element, reference } = locate(&space.domain, point.at)?;
                let values = basis_at(space.orders[element], &[reference]).transposed();
                let weights = &mut discrete.weights.fields[element][term.field * values.rows()..];
                axpy(&mut weights[..values.rows()], point.mass, values.column(0));
            }
            let typical = space.domain.typical(Origin::Goal, &term.weight)?;
            let moments = space.map_elements(|element| {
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
            let mut weights = vec![0.0; local.field_columns() + local.skeleton_columns(3)];
            discrete.constant += add_side(&local.side(edge.left.side), goal, &mut weights)?;
            let (of_fields, of_traces) = weights.split_at(local.field_columns());
            axpy(&mut discrete.weights.fields[local.element], 1.0, of_fields);
            space.scatter(local.element, 1.0, of_traces, &mut discrete.weights.traces);
        }
        discrete.on_nulls = skeleton.gauges.iter().map(|gauge| discrete.weights.dot(&gauge.null)).collect();
        skeleton.gauges.iter().for_each(|gauge| gauge.project(&mut discrete.weights));
        Ok(discrete)
    }

    pub fn apply(&self, function: &Coefficients) -> f64 {
        self.weights.dot(function) + self.constant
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
pub(super) fn add_side(side: &LocalSide, goal: &Functional, weights: &mut [f64]) -> Result<f64> {
    let mut constant = 0.0;
    for (part, factors) in side.weighed(goal) {
        let rule = SideRule::new(side, &factors, side.order())?;
        if let Part::Data(_) = part {
            constant += side.length * rule.moments(TraceSpace::Flux, 1, |_| 1.0)[0];
            continue;
        }
        let basis = side.basis(part, &rule.nodes);
        for (function, (at, sign)) in side.columns(part).into_iter().enumerate() {
            let moment = rule.moments(TraceSpace::Flux, 1, |node| basis[(function, node)])[0];
            weights[at] += sign * side.length * moment;
        }
    }
    Ok(constant)
}
