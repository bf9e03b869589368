//! The checks of a goal.

use hpdpg_abi::{Functional, TraceWeight};
use hpdpg_mesh::Topology;

use super::{Miss, Report, Subject, Verdict};

pub(super) fn check(subject: &Subject, report: Report) {
    let Some(goal) = &subject.experiment.method().goal else {
        return report("well-formed", Err(Miss::NotMade("the experiment has no goal".to_owned())));
    };
    report("well-formed", well_formed(subject, goal));
    report("finite", finite(subject));
}

fn well_formed(subject: &Subject, goal: &Functional) -> Verdict {
    let (method, first) = (subject.experiment.method(), subject.experiment.first_state());
    if goal.fields.is_empty() && goal.traces.is_empty() {
        return Err(Miss::Failed("it has no term".to_owned()));
    }
    let topology = Topology::new(&first.mesh);
    for TraceWeight { tags, .. } in &goal.traces {
        if tags.is_empty() {
            return Err(Miss::Failed("a term on the boundary names no tag".to_owned()));
        }
        if let Some(tag) = tags.iter().find(|&&tag| topology.boundary().all(|edge| edge.tag != Some(tag))) {
            return Err(Miss::Failed(format!("a term is on tag {tag}, which no boundary has")));
        }
    }
    method.check(first).map_err(|error| subject.judge(error))?;
    Ok(format!("terms on fields: {}, on traces: {}", goal.fields.len(), goal.traces.len()))
}

fn finite(subject: &Subject) -> Verdict {
    let cycle = subject.experiment.method().solve(subject.experiment.first_state().clone());
    let estimate = cycle.map_err(|error| subject.judge(error))?.goal;
    let estimate = estimate.ok_or_else(|| Miss::NotMade("the goal was not estimated".to_owned()))?;
    let (value, dwr) = (estimate.value, estimate.dwr);
    let found = format!("the value is {value:.6e} and its estimated error {dwr:.1e}");
    if ![value, dwr].iter().chain(&estimate.indicators).all(|number| number.is_finite()) {
        Err(Miss::Failed(format!("{found}, or an indicator is not finite")))
    } else if value == 0.0 && estimate.indicators.iter().all(|&indicator| indicator == 0.0) {
        Err(Miss::Failed("the value and every indicator are 0, which leaves nothing to adapt to".to_owned()))
    } else {
        Ok(found)
    }
}
