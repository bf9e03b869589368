//! The default strategy's targets, and the other stock strategies.

use crate::support::{History, Sandbox, best_within, column, last, repository, run_shipped};

#[track_caller]
fn assert_reaches(history: &History, name: &str, error: f64, ndof: f64) {
    assert!(history.len() <= 26 && best_within(history, name, ndof) <= error, "{}", history.to_csv());
}

#[track_caller]
fn assert_energy_never_doubles(history: &History) {
    let energy = column(history, "energy_error");
    for row in 1..energy.len() {
        assert!(energy[..row].iter().all(|earlier| energy[row] <= 2.0 * earlier), "{energy:?}");
    }
}

#[test]
fn the_default_resolves_the_boundary_layer() {
    assert_reaches(
        &run_shipped("default/default-layer", &["adapt.tolerance=1e-8"]),
        "energy_error",
        1e-8,
        5000.0,
    );
}

#[test]
fn the_default_finds_a_layer_of_width_1e_5() {
    assert_reaches(
        &run_shipped("default/default-thin-layer", &["adapt.tolerance=1e-7"]),
        "l2_error",
        1e-6,
        15000.0,
    );
}

#[test]
#[ignore = "slow"]
fn the_default_finds_a_layer_of_width_1e_7() {
    let history = run_shipped("default/default-thin-layer", &["constants.eps=1e-7", "adapt.cycles=30"]);
    assert!(last(&history, "l2_error") < 1e-7, "{}", history.to_csv());
}

#[test]
fn the_default_beats_the_papers_l_shape_and_never_doubles_its_error() {
    let history = run_shipped("default/default-l-shape", &[]);
    let [energy, l2, ndof] = ["energy_error", "l2_error", "ndof"].map(|name| column(&history, name));
    assert!(
        (0..history.len()).any(|row| energy[row] <= 1.5e-5 && l2[row] <= 1e-7 && ndof[row] <= 3308.0),
        "{}",
        history.to_csv()
    );
    assert_energy_never_doubles(&history);
}

#[test]
#[ignore = "slow"]
fn the_default_takes_the_l_shape_to_eight_digits() {
    assert_reaches(&run_shipped("default/default-l-shape-deep", &[]), "energy_error", 1e-8, 25000.0);
}

#[test]
#[ignore = "slow"]
fn the_default_holds_the_gaussian_goal_for_three_new_meshes_running() {
    let history = run_shipped("default/default-gaussian-goal", &["adapt.cycles=22"]);
    assert_energy_never_doubles(&history);
    let mut rows: Vec<_> = column(&history, "goal_error").into_iter().zip(column(&history, "ndof")).collect();
    rows.dedup();
    assert!(
        rows.windows(3).any(|three| three.iter().all(|&(error, ndof)| error <= 4e-14 && ndof <= 3300.0)),
        "{rows:?}"
    );
}

#[test]
#[ignore = "slow"]
fn the_default_takes_the_flux_goal_to_eight_digits() {
    assert_reaches(&run_shipped("default/default-flux-goal", &[]), "goal_error", 1e-8, 15000.0);
}

#[test]
fn a_rejected_mesh_is_counted_and_the_run_resumes_alike() {
    let (sandbox, manifest) = (Sandbox::new(), repository("experiments/nist/09-wave-front-mild.toml"));
    let fixed = ["adapt.growth=1", "adapt.dofs=200", "output.report=false"];
    let history = sandbox.run(&manifest, "whole", &[&fixed[..], &["adapt.cycles=16"]].concat());
    // One mesh takes four extra solves at most.
    assert!(column(&history, "extra_solves")[..12].iter().any(|&solves| solves > 4.0));
    sandbox.run(&manifest, "parts", &[&fixed[..], &["adapt.cycles=11"]].concat());
    let sets = fixed.iter().chain(&["adapt.cycles=16"]).flat_map(|set| ["--set", set]);
    sandbox
        .hpdpg(&["run", &manifest, "--out", "parts", "--resume"].into_iter().chain(sets).collect::<Vec<_>>())
        .succeeds();
    assert_eq!(sandbox.results("whole"), sandbox.results("parts"));
}

#[test]
#[ignore = "slow"]
fn a_large_mesh_that_stays_is_solved_again() {
    let sandbox = Sandbox::new();
    // The cells' diagonals lie along the wave's crests, which no isotropic mesh can match.
    let manifest = "mesh = { shape = 'rectangle', cells = 130 }\nspace.order = 1\n\
        pde = { plugin = 'poisson', exact = 'sin(9 * (x - y))' }\nscheme = { plugin = 'guarded', allowed_rise = 1 }\n\
        selection.plugin = 'fixed'\nanisotropy.plugin = 'isotropic'\noutput = { report = false, fields = 'none' }\n\
        adapt = { cycles = 1, growth = 1, retries = 0, refit = false }";
    sandbox.write("m.toml", manifest);
    let history = sandbox.run("m.toml", "out", &[]);
    let errors = column(&history, "energy_error");
    assert!(errors[0] == errors[1] && last(&history, "extra_solves") == 1.0, "{}", history.to_csv());
}

#[test]
fn a_peak_that_the_first_estimate_cannot_see_is_found_at_a_fixed_budget() {
    let history = run_shipped("nist/04-peak-sharp", &["adapt.growth=1", "adapt.dofs=600", "adapt.cycles=8"]);
    assert!(
        30.0 * last(&history, "h1_semi_error") < column(&history, "h1_semi_error")[0],
        "{}",
        history.to_csv()
    );
}

#[test]
fn rules_without_patches_beat_a_fixed_order_at_a_corner() {
    let error = |selection: &str| {
        let sets = [&format!("selection.plugin={selection}"), "mesh.cells=8", "adapt.dofs=1500"];
        last(&run_shipped("paper/l-shape", &sets), "energy_error")
    };
    let (fixed, decay, a_priori) = (error("fixed"), error("decay"), error("a-priori"));
    assert!(2.0 * decay.max(a_priori) < fixed, "{decay:e} and {a_priori:e} against {fixed:e}");
}

#[test]
fn stretched_elements_beat_round_ones_in_a_layer() {
    let error =
        |set: &str| last(&run_shipped("paper/boundary-layer", &[set, "adapt.cycles=8"]), "energy_error");
    let round = error("anisotropy.plugin=isotropic");
    for set in ["plugin=residual", "plugin=residual-bound", "plugin=derivatives", "predict_gain=true"] {
        assert!(10.0 * error(&format!("anisotropy.{set}")) < round, "{set}");
    }
}

#[test]
fn orders_fall_to_the_degree_of_a_polynomial_solution() {
    for selection in ["marginal", "patch"] {
        let sets = [
            &format!("selection.plugin={selection}"),
            "pde.exact=x*y + x^2",
            "space.order=5",
            "adapt.cycles=5",
        ];
        let history = Sandbox::new().run("small.toml", "out", &sets);
        assert!(last(&history, "p_max") <= 3.0 && last(&history, "l2_error") < 1e-12, "{}", history.to_csv());
    }
}
