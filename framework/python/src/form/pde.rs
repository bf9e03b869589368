//! A PDE from its record.

use std::collections::BTreeSet;

use hpdpg_abi::{Outcome, PdeBox, SetupRef};
use hpdpg_mesh::Tag;
use hpdpg_sdk::export::pde_from;
use hpdpg_sdk::{
    Boundaries, Complex, Derivative, Error, Expr, FieldId, FieldRole, Form, Result, Setup, System,
    TestOperand, TraceId, TraceSpace,
};
use pyo3::prelude::*;

use super::{Declaration, Plain, Record, Statement, inside};
use crate::plugin::Instance;
use crate::services::Session;

/// A variable's number, and one of its components.
type Scalar = (usize, usize);

/// A test variable's number, its copy, a component of that, and 0, or 1 or 2 for a derivative.
type Operand = (usize, usize, usize, usize);

#[derive(FromPyObject)]
enum Subject {
    #[pyo3(from_item_all)]
    Volume { volume: Operand },
    #[pyo3(from_item_all)]
    Edges { edges: Operand },
    #[pyo3(from_item_all)]
    Condition { on: Plain, trace: Scalar },
    #[pyo3(from_item_all)]
    Exact { exact: Scalar },
    #[pyo3(from_item_all)]
    Initial { initial: Scalar },
    #[pyo3(from_item_all)]
    Quantity { quantity: String },
    #[pyo3(from_item_all)]
    Parameter { parameter: String },
}

/// Calls the function, and configures the PDE that it states.
pub fn pde(instance: &Instance, host: &SetupRef<'_>, is_complex: bool) -> Outcome<PdeBox> {
    let record = instance
        .call(Session::default(), |object, _| object.call_method0("state")?.extract::<Record<Subject>>());
    Outcome::from(record)
        .and_then(|record| pde_from(host, move |setup| Builder::new(setup, &record, is_complex).state()))
}

struct Builder<'a> {
    setup: &'a Setup,
    record: &'a Record<Subject>,
    form: Form<'a>,
    /// 2 if every variable has an imaginary part, and else 1.
    parts: usize,
    /// For each variable, the system's index of each real part, and then of each imaginary part.
    indices: Vec<Vec<usize>>,
}

impl<'a> Builder<'a> {
    fn new(setup: &'a Setup, record: &'a Record<Subject>, is_complex: bool) -> Self {
        let (mut form, parts) = (Form::new(setup), 1 + usize::from(is_complex));
        if is_complex {
            form.declare_complex();
        }
        let mut declare = |Declaration { name, kind, .. }: &Declaration| match kind.as_str() {
            "primary" => form.field(name, FieldRole::Primary).0,
            "gradient" => form.field(name, FieldRole::Gradient).0,
            "auxiliary" => form.field(name, FieldRole::Auxiliary).0,
            "trace" => form.trace(name, TraceSpace::Continuous).0,
            "flux" => form.trace(name, TraceSpace::Flux).0,
            "H1" => form.h1_test(name).0,
            "L2" => form.l2_test(name).0,
            _ => form.hdiv_test(name).0,
        };
        let indices = record
            .variables
            .iter()
            .map(|own| (0..parts * own.count).map(|_| declare(own)).collect())
            .collect();
        Self { setup, record, form, parts, indices }
    }

    fn state(mut self) -> Result<System> {
        let variables: Vec<_> = (0..self.indices.len()).map(|variable| self.components(variable)).collect();
        let mut statements = self.record.evaluate(self.setup, &variables)?;
        // A condition needs to know what the terms make of the traces.
        statements.sort_by_key(|(statement, _)| matches!(statement.about, Subject::Condition { .. }));
        for (statement, value) in statements {
            let tags = self.tags(statement)?;
            let add = |builder: &mut Self| match builder.parts {
                1 if !value.is_real() => {
                    Err(Error::input("it is complex, which needs `@hpdpg.pde(..., complex=True)`"))
                }
                parts => (0..parts).try_for_each(|part| builder.add(&statement.about, &tags, &value, part)),
            };
            add(&mut self).map_err(|error| statement.blame(error))?;
        }
        self.offer_traces()?;
        Ok(self.form.finish())
    }

    fn is_trace(&self, variable: usize) -> bool {
        ["trace", "flux"].contains(&self.record.variables[variable].kind.as_str())
    }

    fn index(&self, (variable, component): Scalar, part: usize) -> usize {
        self.indices[variable][part * self.record.variables[variable].count + component]
    }

    fn components(&self, variable: usize) -> Vec<Complex> {
        let value = |component, part| match self.is_trace(variable) {
            _ if part == self.parts => Expr::constant(0.0),
            true => TraceId(self.index((variable, component), part)).value(),
            false => FieldId(self.index((variable, component), part)).value(),
        };
        (0..self.record.variables[variable].count)
            .map(|at| Complex::new(value(at, 0), value(at, 1)))
            .collect()
    }

    /// Adds the real or the imaginary part of a statement.
    fn add(&mut self, subject: &Subject, tags: &[Tag], whole: &Complex, part: usize) -> Result<()> {
        let value = whole.parts()[part];
        let operand = |&(variable, copy, component, derivative): &Operand| TestOperand {
            variable: self.index((variable, copy), part),
            component,
            derivative: [Derivative::None, Derivative::X, Derivative::Y][derivative],
        };
        match subject {
            Subject::Edges { edges } => return self.form.edge_term(value, operand(edges)),
            Subject::Condition { trace, .. } => {
                return self.form.condition(tags, TraceId(self.index(*trace, part)), value);
            }
            Subject::Quantity { quantity } => return self.form.quantity(quantity, value),
            Subject::Volume { volume } => self.form.term(value, operand(volume)),
            Subject::Exact { exact } => self.form.exact(FieldId(self.index(*exact, part)), value),
            Subject::Initial { initial } => self.form.initial(FieldId(self.index(*initial, part)), value),
            Subject::Parameter { parameter } if part == 0 => self.form.parameter(parameter, value),
            Subject::Parameter { .. } => {}
        }
        inside(whole).map(drop)
    }

    /// The sides of a condition. `all` leaves out those that a condition on the same unknown names.
    fn tags(&self, statement: &Statement<Subject>) -> Result<Vec<Tag>> {
        let Subject::Condition { on, trace } = &statement.about else { return Ok(Vec::new()) };
        if let Boundaries::Tags(tags) = statement.sides(self.setup, on)? {
            return Ok(tags);
        }
        let (own, mut rest): (_, BTreeSet<Tag>) =
            (self.index(*trace, 0), self.setup.domain().boundary_tags.clone());
        let partner = self.partner(own);
        for other in &self.record.statements {
            if let Subject::Condition { on, trace } = &other.about
                && [Some(own), partner].contains(&Some(self.index(*trace, 0)))
                && let Boundaries::Tags(tags) = other.sides(self.setup, on)?
            {
                rest.retain(|tag| !tags.contains(tag));
            }
        }
        Ok(rest.into_iter().collect())
    }

    /// The flux that goes with a continuous trace, or the other way round. If the terms do not tell, the order of
    /// declaration does.
    fn partner(&self, trace: usize) -> Option<usize> {
        let pair =
            |own: &hpdpg_abi::Unknown| Some((own.gradient.into_option()?.trace, own.flux.into_option()?));
        let mut pairs: Vec<_> = self.form.structure().unknowns.iter().filter_map(pair).collect();
        let unpaired = |space| -> Vec<usize> {
            let traces = self.form.system.traces.iter().enumerate().filter(|(_, own)| own.space == space);
            traces
                .map(|(at, _)| at)
                .filter(|&at| pairs.iter().all(|pair| pair.0 != at && pair.1 != at))
                .collect()
        };
        let [values, fluxes] = [TraceSpace::Continuous, TraceSpace::Flux].map(unpaired);
        pairs.extend(values.into_iter().zip(fluxes));
        pairs
            .into_iter()
            .find_map(|(value, flux)| (trace == value).then_some(flux).or((trace == flux).then_some(value)))
    }

    /// Offers each flux and then each continuous trace to goals, unless a quantity has its name.
    fn offer_traces(&mut self) -> Result<()> {
        let mut traces: Vec<usize> =
            (0..self.indices.len()).filter(|&variable| self.is_trace(variable)).collect();
        traces.sort_by_key(|&variable| self.record.variables[variable].kind != "flux");
        for variable in traces {
            let Declaration { name, count, .. } = &self.record.variables[variable];
            for (at, value) in self.components(variable).iter().enumerate() {
                let name = if *count == 1 { name.clone() } else { format!("{name}_{at}") };
                if self.form.system.boundary_quantities.iter().all(|own| own.name != name) {
                    value.parts()[..self.parts]
                        .iter()
                        .try_for_each(|part| self.form.quantity(&name, part))?;
                }
            }
        }
        Ok(())
    }
}
