//! Data oscillation on a side of the boundary.

use hpdpg_abi::{Coefficient, EdgeTerm, Functional, TraceSpace};
use hpdpg_linalg::dense::dot;

use super::symbol::trace_factor;
use super::{Datum, Nature, Tally};
use crate::element::{LocalSide, Part};
use crate::quadrature::{SideRule, Unseen};
use crate::reference::trace_basis;
use crate::{Origin, Result};

/// How far from a vertex the limit of the data is taken, as a share of the side.
const VERTEX_INSET: f64 = 1e-9;

type Factors<'a> = [(Origin, &'a Coefficient)];

impl Tally<'_> {
    pub(super) fn add_conditions(&mut self, side: &LocalSide) -> Result<()> {
        let system = self.local.problem.system();
        for trace in 0..system.traces.len() {
            let condition = self.local.problem.condition(side.boundary, trace);
            let essential = condition.filter(|_| side.substitution(trace).is_none());
            let missed =
                essential.map(|condition| self.missed_values(side, trace, &condition.value)).transpose()?;
            let acts = |term: &&EdgeTerm| {
                term.trace == trace
                    && term.normal.of(side.normal) != 0.0
                    && !self.local.problem.is_balance(term.test.variable)
            };
            for term in system.edge_terms.iter().filter(acts).collect::<Vec<_>>() {
                if let Some(missed) = missed.filter(|missed| missed.norm > 0.0) {
                    let factor = side.evaluate(&[(Origin::Pde, &term.coefficient)], &[0.5])?[0];
                    self.add_edge_residual(side, term, factor, &missed)?;
                }
                for part in side.parts(trace) {
                    self.add_edge_residual(side, term, 1.0, &self.unseen_part(side, term, part)?)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn add_trace_weights(&mut self, side: &LocalSide, goal: &Functional) -> Result<()> {
        for (part, factors) in side.weighed(goal) {
            if are_constant(side, &factors) {
                continue;
            }
            let rule = SideRule::new(side, &factors, side.order())?;
            if let Part::Data(_) = part {
                self.error.goal_quadrature += side.length * rule.error;
                continue;
            }
            let size = self.root_mean_square(side, part, &rule);
            let mut unseen = rule.unseen(side, side.order() + 1);
            unseen.norm *= trace_factor(side, (side.order() + 2) as f64);
            self.add_weight(&unseen, size);
        }
        Ok(())
    }

    fn add_edge_residual(
        &mut self,
        side: &LocalSide,
        term: &EdgeTerm,
        factor: f64,
        unseen: &Unseen,
    ) -> Result<()> {
        let scale = (factor * term.normal.of(side.normal)).abs();
        self.add_quadrature(term.test, scale * unseen.error);
        self.add_residual(Datum::Boundary, unseen, |symbol| scale * symbol.on_side(unseen, term.test, side))
    }

    /// What the test functions miss of one summand of an edge term.
    fn unseen_part(&self, side: &LocalSide, term: &EdgeTerm, part: Part) -> Result<Unseen> {
        let factors: Vec<_> =
            std::iter::once((Origin::Pde, &term.coefficient)).chain(part.factor()).collect();
        if are_constant(side, &factors) {
            return Ok(Unseen::default());
        }
        let degree = self.local.layout.test_degree;
        let mut rule = SideRule::new(side, &factors, degree)?;
        rule.error *= self.root_mean_square(side, part, &rule);
        let values = side.values(part, &self.solution.unknowns_of(self.local.element), &rule.nodes);
        rule.values.iter_mut().zip(values).for_each(|(value, unknown)| *value *= unknown);
        Ok(rule.unseen(side, degree))
    }

    /// That of what a part's factor multiplies in the solution.
    fn root_mean_square(&self, side: &LocalSide, part: Part, rule: &SideRule) -> f64 {
        let values = side.values(part, &self.solution.unknowns_of(self.local.element), &rule.nodes);
        values.iter().zip(&rule.weights).map(|(value, weight)| weight * value * value).sum::<f64>().sqrt()
    }

    /// The given values of a continuous trace, less the polynomial that stands for them.
    fn missed_values(&self, side: &LocalSide, trace: usize, data: &Coefficient) -> Result<Unseen> {
        let coefficients = self.trace(side, trace);
        if side.geometry.constant(data).is_some_and(|value| coefficients[..2] == [value; 2]) {
            return Ok(Unseen::default());
        }
        let mut rule = SideRule::new(side, &[(Origin::Pde, data)], side.order() + 1)?;
        let size = rule.size().max(coefficients[0].abs()).max(coefficients[1].abs());
        let values = trace_values(TraceSpace::Continuous, &coefficients, &rule.nodes);
        rule.values.iter_mut().zip(values).for_each(|(value, trace)| *value -= trace);
        let mut unseen = rule.remainder(side, size);

        let inset = side.geometry.resolution().clamp(VERTEX_INSET, 1e-3);
        let limits = side.evaluate(&[(Origin::Pde, data)], &[inset, 1.0 - inset])?;
        let is_jump =
            |gap: f64| gap > 1e3 * inset * size && rule.values.iter().all(|value| value.abs() < 2.0 * gap);
        if let Some(end) = (0..2).find(|&end| is_jump((limits[end] - coefficients[end]).abs())) {
            unseen.rough = Some((Nature::Jump, side.geometry.triangle.0[(side.index + end) % 3]));
        }
        Ok(unseen)
    }

    /// The solution's trace in the basis of the side.
    fn trace(&self, side: &LocalSide, trace: usize) -> Vec<f64> {
        let own = self.local.space.gather(self.local.element, &self.solution.coefficients.traces, 0.0);
        side.unknowns(trace).map(|(at, sign)| sign * own[at]).collect()
    }
}

fn are_constant(side: &LocalSide, factors: &Factors) -> bool {
    factors.iter().all(|factor| side.geometry.constant(factor.1).is_some())
}

fn trace_values(space: TraceSpace, coefficients: &[f64], parameters: &[f64]) -> Vec<f64> {
    let mut basis = vec![0.0; coefficients.len()];
    let value = |&t: &f64| {
        trace_basis(space, t, &mut basis);
        dot(&basis, coefficients)
    };
    parameters.iter().map(value).collect()
}
