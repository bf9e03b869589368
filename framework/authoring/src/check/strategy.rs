//! The checks of a selection, an anisotropy or a scheme. A cycle of adaptation refuses what is out of range or not finite.

use std::sync::Arc;

use hpdpg_abi::Value;
use hpdpg_adapt::{Cycle, Seconds, State};
use hpdpg_dpg::{Problem, Solution, Space, Triangulation};
use hpdpg_host::default_plugin;
use hpdpg_loader::{Kind, Setup};
use hpdpg_sdk::convert::mesh_to_data;

use super::{Miss, Report, Subject, Verdict};

pub(super) fn check(subject: &Subject, report: Report) {
    let (method, first) = (subject.experiment.method(), subject.experiment.first_state());
    let mut report = |name: &str, verdict| {
        report(&format!("{name}{}", if method.goal.is_some() { ", with a goal" } else { "" }), verdict);
    };
    let (lowest, highest) = (method.settings.min_order, method.settings.max_order);
    let elements = 0..first.orders.len();
    let mixed = elements.clone().map(|element| lowest + element % (highest - lowest + 1)).collect();
    for (name, orders) in [
        ("lowest order", vec![lowest; elements.len()]),
        ("highest order", vec![highest; elements.len()]),
        ("mixed orders", mixed),
    ] {
        let cycle = method.solve(State::first(first.mesh.clone(), orders, None));
        report(name, cycle.map_err(|error| subject.judge(error)).and_then(|cycle| adapt(subject, cycle)));
    }
    let zero = without_data(subject).map_err(|error| Miss::NotMade(error.to_string()));
    report("zero error", zero.and_then(|cycle| adapt(subject, cycle)));
}

fn adapt(subject: &Subject, cycle: Cycle) -> Verdict {
    let elements = cycle.state.orders.len();
    subject.experiment.method().advance(cycle).map_err(|error| subject.judge(error))?;
    Ok(match subject.plugin.kind() {
        Kind::Selection => format!("orders in range and values finite on {elements} elements"),
        Kind::Anisotropy => format!("shapes in range and values finite on {elements} elements"),
        _ => format!("from {elements} elements to a valid mesh of the same domain and tags"),
    })
}

/// The first cycle of the problem with no loads and no boundary data, whose solution and error are 0.
fn without_data(subject: &Subject) -> Result<Cycle, Box<dyn std::error::Error>> {
    let (method, state) = (subject.experiment.method(), subject.experiment.first_state().clone());
    let mut system = method.problem.system().clone();
    system.loads.clear();
    for condition in &mut system.conditions {
        condition.value = hpdpg_sdk::combine([], |[]| 0.0);
    }
    let norm = subject.registry.find(Kind::TestNorm, default_plugin(Kind::TestNorm).unwrap_or_default())?;
    let (options, mesh) =
        (norm.resolve_options(Value::Table(Default::default()))?, mesh_to_data(&state.mesh));
    let norm = norm.test_norm_with(
        &Setup { options: &options, constants: &[], functions: &[], tabulated: None, mesh: &mesh },
        &system,
        method.problem.structure(),
    )?;
    let problem = Arc::new(Problem::new(system, method.problem.structure().clone(), norm)?);
    let domain = Arc::new(Triangulation::glued(state.mesh.clone(), &method.pairings)?);
    let solution =
        Solution::new(Space::new(problem, domain, state.orders.clone(), method.settings.enrichment)?)?;
    let goals = method.estimate_goals(&solution, &mut 0.0)?;
    Ok(Cycle::new(state, solution, goals, Seconds::default()))
}
