//! The ultraweak form, on each element:
//!
//! ```text
//! (sigma, tau) + (u, div tau) - <uhat, tau.n>            = 0
//! (A sigma - b u, grad v) + (c u, v) + <qhat, v>         = (f, v)
//! ```

use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Expr, FieldRole, Form, NormalFactor, Setup, System, TraceId, TraceSpace};

use super::Equation;
use super::boundary::{Condition, is_stiff};
use crate::calculus::{gradient, is_zero};

/// With `fixed_by`, `u` has mean zero on the pieces that touch none of those tags.
pub fn state(
    setup: &Setup,
    equation: &Equation,
    conditions: &[(Vec<Tag>, Condition)],
    fixed_by: Option<Vec<Tag>>,
) -> System {
    let mut form = Form::new(setup);
    let u = form.field("u", FieldRole::Primary);
    let sigma = form.fields("sigma", FieldRole::Gradient);
    let uhat = form.trace("uhat", TraceSpace::Continuous);
    let qhat = form.trace("qhat", TraceSpace::Flux);
    let (v, tau) = (form.h1_test("v"), form.hdiv_test("tau"));
    form.revolve(v);
    form.system.tests[v.0].scale *= equation.unit;
    form.system.traces[qhat.0].scale *= equation.unit;

    form.dot(1.0, sigma, tau.value());
    form.divergence(1.0, u, tau);
    form.edge_normal(-1.0, uhat, tau);

    let mut terms = vec![(equation.reaction.clone(), u, v.value())];
    for (([ax, ay], b), test) in equation.diffusion.tensor().into_iter().zip(&equation.velocity).zip(v.grad())
    {
        terms.extend([(ax, sigma[0], test), (ay, sigma[1], test), (-b, u, test)]);
    }
    for (coefficient, field, test) in terms.into_iter().filter(|term| !is_zero(&term.0)) {
        form.volume(coefficient, field, test);
    }
    form.edge(1.0, NormalFactor::One, qhat, v.value());
    form.load(&equation.source, v.value());
    form.hoop(&-&equation.hoop_source, v.value());

    for (tags, condition) in conditions {
        match condition {
            Condition::Essential(value) => form.prescribe(tags, uhat, value),
            Condition::LineValue(value) => form.line_value(tags, uhat, qhat, value),
            Condition::LineFlux { value, factor } => {
                form.line_flux(tags, qhat, &(value + factor * u.value()), &[(u, uhat)]);
            }
            Condition::Natural { value, factor }
                if !setup.is_axisymmetric() && is_stiff(setup.domain(), equation, tags, factor) =>
            {
                form.couple(tags, uhat, -(value / factor), [(1.0 / factor, qhat)]);
            }
            Condition::Natural { value, factor } => {
                form.couple(tags, qhat, value, (!is_zero(factor)).then_some((factor, uhat)));
            }
        }
    }
    if let Some(tags) = fixed_by {
        form.gauge(u, &tags);
    }
    if let Some(exact) = &equation.exact {
        form.exact(u, exact);
        sigma.into_iter().zip(gradient(exact)).for_each(|(field, value)| form.exact(field, value));
    }
    offer(&mut form, equation, uhat, qhat);
    form.finish()
}

/// What norms and goals may ask for.
fn offer(form: &mut Form, equation: &Equation, uhat: TraceId, qhat: TraceId) {
    form.parameter("diffusion", equation.diffusion.size());
    form.parameter("velocity_x", &equation.velocity[0]);
    form.parameter("velocity_y", &equation.velocity[1]);
    let (outflow, across, one, zero) =
        (equation.outflow(), equation.diffusion.across(), Expr::constant(1.0), Expr::constant(0.0));
    for (name, of_value, of_flux) in [
        ("normal-derivative", &outflow / &across, -1.0 / across),
        ("diffusive-flux", -outflow, one.clone()),
        ("total-flux", zero.clone(), one.clone()),
        ("value", one, zero),
    ] {
        let terms = [(of_value, uhat), (of_flux, qhat)];
        form.boundary_quantity(name, terms.into_iter().filter(|term| !is_zero(&term.0)));
    }
}
