//! Periodic sides, and equations on a body of revolution.
//!
//! The weak form of `div F = S` about the axis `x = 0` is the plane one with each integrand times `x`. A form takes
//! `rho = x / R` for that, with the domain's largest `x` as `R`, and its flux traces stand for `rho F.n`.

use std::collections::BTreeSet;

use hpdpg_mesh::Tag;

use crate::{
    Coefficient, Expr, Form, Given, IntoCoefficient, Result, ScalarTest, Setup, TestOperand, TraceId,
    TraceSpace, combine,
};

impl Setup {
    /// Whether the domain is revolved about `x = 0`. A PDE that can do that calls [`Form::revolve`].
    pub fn is_axisymmetric(&self) -> bool {
        self.symmetry.radius.is_some()
    }

    /// The tags of the sides on that axis.
    pub fn axis(&self) -> &[Tag] {
        &self.symmetry.axis
    }

    /// Those of the periodic sides.
    pub fn periodic_sides(&self) -> &[Tag] {
        &self.symmetry.periodic
    }

    /// Those of all other sides, which are the true boundary.
    pub fn walls(&self) -> BTreeSet<Tag> {
        let is_wall = |tag: &Tag| !self.axis().contains(tag) && !self.periodic_sides().contains(tag);
        self.domain().boundary_tags.iter().copied().filter(is_wall).collect()
    }

    /// Refuses an option that would put a condition on anything but [`Setup::walls`].
    pub fn check_walls(&self, on: &Given, tags: &[Tag]) -> Result<()> {
        for (others, what) in [(self.periodic_sides(), "is periodic"), (self.axis(), "lies on the axis")] {
            if let Some(&tag) = tags.iter().find(|tag| others.contains(tag)) {
                let side = self.boundary_label(tag);
                return Err(on.error(format!("`{side}` {what}, and so takes no condition; leave it out")));
            }
        }
        Ok(())
    }
}

impl Form<'_> {
    /// Declares that this test variable states a law `div F = S`, before any of its terms. On an axisymmetric domain those
    /// terms, the balances and the conditions on fluxes then get the factor `rho`, and no flux crosses the axis.
    pub fn revolve(&mut self, test: ScalarTest) {
        if self.setup.is_axisymmetric() {
            self.setup.linearisation.borrow_mut().is_revolved = true;
            self.revolved.push(test.0);
        }
    }

    /// `rho`, or 1 in the plane.
    pub fn radius(&self) -> Expr {
        self.setup.symmetry.radius.map_or(1.0.into(), |radius| Expr::x() / radius)
    }

    /// `rho / x`, or 0 in the plane.
    pub fn curvature(&self) -> f64 {
        self.setup.symmetry.radius.map_or(0.0, f64::recip)
    }

    /// Adds `(function / x, test)` to a [revolved](Self::revolve) equation, without dividing. In the plane it adds nothing.
    pub fn hoop(&mut self, function: &Expr, test: TestOperand) {
        let term = self.curvature() * function;
        if self.setup.is_axisymmetric() {
            self.as_given(|form| form.term(&term, test));
        }
    }

    /// States terms or conditions that have their factor `rho` already.
    pub fn as_given(&mut self, state: impl FnOnce(&mut Self)) {
        let revolved = std::mem::take(&mut self.revolved);
        state(self);
        self.revolved = revolved;
    }

    pub(crate) fn is_revolved(&self, test: TestOperand) -> bool {
        self.revolved.contains(&test.variable)
    }

    /// Whether a trace has the factor built in.
    pub(crate) fn has_radius(&self, TraceId(trace): TraceId) -> bool {
        !self.revolved.is_empty()
            && self.system.traces.get(trace).is_some_and(|own| own.space == TraceSpace::Flux)
    }

    pub(crate) fn measured(&self, value: impl IntoCoefficient, has_factor: bool) -> Coefficient {
        match (has_factor, has_factor.then(|| value.as_expression()).flatten()) {
            (false, _) => self.setup.coefficient(value),
            (true, Some(formula)) => self.setup.coefficient(formula * self.radius()),
            (true, None) => combine(
                [self.setup.coefficient(value), self.setup.coefficient(self.radius())],
                |[value, radius]| value * radius,
            ),
        }
    }

    pub(crate) fn close_axis(&mut self) {
        let axis = self.setup.axis();
        let is_in_term = |trace: &TraceId| self.system.edge_terms.iter().any(|term| term.trace == trace.0);
        let traces = (0..self.system.traces.len()).map(TraceId);
        let fluxes: Vec<TraceId> =
            traces.filter(|trace| self.has_radius(*trace) && is_in_term(trace)).collect();
        fluxes.into_iter().filter(|_| !axis.is_empty()).for_each(|flux| self.prescribe(axis, flux, 0.0));
    }
}
