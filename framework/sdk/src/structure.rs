//! Reading a [`Structure`] off the terms of a system: for what a [`Form`](crate::Form) has not been told, and for
//! plugins that declare none.

use hpdpg_abi::{Gradient, Structure, Unknown, VolumeTerm};

use crate::{
    Derivative, FieldRole, Mesh, ScalarTest, System, TestOperand, TestSpace, TraceSpace, VectorTest, combine,
};

/// The structure of a system, given the pairs of a primary field and a test variable that are meant to belong
/// together.
///
/// An unknown gets an equation whose flux has its gradient: the one meant for it, or else the first. The rest get the
/// one meant for them, or else the first that is left. The mesh gives a point at which to see each diffusion's sign.
pub fn infer_structure(system: &System, meant: &[(usize, usize)], mesh: &Mesh) -> Structure {
    let primary = (0..system.fields.len()).filter(|&field| system.fields[field].role == FieldRole::Primary);
    let mut unknowns: Vec<Unknown> = Vec::new();
    for (must_diffuse, must_be_meant) in [(true, true), (true, false), (false, true), (false, false)] {
        for (field, test) in
            primary.clone().flat_map(|field| (0..system.tests.len()).map(move |test| (field, test)))
        {
            let is_taken = unknowns.iter().any(|known| known.field == field || known.test == test);
            let flux = trace_of(system, test, TraceSpace::Flux)
                .filter(|_| system.tests[test].space == TestSpace::H1);
            if is_taken || !(meant.contains(&(field, test)) || (flux.is_some() && !must_be_meant)) {
                continue;
            }
            let gradient = gradient_of(system, field, test);
            let diffuses =
                gradient.is_some_and(|own| own.fields.iter().any(|&field| is_in_flux(system, field, test)));
            if diffuses || !must_diffuse {
                let range = [f64::NEG_INFINITY, f64::INFINITY];
                unknowns.push(Unknown { field, test, flux: flux.into(), gradient: gradient.into(), range });
            }
        }
    }
    unknowns.sort_by_key(|unknown| unknown.field);
    let is_balance = |test: &usize| system.volume_terms.iter().all(|term| term.test.variable != *test);
    Structure {
        time_terms: unknowns.iter().map(|unknown| time_term(system, unknown, mesh)).collect(),
        unknowns: unknowns.into(),
        balances: in_space(system, TestSpace::L2).filter(is_balance).collect(),
        is_complex: false,
        is_revolved: false,
    }
}

fn in_space(system: &System, space: TestSpace) -> impl Iterator<Item = usize> {
    (0..system.tests.len()).filter(move |&test| system.tests[test].space == space)
}

fn terms(system: &System, field: usize, test: TestOperand) -> impl Iterator<Item = &VolumeTerm> {
    system.volume_terms.iter().filter(move |term| term.field == field && term.test == test)
}

/// The first trace of a space that a test variable meets.
fn trace_of(system: &System, test: usize, space: TraceSpace) -> Option<usize> {
    let traces = system.edge_terms.iter().filter(|term| term.test.variable == test).map(|term| term.trace);
    traces.into_iter().find(|&trace| system.traces.get(trace).is_some_and(|trace| trace.space == space))
}

fn is_in_flux(system: &System, field: usize, v: usize) -> bool {
    ScalarTest(v).grad().into_iter().any(|test| terms(system, field, test).count() > 0)
}

/// From the `tau` whose divergence meets the field. If that meets a whole stress, `v` picks the row.
fn gradient_of(system: &System, field: usize, v: usize) -> Option<Gradient> {
    let meets = |test: &usize| terms(system, field, VectorTest(*test).div()[0]).count() > 0;
    let test = in_space(system, TestSpace::HDiv).find(meets)?;
    let is_gradient = |term: &&VolumeTerm| {
        term.test.variable == test
            && term.test.derivative == Derivative::None
            && system.fields.get(term.field).is_some_and(|field| field.role == FieldRole::Gradient)
    };
    let mut fields: Vec<usize> =
        system.volume_terms.iter().filter(is_gradient).map(|term| term.field).collect();
    fields.sort_unstable();
    fields.dedup();
    if fields.len() > 2 {
        fields.retain(|&field| is_in_flux(system, field, v));
    }
    Some(Gradient {
        fields: fields.try_into().ok()?,
        test,
        trace: trace_of(system, test, TraceSpace::Continuous)?,
    })
}

/// `(du/dt, v)`, with the sign under which the equation's diffusion damps.
fn time_term(system: &System, unknown: &Unknown, mesh: &Mesh) -> VolumeTerm {
    let (point, region) = (mesh.triangle(0).point([0.3313, 0.3347]), mesh.regions[0]);
    let diagonal = |gradient: Gradient, tests: [TestOperand; 2]| -> f64 {
        let own = gradient.fields.into_iter().zip(tests).flat_map(|(field, test)| terms(system, field, test));
        own.filter_map(|term| term.coefficient.value_at(point, region).ok()).sum()
    };
    let diffusion =
        unknown.gradient.map_or(0.0, |gradient| diagonal(gradient, ScalarTest(unknown.test).grad()));
    let sign = if diffusion < 0.0 { -1.0 } else { 1.0 };
    VolumeTerm {
        coefficient: combine([], move |[]| sign),
        field: unknown.field,
        test: ScalarTest(unknown.test).value(),
    }
}
