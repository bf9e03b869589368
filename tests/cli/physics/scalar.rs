//! `poisson` and `convection-diffusion`. Data are written out by hand where a sign is at stake,
//! since data derived from `exact` would share a mistake with the form.

use super::{Case, assert_close, assert_rates, column, last};

/// `u = exp(x) sin(2y + 1)` with `A = 1/2` and `b = (2, 1)`; on the right `du/dn = u`.
const CONVECTED: &str = "plugin = 'convection-diffusion'
diffusion = 0.5
velocity = [2, 1]
exact = 'exp(x) * sin(2*y + 1)'
source = 'exp(x) * (3.5 * sin(2*y + 1) + 2 * cos(2*y + 1))'
";

const BOUNDS: [(&str, f64); 2] = [("l2_error", 2e-4), ("h1_semi_error", 6e-4)];

/// The written condition on the right converges, and the derived one is the same.
#[track_caller]
fn holds_on_the_right(written: &str, derived: &str) {
    let case =
        |condition| Case::on_square(&format!("{CONVECTED}boundary = [{{ on = 'right', {condition} }}]"));
    case(written).converges(2, &BOUNDS);
    assert_close(last(&case(derived).run(), "l2_error"), last(&case(written).run(), "l2_error"), 1e-9);
}

#[test]
fn dirichlet_conditions_converge() {
    holds_on_the_right("dirichlet = 'e * sin(2*y + 1)'", "dirichlet = 'exact'");
}

#[test]
fn neumann_conditions_converge() {
    holds_on_the_right("neumann = '0.5 * e * sin(2*y + 1) * nx'", "neumann = 'exact'");
}

#[test]
fn total_flux_conditions_converge() {
    holds_on_the_right("flux = '1.5 * e * sin(2*y + 1)'", "flux = 'exact'");
}

#[test]
fn robin_conditions_converge() {
    holds_on_the_right(
        "robin = { c = '1 + y', g = '(1.5 + y) * e * sin(2*y + 1)' }",
        "robin = { c = '1 + y' }",
    );
}

#[test]
fn a_reaction_makes_a_neumann_problem_converge() {
    let case = Case::on_square(
        "plugin = 'poisson'
        reaction = 3
        exact = 'cos(pi*x) * cos(pi*y)'
        source = '(2*pi^2 + 3) * cos(pi*x) * cos(pi*y)'
        boundary = [{ on = 'all', neumann = 0 }]",
    );
    case.converges(1, &[("l2_error", 1e-2), ("h1_semi_error", 5e-2)]);
    case.converges(3, &[("l2_error", 2e-5), ("h1_semi_error", 1e-4)]);
}

#[test]
fn a_tensor_that_is_not_symmetric_converges() {
    Case::on_square(
        "plugin = 'poisson'
        diffusion = [[2, 1], [0.25, 1]]
        exact = 'exp(x + 2*y)'
        source = '-8.5 * exp(x + 2*y)'
        boundary = [{ on = 'right', neumann = '4 * exp(1 + 2*y)' }]",
    )
    .converges(2, &[("relative_error_u", 1e-4), ("relative_error_sigma", 2e-4)]);
}

#[test]
fn varying_coefficients_converge_with_derived_data() {
    Case::on_square(
        "plugin = 'convection-diffusion'
        diffusion = [['1 + x*y', '0.3*x'], ['0.2*y', '2 + sin(x)']]
        velocity = ['1 + x', 'x*y']
        reaction = 'exp(y)'
        exact = 'exp(x) * sin(2*y + 1)'
        boundary = [{ on = 'left', flux = 'exact' }, { on = 'top', neumann = 'exact' }]",
    )
    .converges(2, &BOUNDS);
}

#[test]
fn coefficients_by_region_converge_across_a_kink() {
    // The value and the flux are continuous at x = 0.
    let case = Case::new(
        "[mesh]
        outline = [[-1, 0], [1, 0], [1, 1], [-1, 1]]
        regions = [{ name = 'hard', points = [[0, 0], [1, 0], [1, 1], [0, 1]] }]
        [pde]
        plugin = 'poisson'
        diffusion = { hard = 10, all = 1 }
        source = 0
        exact = { hard = '0.1 * sinh(2*x) * cos(2*y)', all = 'sinh(2*x) * cos(2*y)' }",
    );
    let [coarse, fine] = [0.36, 0.18].map(|size| case.set(format!("mesh.size={size}")).run());
    assert_rates(&coarse, &fine, 2, &[("l2_error", 5e-4), ("h1_semi_error", 2e-3)]);
}

#[test]
fn unnamed_boundaries_hold_zero_without_an_exact_solution() {
    let torsion = Case::on_square("plugin = 'poisson'\nsource = 1\n[goal]\nplugin = 'volume'");
    // The integral of the square's torsion function, from its Fourier series.
    assert_close(last(&torsion.set("space.order=6").run(), "goal_value"), 0.035_144_253_738_8, 1e-5);
}

#[test]
fn patch_selection_raises_the_order_beside_natural_conditions() {
    let history = Case::on_square(&format!(
        "{CONVECTED}boundary = [
            {{ on = 'left', flux = 'exact' }},
            {{ on = 'right', robin = {{ c = 2 }} }},
            {{ on = 'all', neumann = 'exact' }},
        ]"
    ))
    .set("selection.plugin=patch")
    .set("adapt.cycles=4")
    .set("adapt.growth=1.5")
    .run();
    assert!(last(&history, "p_avg") > 5.0, "{:?}", column(&history, "p_avg"));
    assert!(last(&history, "h1_semi_error") < 1e-5, "{:?}", column(&history, "h1_semi_error"));
}
