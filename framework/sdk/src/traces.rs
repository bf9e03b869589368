//! Stating edge terms and boundary conditions as expressions in the traces.

use hpdpg_abi::WeightedTrace;
use hpdpg_expr::Variable;
use hpdpg_mesh::Tag;

use crate::nonlinear::Tangent;
use crate::{Error, Expr, FieldId, Form, NormalFactor, Result, TestOperand, TraceId, infer_structure};

/// The factor of each trace in a sum of multiples of traces.
pub(crate) fn trace_factors(function: &Expr) -> Result<Vec<(Expr, TraceId)>> {
    let Tangent { slopes, offset } = Tangent::new(function);
    if function.unknowns().iter().any(|&unknown| unknown < TraceId::FIRST) {
        Err(Error::input("it has a field, which lives inside the elements; on edges use its trace"))
    } else if offset.has_unknowns() || slopes.iter().any(|(slope, _)| slope.has_unknowns()) {
        Err(Error::input("it must be linear in the traces"))
    } else if offset.as_constant() != Some(0.0) {
        Err(Error::input("each of its summands needs a trace"))
    } else {
        Ok(slopes.into_iter().map(|(slope, FieldId(at))| (slope, TraceId(at - TraceId::FIRST))).collect())
    }
}

impl Form<'_> {
    /// Adds `<function, test>` on each element's boundary, for an expression that is linear in the
    /// [traces](TraceId::value). It may use the normal.
    pub fn edge_term(&mut self, function: &Expr, test: TestOperand) -> Result<()> {
        for (factor, trace) in trace_factors(function)? {
            // What multiplies the normal is then often constant, and needs no quadrature.
            let [by_x, by_y] = [Variable::Nx, Variable::Ny].map(|axis| factor.derivative(axis));
            let parts = if by_x.depends_on_normal() || by_y.depends_on_normal() || factor.is_piecewise() {
                vec![(factor, NormalFactor::One)]
            } else {
                let rest = factor.substitute(Variable::Nx, 0.0).substitute(Variable::Ny, 0.0);
                vec![(rest, NormalFactor::One), (by_x, NormalFactor::X), (by_y, NormalFactor::Y)]
            };
            for (part, normal) in parts.into_iter().filter(|(part, _)| part.as_constant() != Some(0.0)) {
                self.edge(part, normal, trace, test);
            }
        }
        Ok(())
    }

    /// Sets `trace = function` on the boundary edges with these tags, for an expression in other traces and in the fields.
    ///
    /// It may be nonlinear in the fields, and in the continuous trace of an unknown once that has all its terms.
    pub fn condition(&mut self, tags: &[Tag], trace: TraceId, function: &Expr) -> Result<()> {
        let unknowns = function.unknowns();
        if unknowns.contains(&(TraceId::FIRST + trace.0)) {
            return Err(Error::input(
                "a trace cannot be given in terms of itself; solve the condition for it",
            ));
        }
        let is_plain = unknowns.iter().all(|&at| at >= TraceId::FIRST && function.is_affine_in(at));
        let pairs = if is_plain { Vec::new() } else { self.fields_with_traces() };
        let field_of =
            |at: usize| pairs.iter().find(|pair| TraceId::FIRST + pair.1.0 == at).map(|pair| pair.0);
        let function = function.replace_unknowns(|at| field_of(at).map_or(Expr::unknown(at), FieldId::value));
        let mut couplings = Vec::new();
        for at in function.unknowns().into_iter().filter(|&at| at >= TraceId::FIRST) {
            if !function.is_affine_in(at) {
                let name = &self.system.traces[at - TraceId::FIRST].name;
                return Err(Error::input(format!(
                    "it must be linear in `{name}`, which is the value of no field"
                )));
            }
            let has_factor = self.has_radius(trace) && !self.has_radius(TraceId(at - TraceId::FIRST));
            let coefficient = self.measured(function.derivative_in(at), has_factor);
            couplings.push(WeightedTrace { coefficient, trace: at - TraceId::FIRST });
        }
        let rest =
            function.replace_unknowns(|at| if at < TraceId::FIRST { Expr::unknown(at) } else { 0.0.into() });
        self.flux_condition(tags, trace, &rest, &pairs);
        if let Some(condition) = self.system.conditions.last_mut() {
            condition.couplings.extend(couplings);
        }
        Ok(())
    }

    /// Offers an expression that is linear in the traces to boundary goals by name.
    pub fn quantity(&mut self, name: &str, function: &Expr) -> Result<()> {
        trace_factors(function).map(|terms| self.boundary_quantity(name, terms))
    }

    /// The structure of the terms so far.
    pub fn structure(&self) -> hpdpg_abi::Structure {
        infer_structure(&self.system, &self.setup.linearisation.borrow().equations, &self.setup.domain().mesh)
    }

    fn fields_with_traces(&self) -> Vec<(FieldId, TraceId)> {
        let pair =
            |own: &hpdpg_abi::Unknown| Some((FieldId(own.field), TraceId(own.gradient.into_option()?.trace)));
        self.structure().unknowns.iter().filter_map(pair).collect()
    }
}
