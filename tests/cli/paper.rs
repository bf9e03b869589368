//! What the paper's method reaches on the paper's cases.

use crate::support::{History, Sandbox, assert_close, best_within, column, last, repository, run_shipped};

fn assert_layer_is_resolved(remesher: &str) {
    let history = run_shipped("paper/boundary-layer", &[&format!("remesher.plugin={remesher}")]);
    assert!(best_within(&history, "energy_error", 8000.0) <= 2e-7, "{}", history.to_csv());
    assert!(best_within(&history, "l2_error", 8000.0) <= 3e-8, "{}", history.to_csv());
}

#[test]
fn the_boundary_layer_is_resolved() {
    assert_layer_is_resolved("native");
}

#[test]
#[ignore = "needs ffbamg"]
fn the_boundary_layer_is_resolved_with_bamg() {
    assert_layer_is_resolved("bamg");
}

#[test]
fn the_l_shape_gains_three_digits_at_a_fixed_budget() {
    let history = run_shipped("paper/l-shape", &[]);
    assert!(
        last(&history, "energy_error") <= 4e-5 && last(&history, "l2_error") <= 3e-7,
        "{}",
        history.to_csv()
    );
    assert_close(last(&history, "ndof"), 3072.0, 0.08);
}

#[test]
#[ignore = "slow"]
fn the_l_shape_goes_on_converging_with_a_growing_budget() {
    let history =
        run_shipped("paper/l-shape", &["adapt.growth=1.1", "adapt.cycles=25", "adapt.tolerance=2e-7"]);
    assert!(last(&history, "energy_error") < 2e-7, "{}", history.to_csv());
}

#[test]
#[ignore = "needs ../shared/meshes"]
fn a_channel_with_a_hole_gains_two_digits() {
    let mesh = repository("../shared/meshes/goalie_mesh_with_hole.msh");
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        "pde = { plugin = 'poisson', source = 1 }\nselection.plugin = 'patch'\noutput.report = false",
    );
    let history =
        sandbox.run("m.toml", "out", &[&format!("mesh.file={mesh}"), "adapt.cycles=8", "adapt.growth=1.15"]);
    assert!(
        100.0 * last(&history, "energy_error") <= column(&history, "energy_error")[0],
        "{}",
        history.to_csv()
    );
}

/// From the fourth cycle on, and above round-off.
fn assert_dwr_follows_the_error(history: &History) {
    let [errors, estimates, floors] = ["goal_error", "dwr", "round_off"].map(|name| column(history, name));
    let ratios: Vec<f64> = (3..history.len())
        .filter(|&row| errors[row] > floors[row])
        .map(|row| estimates[row].abs() / errors[row])
        .collect();
    let close = ratios.iter().filter(|ratio| (0.2..=5.0).contains(*ratio)).count();
    assert!(ratios.len() >= 5 && close as f64 >= 0.7 * ratios.len() as f64, "{ratios:?}");
}

#[test]
fn the_gaussian_goal_gains_seven_digits_at_a_fixed_budget() {
    let history = run_shipped("paper/gaussian-goal", &[]);
    assert_close(column(&history, "goal_error")[0], 1.42e-4, 0.03);
    assert!(
        history.len() == 9 && best_within(&history, "goal_error", 3300.0) <= 1e-11,
        "{}",
        history.to_csv()
    );
    // A single cycle can be that good by cancellation.
    assert!(column(&history, "goal_error")[7..].iter().all(|&error| error <= 3e-11), "{}", history.to_csv());
    assert_dwr_follows_the_error(&history);
}

#[test]
#[ignore = "slow"]
fn the_flux_goal_converges() {
    let history = run_shipped("paper/flux-goal", &[]);
    assert!(best_within(&history, "goal_error", 16000.0) <= 1e-6, "{}", history.to_csv());
    assert_dwr_follows_the_error(&history);
}

/// A column of a shipped sweep's summary, in the order of its cases.
fn swept(name: &str, column: &str) -> Vec<f64> {
    let (sandbox, manifest) = (Sandbox::new(), repository(&format!("experiments/{name}.toml")));
    sandbox
        .hpdpg(&["sweep", &manifest, "--out", "out", "--set", "output={fields = 'none', report = false}"])
        .succeeds();
    let mut summary = csv::Reader::from_path(sandbox.path("out/summary.csv")).unwrap();
    let at = summary.headers().unwrap().iter().position(|name| name == column).unwrap();
    summary.records().map(|record| record.unwrap()[at].parse().unwrap()).collect()
}

#[test]
#[ignore = "slow"]
fn hp_ends_below_every_fixed_order() {
    for (case, measure) in [
        ("boundary-layer", "energy_error"),
        ("gaussian-goal", "goal_error"),
        ("flux-goal", "goal_error"),
        ("l-shape", "energy_error"),
    ] {
        let mut errors = swept(&format!("paper/{case}-orders"), measure);
        let hp = errors.pop().unwrap();
        assert!(
            errors.len() >= 3 && errors.iter().all(|&fixed| hp < fixed),
            "{case}: {hp:e} against {errors:?}"
        );
    }
}

#[test]
#[ignore = "slow"]
fn a_mesh_for_the_goal_needs_fewer_ndof_than_one_for_the_energy() {
    let [goal, energy] =
        ["goal", "energy"].map(|driver| run_shipped("paper/flux-goal", &[&format!("adapt.driver={driver}")]));
    let mut lead: f64 = 1.0;
    for level in [1e-2, 1e-4, 1e-6] {
        let needed = [&goal, &energy].map(|history| {
            let mut rows = column(history, "goal_error").into_iter().zip(column(history, "ndof"));
            rows.find(|row| row.0 <= level).map_or(f64::INFINITY, |row| row.1)
        });
        assert!(needed[0] < needed[1], "{needed:?} ndof reach {level:e}");
        lead *= needed[1].min(last(&energy, "ndof")) / needed[0];
    }
    // Within one cycle the two differ by chance alone.
    assert!(lead.cbrt() > 1.2, "the goal's meshes save only a factor of {}", lead.cbrt());
}
