//! The ultraweak form, on each element and for each component `i`, with `G = grad u`:
//!
//! ```text
//! (G_i, tau_i) + (u_i, div tau_i) - <uhat_i, tau_i.n>              = 0
//! ((mu (G + G^T) - p I + skew(a))_i, grad v_i) - <that_i, v_i>
//!                                             + (rho G_i.u, v_i)   = (f_i, v_i)
//! (tr G, q) + (a, r)                                               = 0
//! <uhat.n, 1>                                                      = 0
//! ```
//!
//! The asymmetry `a` is 0 in the exact solution. Without it the stress would be exactly symmetric, and
//! few such polynomials are in equilibrium: in the scaled V-norm `G` and `p` would lose half an order.
//!
//! About an axis the radial equation gains the hoop stress `(2 mu u_x / x - p) / x`, in which `u_x / x` is `-tr G`, and the
//! divergence gains `u_x / x`.

use hpdpg_sdk::mesh::{Tag, Topology, UNTAGGED};
use hpdpg_sdk::{FieldId, FieldRole, Form, NormalFactor, Setup, System, TraceSpace};

use super::Flow;
use super::boundary::Condition;
use crate::calculus::{self, dot, is_zero, normal};

const AXES: [&str; 2] = ["x", "y"];

/// A domain that is this many times as long as it is wide is a film.
const SLENDER: f64 = 40.0;

/// The domain's unit, but `SLENDER width^2 / extent` for a film between walls. A film's pressure exceeds its shear
/// stress by `extent / width`, and with a longer unit the normal equations lose it to round-off. The form was tuned on
/// journal bearings with clearances of 1e-3 and 1e-4.
fn unit_of_length(setup: &Setup, conditions: &[(Vec<Tag>, Condition)]) -> f64 {
    let (mesh, unit) = (&setup.domain().mesh, setup.domain().length());
    let is_wall = |tag: Tag| {
        conditions
            .iter()
            .any(|(tags, condition)| matches!(condition, Condition::Velocity(_)) && tags.contains(&tag))
    };
    let topology = Topology::new(mesh);
    let walls = topology.boundary().filter(|edge| is_wall(edge.tag.unwrap_or(UNTAGGED)));
    let width = 2.0 * mesh.area() / walls.map(|edge| mesh.segment(edge.vertices).length()).sum::<f64>().abs();
    let share = SLENDER * width / mesh.extent();
    if share < 1.0 { unit.min(share * width) } else { unit }
}

pub fn state(setup: &Setup, flow: &Flow, conditions: &[(Vec<Tag>, Condition)]) -> System {
    let mut form = Form::new(setup);
    form.system.length = unit_of_length(setup, conditions);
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

    [v[0], v[1], q].into_iter().for_each(|test| form.revolve(test));
    let spreading = gradient[0][0].value() + gradient[1][1].value();
    form.hoop(&(-2.0 * &flow.viscosity * spreading - pressure.value()), v[0].value());
    form.hoop(&u[0].value(), q.value());
    if !setup.axis().is_empty() {
        form.prescribe(setup.axis(), uhat[0], 0.0);
    }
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
        form.term(
            &(&flow.density * dot(&gradient[i].map(FieldId::value), &u.map(FieldId::value))),
            v[i].value(),
        );
        form.load(&flow.force[i], v[i].value());
        form.hoop(&-&flow.hoop_force[i], v[i].value());

        form.volume(1.0, gradient[i][i], q.value());
    }
    for (tags, condition) in conditions {
        match condition {
            Condition::Velocity(value) => (0..2).for_each(|i| form.prescribe(tags, uhat[i], &value[i])),
            Condition::Traction(value) => (0..2).for_each(|i| form.prescribe(tags, traction[i], &value[i])),
            // What is left of the traction is `mu G^T n`, and `G^T n = d(-u_y, u_x)/ds + (tr G) n`.
            Condition::Outflow => form.as_given(|form| {
                let along = &flow.viscosity * form.radius();
                for (i, turned) in [(0, -&along), (1, along)] {
                    let hoop = -form.curvature() * &flow.viscosity * &normal()[i];
                    let couplings = [(turned, uhat[1 - i].slope()), (hoop, uhat[0])];
                    form.couple(tags, traction[i], 0.0, couplings.into_iter().filter(|own| !is_zero(&own.0)));
                }
            }),
            Condition::Slip => form.slip(tags, uhat, traction),
            Condition::Pressure(value) => form.normal_load(tags, uhat, traction, &-value),
        }
    }
    let open = conditions.iter().filter(|(_, condition)| condition.is_open());
    form.gauge(pressure, &open.flat_map(|(tags, _)| tags.clone()).collect::<Vec<_>>());

    for (i, value) in flow.initial.iter().flatten().enumerate() {
        form.initial(u[i], value);
        gradient[i]
            .into_iter()
            .zip(calculus::gradient(value))
            .for_each(|(field, slope)| form.initial(field, slope));
    }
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
