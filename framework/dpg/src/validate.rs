//! Checks that what plugins state refers to variables that exist, and in ways their spaces allow.

use hpdpg_abi::{
    Derivative, Functional, SideOperand, Square, Structure, System, TestOperand, TestSpace, TraceSpace,
};

use crate::{Origin, Result};

type Verdict = std::result::Result<(), String>;

pub(crate) fn system(system: &System) -> Result<()> {
    variables(system)
        .and_then(|()| terms(system))
        .and_then(|()| conditions(system))
        .map_err(|why| Origin::Pde.fault(why))
}

pub(crate) fn structure(system: &System, structure: &Structure) -> Result<()> {
    let (mut fields, mut traces, mut tests) = (Vec::new(), Vec::new(), structure.balances.to_vec());
    for unknown in &structure.unknowns {
        let gradient = unknown.gradient.into_option();
        fields.extend(gradient.iter().flat_map(|own| own.fields).chain([unknown.field]));
        traces.extend(gradient.iter().map(|own| own.trace).chain(unknown.flux.into_option()));
        tests.extend(gradient.iter().map(|own| own.test).chain([unknown.test]));
    }
    let lists = [
        ("field", fields, system.fields.len()),
        ("trace", traces, system.traces.len()),
        ("test variable", tests, system.tests.len()),
    ];
    let indices = lists
        .into_iter()
        .try_for_each(|(what, list, count)| list.into_iter().try_for_each(|at| exists(what, at, count)));
    indices.map_err(|why| Origin::Pde.fault(format!("in its structure, {why}")))
}

pub(crate) fn squares(system: &System, squares: &[Square]) -> Result<()> {
    let mut summands = squares.iter().flat_map(|square| &square.summands);
    summands.try_for_each(|summand| operand(system, summand.test)).map_err(|why| Origin::TestNorm.fault(why))
}

pub(crate) fn functional(system: &System, functional: &Functional) -> Result<()> {
    let fields =
        functional.weighed_fields().try_for_each(|field| exists("field", field, system.fields.len()));
    let mut traces = functional.traces.iter().filter(|term| term.is_of_trace());
    let traces = traces.try_for_each(|term| exists("trace", term.trace, system.traces.len()));
    fields.and(traces).map_err(|why| Origin::Goal.fault(why))
}

fn require(holds: bool, why: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(why()) }
}

fn exists(what: &str, index: usize, count: usize) -> Verdict {
    require(index < count, || format!("a term uses {what} {index}, but the system has {count}"))
}

fn operand(system: &System, operand: TestOperand) -> Verdict {
    exists("test variable", operand.variable, system.tests.len())?;
    let test = &system.tests[operand.variable];
    require(operand.component < test.space.components(), || {
        format!("`{}` has no component {}", test.name, operand.component)
    })?;
    require(test.space != TestSpace::L2 || operand.derivative == Derivative::None, || {
        format!("`{}` is in L2 and has no derivative", test.name)
    })
}

fn underived(system: &System, test: TestOperand, place: &str) -> Verdict {
    operand(system, test)?;
    require(test.derivative == Derivative::None, || {
        format!("{place} takes a derivative of `{}`", system.tests[test.variable].name)
    })
}

fn variables(system: &System) -> Verdict {
    require(!system.fields.is_empty() && !system.traces.is_empty() && !system.tests.is_empty(), || {
        "a system needs a field, a trace and a test variable".to_owned()
    })?;
    let scales = (system.fields.iter().map(|field| field.scale))
        .chain(system.traces.iter().map(|trace| trace.scale))
        .chain(system.tests.iter().map(|test| test.scale));
    scales.chain([system.length]).try_for_each(|scale| {
        require(scale > 0.0 && scale.is_finite(), || format!("a scale is {scale}, not a positive number"))
    })
}

fn terms(system: &System) -> Verdict {
    for term in &system.volume_terms {
        exists("field", term.field, system.fields.len())?;
        operand(system, term.test)?;
    }
    for term in &system.edge_terms {
        exists("trace", term.trace, system.traces.len())?;
        underived(system, term.test, "an edge term")?;
    }
    system.loads.iter().try_for_each(|load| operand(system, load.test))?;
    system.gauges.iter().try_for_each(|gauge| exists("field", gauge.field, system.fields.len()))?;
    for (index, field) in system.fields.iter().enumerate() {
        let used = system.volume_terms.iter().any(|term| term.field == index);
        require(used, || format!("the field `{}` is in no term", field.name))?;
    }
    for (index, trace) in system.traces.iter().enumerate() {
        let mut couplings = system.conditions.iter().flat_map(|condition| &condition.couplings);
        let is_coupled = trace.space == TraceSpace::Flux && couplings.any(|coupling| coupling.trace == index);
        let used = is_coupled || system.edge_terms.iter().any(|term| term.trace == index);
        require(used, || format!("the trace `{}` is in no term", trace.name))?;
    }
    Ok(())
}

fn conditions(system: &System) -> Verdict {
    for condition in &system.conditions {
        exists("trace", condition.trace, system.traces.len())?;
        for coupling in &condition.couplings {
            let other = match coupling.operand() {
                SideOperand::Trace(trace) | SideOperand::Slope(trace) => trace,
                SideOperand::Field(field) => {
                    exists("field", field, system.fields.len())?;
                    continue;
                }
            };
            exists("trace", other, system.traces.len())?;
            let other = &system.traces[other];
            require(coupling.slope_of().is_none() || other.space == TraceSpace::Continuous, || {
                format!("a condition takes the slope of `{}`, which is not continuous", other.name)
            })?;
        }
    }
    Ok(())
}
