//! The ultraweak form, on each element and for each unknown `u`. The second line is only for one whose
//! derivatives appear, and `sigma` takes their place in `F` and `S`.
//!
//! ```text
//! -(F, grad v) + <qhat, v> - (S, v)                = 0
//! (sigma, tau) + (u, div tau) - <uhat, tau.n>      = 0
//! ```
//!
//! In that form a pressure would be unstable, since nothing ties the trace of the mass flux to those of the velocity.
//! So `div (u, w) = 0` is stated as in `stokes`: `(sigma_u,x + sigma_w,y, q) = 0`, with a balance of `uhat` and `what`.

use hpdpg_sdk::{Expr, FieldId, FieldRole, Form, NormalFactor, Outflow, Setup, System, TraceId, TraceSpace};

use super::Law;
use super::boundary::{Condition, Stated};
use crate::calculus::{gradient, normal};
use crate::scalar::unit;

/// The trial variables of one unknown.
struct Variables {
    value: FieldId,
    /// There is none for the multiplier of `div (u, w) = 0`.
    flux: Option<TraceId>,
    /// The gradient and the continuous trace.
    smooth: Option<([FieldId; 2], TraceId)>,
}

pub fn state(setup: &Setup, law: &Law, conditions: &[Condition]) -> System {
    let mut form = Form::new(setup);
    let variables = declare(&mut form, law, conditions);
    let guess = |unknown: usize| {
        let [low, high] = law.ranges[unknown];
        law.initial[unknown]
            .clone()
            .unwrap_or_else(|| Stated::new(setup, conditions, unknown).mean().clamp(low, high).into())
    };
    let initial: Vec<Expr> = (0..law.count()).map(guess).collect();
    let in_fields = |expression: &Expr| {
        expression.replace_unknowns(|symbol| match symbol.checked_sub(law.count()) {
            None => variables[symbol].value.value(),
            Some(at) => variables[at / 2].smooth.map_or(0.0.into(), |(sigma, _)| sigma[at % 2].value()),
        })
    };
    for (unknown, (own, name)) in variables.iter().zip(law.names.unknowns()).enumerate() {
        form.range(own.value, law.ranges[unknown]);
        if let Some(qhat) = own.flux {
            let v = form.h1_test(&format!("v_{name}"));
            form.equation(own.value, v);
            form.revolve(v);
            let unit = equation_unit(setup, law, unknown, &initial);
            form.system.tests[v.0].scale *= unit;
            form.system.traces[qhat.0].scale *= unit;

            for (flux, test) in law.fluxes[unknown].iter().zip(v.grad()) {
                form.term(&-in_fields(flux), test);
            }
            form.edge(1.0, NormalFactor::One, qhat, v.value());
            form.term(&-in_fields(&law.sources[unknown]), v.value());
            form.hoop(&-&law.hoop_sources[unknown], v.value());
            form.boundary_quantity(&format!("flux-{name}"), [(1.0, qhat)]);
        } else if let Some((pair, factor)) = law.solenoidal(unknown)
            && let [Some(u), Some(w)] = pair.map(|at| variables[at].smooth)
        {
            let q = form.l2_test(&format!("v_{name}"));
            form.equation(own.value, q);
            form.revolve(q);
            form.dot(1.0, [u.0[0], w.0[1]], [q.value(); 2]);
            form.hoop(&variables[pair[0]].value.value(), q.value());
            if !setup.axis().is_empty() {
                form.prescribe(setup.axis(), u.1, 0.0);
            }
            form.balance(name, [u.1, w.1]);
            form.boundary_quantity(
                &format!("flux-{name}"),
                normal().map(|part| factor * part).into_iter().zip([u.1, w.1]),
            );
        }

        if let Some((sigma, uhat)) = own.smooth {
            let tau = form.hdiv_test(&format!("tau_{name}"));
            form.dot(1.0, sigma, tau.value());
            form.divergence(1.0, own.value, tau);
            form.edge_normal(-1.0, uhat, tau);
            form.boundary_quantity(&format!("value-{name}"), [(1.0, uhat)]);
        }

        for (field, value) in own.fields_of(&initial[unknown]) {
            form.initial(field, value);
        }
        // No step smooths a transported unknown, and a mean may send its waves the wrong way.
        if own.smooth.is_none() && law.initial[unknown].is_none() {
            form.initial(own.value, Stated::new(setup, conditions, unknown).extension());
        }
        for (field, value) in law.exact.iter().flat_map(|exact| own.fields_of(&exact[unknown])) {
            form.exact(field, value);
        }
    }
    let traces: Vec<_> = variables.iter().filter_map(|own| Some((own.value, own.smooth?.1))).collect();
    for Condition { unknown, tag, value, flux, .. } in conditions {
        let own = &variables[*unknown];
        let Some(qhat) = own.flux else { continue };
        let is_line = !setup.domain().boundary_tags.contains(tag);
        match value.as_ref().zip(own.smooth) {
            Some((value, (_, uhat))) if is_line => form.line_value(&[*tag], uhat, qhat, value),
            Some((value, (_, uhat))) => form.prescribe(&[*tag], uhat, value),
            None => {}
        }
        match flux {
            Some(flux) if is_line => form.line_flux(&[*tag], qhat, &in_fields(flux), &traces),
            Some(flux) => {
                let leaving = conditions.iter().filter(|other| {
                    other.tag == *tag && other.flux.is_none() && law.is_transported_alone(other.unknown)
                });
                let outflow = |&Condition { unknown, .. }: &Condition| {
                    Some(Outflow {
                        field: variables[unknown].value,
                        trace: variables[unknown].flux?,
                        flux: law.fluxes[unknown].each_ref().map(in_fields),
                    })
                };
                let outflows: Vec<_> = leaving.filter_map(outflow).collect();
                form.flux_condition_beside(&[*tag], qhat, &in_fields(flux), &traces, &outflows);
            }
            None => {}
        }
    }
    // Where nothing depends on an unknown's value, its mean is free.
    for unknown in (0..law.count()).filter(|&unknown| !law.has_value(unknown)) {
        let fixing = conditions.iter().filter(|condition| condition.has_value_of(unknown));
        let fixed_by: Vec<_> = fixing.map(|condition| condition.tag).collect();
        form.gauge(variables[unknown].value, &fixed_by);
    }
    form.finish()
}

/// The values come first among the fields, in the user's order.
fn declare(form: &mut Form, law: &Law, conditions: &[Condition]) -> Vec<Variables> {
    let names = law.names.unknowns();
    let values: Vec<_> = names.iter().map(|name| form.field(name, FieldRole::Primary)).collect();
    let variables = values.into_iter().zip(names).enumerate().map(|(unknown, (value, name))| {
        let smooth = law.has_gradient(unknown).then(|| {
            let sigma = form.fields(&format!("grad_{name}"), FieldRole::Gradient);
            (sigma, form.trace(&format!("trace of {name}"), TraceSpace::Continuous))
        });
        let is_multiplier = law.solenoidal(unknown).is_some()
            && conditions.iter().all(|own| own.unknown != unknown || own.flux.is_none());
        let flux = (!is_multiplier).then(|| form.trace(&format!("flux of {name}"), TraceSpace::Flux));
        Variables { value, flux, smooth }
    });
    variables.collect()
}

impl Variables {
    /// The fields that stand for this function.
    fn fields_of(&self, function: &Expr) -> Vec<(FieldId, Expr)> {
        let derivatives =
            self.smooth.into_iter().flat_map(|(sigma, _)| sigma.into_iter().zip(gradient(function)));
        std::iter::once((self.value, function.clone())).chain(derivatives).collect()
    }
}

/// The unit of an unknown's equation, from its diffusion and its speed at the initial guess.
fn equation_unit(setup: &Setup, law: &Law, unknown: usize, initial: &[Expr]) -> f64 {
    let samples = setup.domain().samples();
    let slope = |axis: usize, symbol| {
        let slope = law.evaluated(&law.fluxes[unknown][axis].derivative_in(symbol), initial);
        slope
            .as_constant()
            .filter(|slope| slope.is_finite())
            .map_or_else(|| samples.largest(&slope), f64::abs)
    };
    let [by_x, by_y] = law.derivatives(unknown);
    let diffusion = 0.5 * (slope(0, by_x) + slope(1, by_y));
    unit(setup.domain(), diffusion, slope(0, unknown).hypot(slope(1, unknown)))
}
