//! The stock plugin `elasticity`.

use super::{Case, assert_close, assert_goal, column, last};

/// `u = exp(x + 2y) (1, 1)` with `mu = 1`; `lambda` is 1 in plane strain and 2/3 in plane stress.
fn block(plane: &str, lambda: &str, rest: &str) -> Case {
    Case::on_square(&format!(
        "plugin = 'elasticity'
        plane = '{plane}'
        young = '2.5 * k'
        poisson = 0.25
        exact = ['w', 'w']
        force = ['-k * (8 + 3*lambda) * w', '-k * (11 + 6*lambda) * w']
        boundary = [{{ on = 'right', traction = ['k * (2 + 3*lambda) * w', 'k * 3 * w'] }}]
        [constants]
        k = 1
        lambda = '{lambda}'
        [functions]
        w = 'exp(x + 2*y)'
        {rest}"
    ))
}

const BOUNDS: [(&str, f64); 2] = [("relative_error_displacement", 1e-4), ("relative_error_stress", 2e-4)];

#[test]
fn plane_strain_and_plane_stress_converge() {
    block("strain", "1", "").converges(2, &BOUNDS);
    block("stress", "2/3", "").converges(2, &BOUNDS);
}

#[test]
fn a_graded_material_converges_with_derived_data() {
    let case = Case::shipped("examples/elasticity/smooth.toml").set("adapt.cycles=0");
    case.converges(3, &[("relative_error_displacement", 2e-5), ("relative_error_stress", 4e-5)]);
}

#[test]
fn steel_in_pascals_is_solved_as_well_as_a_modulus_of_one() {
    let [plain, steel] =
        ["1", "8e10"].map(|k| block("strain", "1", "").set(format!("constants.k={k}")).run());
    for (name, _) in BOUNDS {
        assert_close(last(&steel, name), last(&plain, name), 1e-8);
    }
}

#[test]
fn a_stress_goal_and_its_estimate_are_right() {
    let case = block("strain", "1", "[goal]\nplugin = 'volume'\nfield = 'stress'\nweight = [0, 'x', 0, 0]");
    assert_goal(&case.set("mesh.cells=4").run(), 1.5 * (2f64.exp() - 1.0), 1e-3);
}

#[test]
fn the_cantilever_bends_as_beam_theory_says() {
    let history = Case::shipped("examples/elasticity/cantilever.toml").run();
    // P l^3 / (3 E I) + P l / (5/6 G A), with P = 2e5.
    assert_close(last(&history, "goal_value"), -5.156e-4, 0.01);
    let estimates = column(&history, "dwr");
    assert!(estimates[10].abs() < 1e-3 * estimates[0].abs(), "{estimates:?}");
}

#[test]
fn tractions_alone_and_impossible_materials_are_refused() {
    let case = block("strain", "1", "");
    case.set("pde.boundary=[{ on = 'all', traction = [0, 0] }]")
        .check()
        .is_refused(&["no unique", "rigid motion"]);
    case.set("pde.poisson=0.5").check().is_refused(&["poisson", "below 0.5"]);
    case.set("pde.young=x - 0.5").check().is_refused(&["young", "positive"]);
}

#[test]
fn the_crack_converges_exponentially() {
    let history = Case::shipped("experiments/nist/03-crack.toml").set("adapt.cycles=18").run();
    let (errors, ndof) = (column(&history, "relative_error_stress"), column(&history, "ndof"));
    assert!(errors[18] < 1e-4, "{errors:?}");
    // The algebraic rate keeps rising; on uniform meshes it stays at 0.27.
    let rate = |from: usize| (errors[from] / errors[from + 6]).ln() / (ndof[from + 6] / ndof[from]).ln();
    let rates = [0, 6, 12].map(rate);
    assert!(rates.is_sorted() && rates[2] > 2.5, "the rates are {rates:?}: {errors:?} at {ndof:?}");
}

#[test]
fn a_pipe_under_pressure_converges_to_the_solution_of_lame() {
    // With lambda = mu = 1, the displacement (x, y) (1 + 2 / r^2) has the radial stress 4 - 4 / r^2.
    let case = Case::new(format!(
        "{}[pde]
        plugin = 'elasticity'
        young = 2.5
        poisson = 0.25
        exact = ['x * (1 + 2 / (x^2 + y^2))', 'y * (1 + 2 / (x^2 + y^2))']
        boundary = [{{ on = 'bore', traction = ['-12 * nx', '-12 * ny'] }}]",
        super::curves::ANNULUS
    ));
    super::curves::assert_rate(&case, 2, &["relative_error_displacement", "relative_error_stress"]);
}

#[test]
fn the_stress_in_the_elliptic_membrane_is_confirmed() {
    super::nonlinear::confirms(&Case::shipped("examples/elasticity/membrane.toml"), 92.658180063, 1e-6);
}

#[test]
fn the_same_equations_as_a_conservation_law_give_the_same_displacement() {
    let corner = |case: Case, goal: &str| {
        let case = case.set("adapt.cycles=0").set("space.order=8");
        last(&case.set(format!("goal={{ plugin = 'point', at = [1, 1], {goal} }}")).run(), "goal_value")
    };
    let plugin = corner(Case::shipped("examples/elasticity/smooth.toml"), "component = 1");
    assert_close(
        corner(Case::shipped("experiments/nonlinear/elasticity-as-law.toml"), "field = 'v'"),
        plugin,
        1e-6,
    );
}
