//! `stokes`.

use std::f64::consts::E;

use super::{Case, assert_close, assert_goal, column, last};

/// With viscosity 2, `u = exp(x + 2y) (2, -1)` and `p = 3 exp(x + 2y)`; the force is written out.
const FLOW: &str = "plugin = 'stokes'
viscosity = 2
exact.velocity = ['2 * exp(x + 2*y)', '-exp(x + 2*y)']
exact.pressure = '3 * exp(x + 2*y)'
force = ['-17 * exp(x + 2*y)', '16 * exp(x + 2*y)']
";

/// `(2 mu du_x/dx - p, mu (du_x/dy + du_y/dx))`.
const OUTLET: &str = "boundary = [{ on = 'right', traction = ['5 * exp(1 + 2*y)', '6 * exp(1 + 2*y)'] }]\n";

const BOUNDS: [(&str, f64); 3] =
    [("relative_error_velocity", 1e-4), ("relative_error_gradient", 2e-4), ("relative_error_pressure", 5e-4)];

#[test]
fn a_closed_flow_converges_whatever_the_mean_of_the_exact_pressure() {
    Case::on_square(FLOW).converges(2, &BOUNDS);
}

#[test]
fn a_flow_with_a_traction_converges() {
    Case::on_square(&format!("{FLOW}{OUTLET}")).converges(2, &BOUNDS);
}

#[test]
fn a_varying_viscosity_converges_with_derived_data_in_the_graph_norm() {
    Case::on_square(&format!("{FLOW}boundary = [{{ on = 'top', traction = 'exact' }}]"))
        .set("pde.viscosity=1 + x*y")
        .set("pde.force=exact")
        .set("test_norm.plugin=graph")
        .converges(2, &BOUNDS);
}

#[test]
fn goals_of_a_flow_and_their_estimates_are_right() {
    let run = |rest: &str| Case::on_square(&format!("{FLOW}{rest}")).set("mesh.cells=8").run();
    let (along_x, along_y) = (E - 1.0, (E * E - 1.0) / 2.0);
    assert_goal(&run(&format!("{OUTLET}[goal]\nplugin = 'volume'\nweight = ['x', 0]")), 2.0 * along_y, 1e-5);
    // The pressure has mean zero here, so the weight's own mean drops out.
    let pressure = run("[goal]\nplugin = 'volume'\nfield = 'pressure'\nweight = 'x'");
    assert_goal(&pressure, 3.0 * (1.0 - 0.5 * along_x) * along_y, 1e-4);
    let drag = run("[goal]\nplugin = 'boundary-flux'\non = 'bottom'\nweight = 'x * (1 - x)'");
    assert_goal(&drag, -6.0 * (3.0 - E), 1e-5);
}

#[test]
fn a_shear_layer_is_resolved_by_stretched_elements_of_high_order() {
    let case = Case::shipped("experiments/stokes/layer.toml").set("adapt.cycles=6").set("adapt.growth=1.25");
    let [stretched, isotropic] = [case.run(), case.set("anisotropy.plugin=isotropic").run()];
    let error = last(&stretched, "relative_error_gradient");
    assert!(error < 1e-2, "{:?}", column(&stretched, "relative_error_gradient"));
    assert!(error < 0.2 * last(&isotropic, "relative_error_gradient"));
    assert!(last(&stretched, "p_max") > 2.0);
}

#[test]
fn what_enters_the_step_leaves_it() {
    let outflow = Case::shipped("experiments/stokes/step.toml")
        .set("goal.on=top")
        .set("goal.quantity=normal-velocity")
        .set("goal.weight=1")
        .set("adapt.cycles=2");
    // Each element conserves mass, so this holds while the flow itself is still a tenth off.
    assert_close(last(&outflow.run(), "goal_value"), 2.0 / 3.0, 1e-8);
}

#[test]
fn each_closed_piece_has_its_own_pressure_constant() {
    let history = Case::new(
        "[mesh]
        outline = [[0, 0], [3, 0], [3, 1], [0, 1]]
        sides = ['', 'outlet', '', '']
        slits = [{ points = [[1, 0], [1, 1]] }, { points = [[2, 0], [2, 1]] }]
        [pde]
        plugin = 'stokes'
        exact = { velocity = ['y^2', 'x^2'], pressure = '7 + x*y' }
        boundary = [{ on = 'outlet', traction = 'exact' }]",
    )
    .run();
    assert!(last(&history, "relative_error_pressure") < 1e-11);
}
