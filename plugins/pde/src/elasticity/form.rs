//! The ultraweak form.
//!
//! The first-order system is `grad u = strain(stress) + skew(rotation)` and `-div stress = f`. Test row
//! `i` of the first with `tau_i` and of the second with `v_i`, and move every derivative onto the test
//! function. The values that this leaves on an element's boundary become unknowns, the traces:
//!
//! ```text
//! ((strain + skew)_i, tau_i) + (u_i, div tau_i) - <uhat_i, tau_i.n>  = 0
//! (stress_i, grad v_i) - <that_i, v_i>                               = (f_i, v_i)
//! (stress_xy - stress_yx, r)                                         = 0
//! ```
//!
//! Symmetry is an equation like the others. Were it built into the unknowns, the stress would lose half
//! an order in the scaled V-norm, since few symmetric polynomials are in equilibrium.
//!
//! About an axis the hoop stress `s` is one more field. It pulls on the radial equation with `s / x`, and its strain is `u_x / x`.

use hpdpg_sdk::{FieldRole, Form, NormalFactor, Setup, System, TraceSpace};

use super::Problem;
use super::boundary::{Condition, Kind};
use super::material::Material;

const AXES: [&str; 2] = ["x", "y"];

pub fn state(setup: &Setup, problem: &Problem) -> System {
    let Material { shear, kappa, across, unit, .. } = &problem.material;
    let mut form = Form::new(setup);

    // A field's role says which column of the history its error counts towards.
    let u: [_; 2] = form.fields("displacement", FieldRole::Primary);
    let stress: [[_; 2]; 2] = AXES.map(|_| form.fields("stress", FieldRole::Gradient));
    let rotation = form.field("rotation", FieldRole::Auxiliary);
    let uhat = AXES.map(|axis| form.trace(&format!("uhat_{axis}"), TraceSpace::Continuous));
    let traction = AXES.map(|axis| form.trace(&format!("that_{axis}"), TraceSpace::Flux));
    let v = AXES.map(|axis| form.h1_test(&format!("v_{axis}")));
    let tau = AXES.map(|axis| form.hdiv_test(&format!("tau_{axis}")));
    let r = form.l2_test("r");

    // With these scales, steel in pascals is solved as well as a material of modulus 1.
    stress.as_flattened().iter().for_each(|field| form.system.fields[field.0].scale *= unit);
    traction.iter().for_each(|trace| form.system.traces[trace.0].scale *= unit);
    [v[0], v[1], r].iter().for_each(|test| form.system.tests[test.0].scale *= unit);

    v.into_iter().for_each(|test| form.revolve(test));
    if setup.is_axisymmetric() {
        let (hoop, w) = (form.field("hoop_stress", FieldRole::Auxiliary), form.l2_test("w"));
        form.system.fields[hoop.0].scale *= unit;
        form.revolve(w);
        let trace = stress[0][0].value() + stress[1][1].value() + hoop.value();
        form.term(&((hoop.value() - kappa * trace) / shear), w.value());
        form.hoop(&-u[0].value(), w.value());
        form.hoop(&hoop.value(), v[0].value());
        (0..2).for_each(|i| form.volume(-kappa / shear, hoop, tau[i].value()[i]));
        problem.exact.iter().for_each(|exact| form.exact(hoop, &exact.hoop_stress));
        if !setup.axis().is_empty() {
            form.prescribe(setup.axis(), uhat[0], 0.0);
        }
    }

    for (i, j, sign) in [(0, 1, -1.0), (1, 0, 1.0)] {
        let (diagonal, off_diagonal) = (tau[i].value()[i], tau[i].value()[j]);
        form.volume((1.0 - kappa) / shear, stress[i][i], diagonal);
        form.volume(-kappa / shear, stress[j][j], diagonal);
        form.volume(1.0 / shear, stress[i][j], off_diagonal);
        form.volume(sign, rotation, off_diagonal);
        form.divergence(1.0, u[i], tau[i]);
        form.edge_normal(-1.0, uhat[i], tau[i]);

        form.dot(1.0, stress[i], v[i].grad());
        form.edge(-1.0, NormalFactor::One, traction[i], v[i].value());
        form.load(&problem.force[i], v[i].value());
        form.hoop(&-&problem.hoop_force[i], v[i].value());

        form.volume(-sign, stress[i][j], r.value());
    }

    for Condition { tags, kind, value } in &problem.conditions {
        match kind {
            Kind::Displacement => (0..2).for_each(|i| form.prescribe(tags, uhat[i], &value[i])),
            Kind::Traction => (0..2).for_each(|i| form.prescribe(tags, traction[i], &value[i])),
            Kind::Roller => form.slip(tags, uhat, traction),
        }
    }

    if let Some(exact) = &problem.exact {
        let fields = u.iter().chain(stress.as_flattened()).chain([&rotation]);
        let values = exact.displacement.iter().chain(exact.stress.as_flattened()).chain([&exact.rotation]);
        fields.zip(values).for_each(|(&field, value)| form.exact(field, value));
    }

    // The goal `boundary-flux` finds these by name, as `volume` finds the fields.
    for (name, traces) in [("traction", traction), ("displacement", uhat)] {
        for (axis, trace) in AXES.into_iter().zip(traces) {
            form.boundary_quantity(&format!("{name}-{axis}"), [(1.0, trace)]);
        }
    }
    let differences = format!("(stress_0 - stress_3)^2 + (stress_0 - {across})^2 + (stress_3 - {across})^2");
    form.derived("von_mises", &format!("sqrt(({differences}) / 2 + 0.75 * (stress_1 + stress_2)^2)"));
    form.finish()
}
