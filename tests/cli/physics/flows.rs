//! `navier-stokes`, and the outlets and slip walls that it shares with `stokes`.

use super::{Case, assert_at_least_full_rate, assert_close, last};

#[test]
fn kovasznays_flow_converges_at_the_full_rate() {
    let case = Case::shipped("experiments/nonlinear/kovasznay.toml");
    assert_at_least_full_rate(
        &case,
        2,
        &[("relative_error_velocity", 1e-2), ("relative_error_gradient", 4e-2)],
    );
}

#[test]
fn a_developed_flow_passes_a_slanted_outlet_undisturbed() {
    // Poiseuille flow along (0.8, 0.6): `s` runs along the channel and `n` across it.
    for plugin in ["stokes", "navier-stokes"] {
        let history = Case::new(format!(
            "[functions]
            s = '0.8*x + 0.6*y'
            n = '0.8*y - 0.6*x'
            [mesh]
            outline = [[0, 0], [1.6, 1.2], [1, 2], [-0.6, 0.8]]
            sides = ['', 'outlet', '', '']
            [pde]
            plugin = '{plugin}'
            viscosity = 0.1
            force = [0, 0]
            exact = {{ velocity = ['0.8*n*(1 - n)', '0.6*n*(1 - n)'], pressure = '0.2*(2 - s)' }}
            boundary = [{{ on = 'outlet', outflow = true }}]"
        ))
        .run();
        assert!(last(&history, "relative_error_velocity") < 1e-8);
        assert!(last(&history, "relative_error_pressure") < 1e-8);
    }
}

/// The vortex with the stream function `sin(pi s) sin(pi n)` slides along the sides of a turned unit square.
fn vortex(cosine: f64, sine: f64, sides: &str) -> Case {
    Case::new(format!(
        "[constants]
        c = {cosine}
        d = {sine}
        [functions]
        along = 'sin(pi*(c*x + d*y)) * cos(pi*(c*y - d*x))'
        across = '-cos(pi*(c*x + d*y)) * sin(pi*(c*y - d*x))'
        [mesh]
        outline = [[0, 0], ['c', 'd'], ['c - d', 'c + d'], ['-d', 'c']]
        sides = {sides}
        size = 0.6
        [pde]
        plugin = 'stokes'
        exact = {{ velocity = ['c*along - d*across', 'd*along + c*across'], pressure = 'x*y' }}
        boundary = [{{ on = 'all', slip = true }}]"
    ))
}

#[test]
fn slip_walls_are_as_accurate_as_given_velocities_whether_aligned_slanted_or_turning() {
    let apart = "['a', 'b', 'c', 'd']";
    for (cosine, sine, sides) in [(1.0, 0.0, apart), (0.8, 0.6, apart), (0.96, 0.28, "'wall'")] {
        let sliding = vortex(cosine, sine, sides).set("space.order=5");
        let [sliding, given] = [sliding.run(), sliding.set("pde.boundary=[]").run()];
        for name in ["relative_error_velocity", "relative_error_gradient"] {
            let error = last(&sliding, name);
            assert!(error < 1e-3 && error < 3.0 * last(&given, name), "{name} is {error:e} with {sides}");
        }
    }
}

#[test]
fn what_enters_a_fast_flow_leaves_it_on_the_first_mesh() {
    let history = Case::on_square(
        "plugin = 'navier-stokes'
        viscosity = 0.02
        boundary = [{ on = 'left', velocity = ['6*y*(1 - y)', 0] }, { on = 'top', outflow = true }]
        [goal]
        plugin = 'boundary-flux'
        on = 'top'
        quantity = 'normal-velocity'",
    )
    .run();
    assert_close(last(&history, "goal_value"), 1.0, 1e-6);
}
