//! Goals of the scalar PDEs, with every natural condition present.

use std::f64::consts::E;

use super::{Case, assert_close, assert_goal, last};

/// `u = exp(x + 2y)`, held at the bottom.
fn case(goal: &str) -> Case {
    Case::on_square(&format!(
        "plugin = 'convection-diffusion'
        diffusion = 0.5
        velocity = [2, 1]
        exact = 'exp(x + 2*y)'
        boundary = [
            {{ on = 'left', flux = 'exact' }},
            {{ on = 'top', neumann = 'exact' }},
            {{ on = 'right', robin = {{ c = 2 }} }},
        ]
        [goal]
        {goal}"
    ))
    .set("mesh.cells=4")
}

/// The integrals of `exp(x)` and of `exp(2y)` from 0 to 1.
const ALONG_X: f64 = E - 1.0;
const ALONG_Y: f64 = (E * E - 1.0) / 2.0;

#[test]
fn volume_goals_and_their_estimates_are_right() {
    assert_goal(&case("plugin = 'volume'\nweight = 'x'").run(), ALONG_Y, 1e-4);
    let gradient = case("plugin = 'volume'\nfield = 'sigma'\nweight = [3, 'x']");
    assert_goal(&gradient.run(), (3.0 * ALONG_X + 2.0) * ALONG_Y, 1e-4);
}

#[test]
fn each_boundary_quantity_and_its_estimate_are_right() {
    // As multiples of u on the right, where du/dn = u and b.n = 2.
    for (quantity, factor) in
        [("normal-derivative", 1.0), ("diffusive-flux", -0.5), ("total-flux", 1.5), ("value", 1.0)]
    {
        let goal = format!("plugin = 'boundary-flux'\non = 'right'\nquantity = '{quantity}'");
        assert_goal(&case(&goal).run(), factor * E * ALONG_Y, 1e-4);
    }
}

#[test]
fn the_default_flux_is_the_normal_derivative_on_a_held_boundary() {
    // The integral of x (1 - x) exp(x) is 3 - e.
    let goal = case("plugin = 'boundary-flux'\non = 'bottom'\nweight = 'x * (1 - x)'");
    assert_goal(&goal.run(), -2.0 * (3.0 - E), 1e-3);
}

#[test]
fn a_tensors_normal_derivative_is_along_the_conormal() {
    let goal = case("plugin = 'boundary-flux'\non = 'right'").set("pde.diffusion=[[2, 1], [0, 1]]");
    // (2 du/dx + du/dy) / 2 = 2 u.
    assert_close(last(&goal.run(), "goal_value"), 2.0 * E * ALONG_Y, 1e-4);
}
