//! The checks of a PDE.

use std::sync::Arc;

use hpdpg_dpg::{Solution, Space, Triangulation};
use hpdpg_mesh::Mesh;

use super::linearisation::Site;
use super::{Miss, Report, Subject, Verdict, consistency};

const ORDERS: [usize; 3] = [1, 2, 3];

/// How far the rate between two meshes may fall short of `p + 1`.
const SHORTFALL: f64 = 0.2;

/// The mesh is refined until the rate shows, but not beyond this many triangles.
const MAX_TRIANGLES: usize = 8192;

/// An error below this share of the solution, both in the fields' own units, is round-off.
const ROUND_OFF: f64 = 1e-10;

pub(super) fn check(subject: &Subject, report: Report) {
    let method = subject.experiment.method();
    let linearised = method.nonlinear.as_ref().map(|nonlinear| {
        let site = Site::new(subject, nonlinear)?;
        report("linearisation", site.check(subject));
        site.problem()
    });
    let linearised = match linearised.transpose() {
        Ok(linearised) => linearised,
        Err(error) => return report("linearisation", Err(subject.judge(error))),
    };
    let system = linearised.as_ref().unwrap_or(&method.problem).system();
    let mesh = &subject.experiment.first_state().mesh;
    let verdicts = [
        ("volume terms", consistency::volume_terms(system, mesh)),
        ("edge terms", consistency::edge_terms(system, mesh)),
        ("boundary conditions", consistency::conditions(system, mesh)),
    ];
    let is_wrong = verdicts.iter().any(|(_, verdict)| matches!(verdict, Err(Miss::Failed(_))));
    verdicts.into_iter().for_each(|(name, verdict)| report(name, verdict));
    let pointless = || Miss::NotMade("the exact solution must satisfy the form first".to_owned());
    report("rate p + 1", if is_wrong { Err(pointless()) } else { rates(subject) });
}

fn rates(subject: &Subject) -> Verdict {
    let mut found = Vec::new();
    for order in ORDERS {
        found.extend(rate(subject, order)?.map(|rate| format!("{rate:.2} at p = {order}")));
    }
    if found.is_empty() {
        return Err(Miss::NotMade(
            "every error is round-off; use a solution that is no polynomial".to_owned(),
        ));
    }
    Ok(format!("the slowest field's L2 error falls at the rate {}", found.join(", ")))
}

/// The least rate of a field under uniform refinement, unless every error is round-off.
fn rate(subject: &Subject, order: usize) -> Result<Option<f64>, Miss> {
    let mut mesh = subject.experiment.first_state().mesh.clone();
    let mut miss = Miss::NotMade(format!("the mesh needs at most {} triangles", MAX_TRIANGLES / 4));
    let mut coarse = None;
    while 4 * mesh.triangles.len() <= MAX_TRIANGLES {
        let before = coarse.map_or_else(|| errors(subject, &mesh, order), Ok)?;
        mesh = mesh.refined();
        let after = errors(subject, &mesh, order)?;
        let measured = before.iter().zip(&after).filter(|(_, after)| after.1 > ROUND_OFF);
        let rates = measured.map(|(before, after)| (after.0, (before.1 / after.1).log2()));
        let Some((field, rate)) = rates.min_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(None) };
        if rate >= order as f64 + 1.0 - SHORTFALL {
            return Ok(Some(rate));
        }
        let cause = format!(
            "at p = {order} the error of `{field}` falls at the rate {rate:.2}, not {}, on {} triangles; either \
             the form is unstable, or the exact solution is too rough for this check",
            order + 1,
            mesh.triangles.len()
        );
        // An example must be smooth, but a user's problem may well have a layer or a singularity.
        miss = if subject.is_example { Miss::Failed(cause) } else { Miss::NotMade(cause) };
        coarse = Some(after);
    }
    Err(miss)
}

/// The L2 error of each named field that has an exact solution, relative to the largest field.
fn errors<'s>(subject: &Subject<'s>, mesh: &Mesh, order: usize) -> Result<Vec<(&'s str, f64)>, Miss> {
    let (method, orders) = (subject.experiment.method(), vec![order; mesh.triangles.len()]);
    let domain = Arc::new(Triangulation::new(mesh.clone()));
    let errors = Space::new(method.problem.clone(), domain, orders, method.settings.enrichment)
        .and_then(|space| match &method.nonlinear {
            Some(nonlinear) => nonlinear.solve(&space, None)?.errors(),
            None => Solution::new(space)?.errors(),
        })
        .map_err(|error| subject.judge(error))?;
    let system = method.problem.system();
    let (mut scaled, mut size) = (Vec::new(), f64::MIN_POSITIVE);
    for (name, fields) in system.field_groups() {
        let unit = system.fields[fields.start].scale;
        let Some(error) = errors.of_fields(fields) else { continue };
        scaled.push((name, error.l2 / unit));
        size = size.max(error.exact_l2 / unit);
    }
    if scaled.is_empty() {
        return Err(consistency::without_exact(&system.fields[0].name));
    }
    Ok(scaled.into_iter().map(|(name, error)| (name, error / size)).collect())
}
