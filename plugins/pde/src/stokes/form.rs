//! The ultraweak form, on each element and for each component `i`, with `G = grad u`:
//!
//! ```text
//! (G_i, tau_i) + (u_i, div tau_i) - <uhat_i, tau_i.n>              = 0
//! ((mu (G + G^T) - p I + skew(a))_i, grad v_i) - <that_i, v_i>     = (f_i, v_i)
//! (tr G, q) + (a, r)                                               = 0
//! <uhat.n, 1>                                                      = 0
//! ```
//!
//! The asymmetry `a` is 0 in the exact solution. Without it the stress would be exactly symmetric, and
//! few such polynomials are in equilibrium: in the scaled V-norm `G` and `p` would lose half an order.

use hpdpg_sdk::{FieldRole, Form, NormalFactor, Setup, System, TraceSpace};

use super::Flow;
use super::boundary::{Condition, Kind};
use crate::calculus::normal;

const AXES: [&str; 2] = ["x", "y"];

pub fn state(setup: &Setup, flow: &Flow, conditions: &[Condition]) -> System {
    let mut form = Form::new(setup);
    let u: [_; 2] = form.fields("velocity", FieldRole::Primary);
    let gradient: [[_; 2]; 2] = AXES.map(|_| form.fields("gradient", FieldRole::Gradient));
    let pressure = form.field("pressure", FieldRole::Auxiliary);
    let asymmetry = form.field("asymmetry", FieldRole::Auxiliary);
    let uhat = AXES.map(|axis| form.trace(&format!("uhat_{axis}"), TraceSpace::Continuous));
    let traction = AXES.map(|axis| form.trace(&format!("that_{axis}"), TraceSpace::Flux));
    let v = AXES.map(|axis| form.h1_test(&format!("v_{axis}")));
    let tau = AXES.map(|axis| form.hdiv_test(&format!("tau_{axis}")));
    let (q, r) = (form.l2_test("q"), form.l2_test("r"));
    form.system.fields[pressure.0].scale *= flow.unit;
    form.system.fields[asymmetry.0].scale *= flow.unit;
    form.system.tests[r.0].scale *= flow.unit;

    form.volume(1.0, asymmetry, r.value());
    form.balance("mass", uhat);
    for (i, j, sign) in [(0, 1, -1.0), (1, 0, 1.0)] {
        form.system.tests[v[i].0].scale *= flow.unit;
        form.system.traces[traction[i].0].scale *= flow.unit;

        form.dot(1.0, gradient[i], tau[i].value());
        form.divergence(1.0, u[i], tau[i]);
        form.edge_normal(-1.0, uhat[i], tau[i]);

        form.dot(&flow.viscosity, gradient[i], v[i].grad());
        form.dot(&flow.viscosity, gradient.map(|row| row[i]), v[i].grad());
        form.volume(-1.0, pressure, v[i].grad()[i]);
        form.volume(sign, asymmetry, v[i].grad()[j]);
        form.edge(-1.0, NormalFactor::One, traction[i], v[i].value());
        form.load(&flow.force[i], v[i].value());

        form.volume(1.0, gradient[i][i], q.value());

        for Condition { tags, kind, value } in conditions {
            form.prescribe(tags, if *kind == Kind::Velocity { uhat[i] } else { traction[i] }, &value[i]);
        }
    }
    let open = conditions.iter().filter(|condition| condition.kind == Kind::Traction);
    form.gauge(pressure, &open.flat_map(|condition| condition.tags.clone()).collect::<Vec<_>>());

    if let Some(exact) = &flow.exact {
        let fields = u.iter().chain(gradient.as_flattened()).chain([&pressure]);
        let values = exact.velocity.iter().chain(exact.gradient.as_flattened()).chain([&exact.pressure]);
        fields.zip(values).for_each(|(&field, value)| form.exact(field, value));
        form.exact(asymmetry, 0.0);
    }
    for (name, traces) in [("traction", traction), ("velocity", uhat)] {
        for (axis, trace) in AXES.into_iter().zip(traces) {
            form.boundary_quantity(&format!("{name}-{axis}"), [(1.0, trace)]);
        }
        form.boundary_quantity(&format!("normal-{name}"), normal().into_iter().zip(traces));
    }
    form.finish()
}
