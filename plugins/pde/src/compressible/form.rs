//! The ultraweak form, on each element, for each of the four equations and for each of `u_x`, `u_y` and `T` as `w`:
//!
//! ```text
//! -(F, grad v) + <fhat, v>                     = (S, v)
//! (sigma, tau) + (w, div tau) - <what, tau.n>  = 0
//! ```
//!
//! Euler's equations have only the first line. The unknown of the mass is the pressure: in a slow flow the density
//! would tell that only to `M^2`.

use hpdpg_sdk::mesh::{Tag, Topology};
use hpdpg_sdk::{
    Expr, FieldId, FieldRole, Form, NormalFactor, Setup, System, TraceId, TraceSpace, sum_without_noise,
};

use super::Flow;
use super::boundary::Condition;
use super::gas::{Gas, State};
use crate::calculus::{dot, is_zero, normal};

const EQUATIONS: [&str; 4] = ["mass", "momentum_x", "momentum_y", "energy"];

struct Variables {
    /// The pressure coefficient, the velocity and the temperature: one for each equation.
    unknowns: [FieldId; 4],
    fluxes: [TraceId; 4],
    /// The gradients and the continuous traces of the last three.
    smooth: Option<[([FieldId; 2], TraceId); 3]>,
}

pub fn state(setup: &Setup, flow: &Flow) -> System {
    let (gas, mut form) = (&flow.gas, Form::new(setup));
    form.system.length = flow.body.unit;
    let variables = Variables::declare(&mut form, gas);
    let [coefficient, u, v, temperature] = variables.unknowns;
    let state = gas.of_pressure(0.5 * coefficient.value(), [u.value(), v.value()], temperature.value());
    form.range(coefficient, [-2.0 * gas.pressure(), f64::INFINITY]);
    form.range(temperature, [0.0, f64::INFINITY]);

    let gradients = [0, 1, 2]
        .map(|at| [0, 1].map(|axis| variables.smooth.map_or(0.0.into(), |all| all[at].0[axis].value())));
    let axes = [[1.0, 0.0], [0.0, 1.0]].map(|axis| axis.map(Expr::constant));
    let fluxes =
        axes.each_ref().map(|axis| [gas.carried(&state, axis), gas.diffused(&state, &gradients, axis)]);
    for (at, name) in EQUATIONS.into_iter().enumerate() {
        let test = form.h1_test(&format!("v_{name}"));
        form.equation(variables.unknowns[at], test);
        for ([carried, diffused], slope) in fluxes.iter().zip(test.grad()) {
            form.term(&-(&carried[at] + &diffused[at]), slope);
        }
        form.edge(1.0, NormalFactor::One, variables.fluxes[at], test.value());
        if let Some(exact) = flow.exact.as_ref().filter(|_| flow.is_manufactured) {
            form.load(source(gas, exact, at), test.value());
        }
    }
    for (at, (sigma, trace)) in variables.smooth.into_iter().flatten().enumerate() {
        let tau = form.hdiv_test(&format!("tau_{}", EQUATIONS[at + 1]));
        form.dot(1.0, sigma, tau.value());
        form.divergence(1.0, variables.unknowns[at + 1], tau);
        form.edge_normal(-1.0, trace, tau);
    }

    let walls = || {
        flow.conditions.iter().filter_map(|(_, own)| match own {
            Condition::Wall { velocity, temperature } => Some((velocity, temperature)),
            _ => None,
        })
    };
    let has_work = walls().any(|(velocity, _)| !velocity.iter().all(is_zero));
    let has_heat = walls().any(|(_, temperature)| temperature.is_some());
    let heat = (has_work && has_heat).then(|| form.trace("flux of heat", TraceSpace::Flux));
    for (tags, condition) in &flow.conditions {
        variables.impose(&mut form, tags, condition, (gas, &state), heat);
        if let Condition::Open(opening) = condition {
            for tag in tags {
                for (name, limit) in opening.limits(gas, &state, straight_normal(setup, *tag)) {
                    form.limit(&[*tag], &name, limit);
                }
            }
        }
    }
    variables.offer(&mut form, gas, if has_work { heat } else { Some(variables.fluxes[3]) });
    variables.fields_of(&flow.initial).for_each(|(field, value)| form.initial(field, value));
    flow.exact
        .iter()
        .flat_map(|exact| variables.fields_of(exact))
        .for_each(|(field, value)| form.exact(field, value));
    form.parameter("mass_flux_x", &state.density * u.value());
    form.parameter("mass_flux_y", &state.density * v.value());
    form.parameter(System::IMPORTANCE, &flow.body.importance);
    if gas.transport.is_none() {
        form.parameter(
            System::WAVE_SPEED,
            dot(&state.velocity, &normal()) / gas.speed_of_sound(&state) - 1.0,
        );
    }
    form.parameter(
        "viscosity",
        gas.transport.as_ref().map_or(0.0.into(), |own| own.viscosity(&state.temperature)),
    );
    form.finish()
}

/// The outward normal of a side, if all its edges have the same.
fn straight_normal(setup: &Setup, tag: Tag) -> Option<[Expr; 2]> {
    let mesh = &setup.domain().mesh;
    let topology = Topology::new(mesh);
    let edges = topology.boundary().filter(|edge| edge.tag == Some(tag));
    let mut normals = edges.map(|edge| mesh.triangle(edge.left.triangle).normal(edge.left.side));
    let [x, y] = normals.next()?;
    normals.all(|own| (own[0] - x).hypot(own[1] - y) < 1e-6).then(|| [x.into(), y.into()])
}

/// `div F` of one equation.
fn source(gas: &Gas, exact: &State, equation: usize) -> Expr {
    let mut terms = Vec::new();
    for (axis, slope) in [([1.0, 0.0], Expr::dx as fn(&Expr) -> Expr), ([0.0, 1.0], Expr::dy)] {
        let axis = axis.map(Expr::constant);
        terms.push(slope(&gas.carried(exact, &axis)[equation]));
        terms.push(slope(&gas.diffused(exact, &exact.gradients(), &axis)[equation]));
    }
    sum_without_noise(&terms, exact.gradients().as_flattened())
}

impl Variables {
    fn declare(form: &mut Form, gas: &Gas) -> Self {
        let [u, v] = form.fields("velocity", FieldRole::Primary);
        let [temperature, coefficient] =
            ["temperature", "pressure_coefficient"].map(|name| form.field(name, FieldRole::Primary));
        let smooth = gas.transport.as_ref().map(|_| {
            [("gradient", "u_x"), ("gradient", "u_y"), ("temperature_gradient", "T")].map(
                |(gradient, name)| {
                    (
                        form.fields(gradient, FieldRole::Gradient),
                        form.trace(&format!("trace of {name}"), TraceSpace::Continuous),
                    )
                },
            )
        });
        let fluxes = EQUATIONS.map(|name| form.trace(&format!("flux of {name}"), TraceSpace::Flux));
        Self { unknowns: [coefficient, u, v, temperature], fluxes, smooth }
    }

    /// The fields that stand for a state which is given in `x` and `y`.
    fn fields_of(&self, state: &State) -> impl Iterator<Item = (FieldId, Expr)> + use<> {
        let values = std::iter::once(2.0 * &state.excess).chain(state.diffusing().map(Expr::clone));
        let gradients = self.smooth.into_iter().flatten().flat_map(|(sigma, _)| sigma);
        self.unknowns.into_iter().zip(values).chain(gradients.zip(state.gradients().into_iter().flatten()))
    }

    /// `heat` is the part of the flux of energy that is no work, if the walls have both.
    fn impose(
        &self,
        form: &mut Form,
        tags: &[Tag],
        condition: &Condition,
        (gas, inside): (&Gas, &State),
        heat: Option<TraceId>,
    ) {
        let [mass, x, y, energy] = self.fluxes;
        let traces = self.smooth.map(|all| all.map(|(_, trace)| trace));
        match (condition, traces) {
            (Condition::Open(opening), _) => {
                for (flux, value) in self.fluxes.into_iter().zip(opening.fluxes(gas, inside)) {
                    form.flux_condition(tags, flux, &value, &[]);
                }
                return;
            }
            (Condition::Wall { velocity, temperature }, Some([u, v, trace])) => {
                form.prescribe(tags, u, &velocity[0]);
                form.prescribe(tags, v, &velocity[1]);
                temperature.iter().for_each(|value| form.prescribe(tags, trace, value));
                let work = velocity
                    .iter()
                    .map(|part| part / gas.heat_capacity())
                    .zip([x, y])
                    .filter(|own| !is_zero(&own.0));
                if temperature.is_none() || heat.is_some() {
                    let conducted = heat.filter(|_| temperature.is_some()).map(|heat| (1.0.into(), heat));
                    form.couple(tags, energy, 0.0, work.chain(conducted));
                }
            }
            (_, Some([u, v, _])) => {
                form.slip(tags, [u, v], [x, y]);
                form.prescribe(tags, energy, 0.0);
            }
            (_, None) => {
                // The unknowns of the first component stand for the pressure.
                [x, y]
                    .into_iter()
                    .zip(normal())
                    .for_each(|(flux, part)| form.couple(tags, flux, 0.0, [(part, x)]));
                form.prescribe(tags, energy, 0.0);
            }
        }
        form.prescribe(tags, mass, 0.0);
    }

    /// The boundary quantities and the derived fields. `heat` is the trace that is a wall's flux of heat.
    fn offer(&self, form: &mut Form, gas: &Gas, heat: Option<TraceId>) {
        let ([mass, x, y, _], (sin, cos)) = (self.fluxes, gas.angle.sin_cos());
        for (name, along) in [("drag", [cos, sin]), ("lift", [-sin, cos])] {
            form.boundary_quantity(
                name,
                along.map(|part| 2.0 * part).into_iter().zip([x, y]).filter(|own| own.0 != 0.0),
            );
        }
        for ((name, flux), part) in [("force-x", x), ("force-y", y)].into_iter().zip(normal()) {
            form.boundary_quantity(name, [(1.0.into(), flux), (gas.pressure() * part, TraceId::ONE)]);
        }
        form.boundary_quantity("mass-flux", [(1.0, mass)]);
        heat.into_iter().for_each(|heat| form.boundary_quantity("heat-flux", [(gas.heat_capacity(), heat)]));

        let (Gas { gamma, mach, .. }, pressure) = (gas, gas.pressure());
        form.derived("pressure", &format!("{pressure:?} + pressure_coefficient / 2"));
        form.derived("density", &format!("pressure / {pressure:?} / temperature"));
        form.derived("mach", &format!("{mach:?} * sqrt((velocity_0^2 + velocity_1^2) / temperature)"));
        form.derived("entropy", &format!("temperature / density^{:?} - 1", gamma - 1.0));
        if let Some(transport) = &gas.transport {
            form.derived(
                "friction_coefficient",
                &format!("2 * {} * (gradient_1 - gradient_2)", transport.viscosity_as_text()),
            );
        }
    }
}
