//! The same problem in other units.

use super::norms::NORMS;
use super::{Case, assert_close, column, last};

/// A boundary layer on a square of side `m`, with the equation multiplied by `k`.
fn layer(metre: f64, factor: f64) -> Case {
    Case::new(format!(
        "[constants]
        m = {metre:e}
        k = {factor:e}
        [mesh]
        shape = 'rectangle'
        x = [0, 'm']
        y = [0, 'm']
        [pde]
        plugin = 'convection-diffusion'
        diffusion = '0.02 * k * m^2'
        velocity = ['k * m', '0.5 * k * m']
        reaction = 'k'
        exact = '(1 - exp((x/m - 1) / 0.02)) * cos(2 * y/m)'
        boundary = [{{ on = 'left', flux = 'exact' }}, {{ on = 'top', robin = {{ c = 'k * m' }} }}]"
    ))
}

#[test]
fn every_norm_gives_the_same_errors_in_any_units() {
    for norm in NORMS {
        let run = |metre, factor| layer(metre, factor).set(format!("test_norm.plugin={norm}")).run();
        let plain = run(1.0, 1.0);
        for other in [run(1e3, 1.0), run(1e-6, 1.0), run(1.0, 1e9)] {
            for name in ["energy_error", "relative_error_u", "relative_error_sigma"] {
                assert_close(last(&other, name), last(&plain, name), 1e-8);
            }
        }
    }
}

#[test]
fn almost_equal_parts_have_almost_equal_errors() {
    for metre in [0.03, 0.1, 30.0, 100.0] {
        let [smaller, larger] = [0.999, 1.001].map(|factor| layer(factor * metre, 1.0).run());
        for name in ["energy_error", "relative_error_u"] {
            assert_close(last(&smaller, name), last(&larger, name), 0.03);
        }
    }
}

#[test]
fn a_problem_in_millimetres_adapts_as_well_as_in_metres() {
    let errors = |case: Case| column(&case.set("adapt.cycles=7").run(), "relative_error_sigma");
    let (metres, millimetres) = (errors(layer(1.0, 1.0)), errors(layer(1e3, 1.0)));
    // Rounding decides ties in the remesher, so the meshes are alike but not the same.
    assert!(millimetres[7] < 1e-3 * millimetres[0], "{millimetres:?}");
    assert!(millimetres[7] < 4.0 * metres[7], "{millimetres:?} against {metres:?}");
}

#[test]
fn a_flow_and_its_goal_are_the_same_in_any_units() {
    let run = |metre: f64, viscosity: f64| {
        Case::new(format!(
            "[constants]
            m = {metre:e}
            mu = {viscosity:e}
            [mesh]
            shape = 'rectangle'
            x = [0, 'm']
            y = [0, 'm']
            [pde]
            plugin = 'stokes'
            viscosity = 'mu'
            exact.velocity = ['2 * exp((x + 2*y) / m)', '-exp((x + 2*y) / m)']
            exact.pressure = 'mu / m * sin(3 * x/m)'
            [goal]
            plugin = 'boundary-flux'
            on = 'top'
            weight = 'sin(pi * x/m) / mu'"
        ))
        .run()
    };
    let plain = run(1.0, 1.0);
    for other in [run(1e3, 1e-9), run(1.0, 1e-3), run(1.0, 3e21)] {
        for name in
            ["energy_error", "relative_error_velocity", "relative_error_pressure", "goal_value", "dwr"]
        {
            assert_close(last(&other, name), last(&plain, name), 1e-6);
        }
    }
}
