//! Splines, parametric curves and fitted first meshes, against exact solutions.

use std::f64::consts::PI;

use super::curves::confirmed;
use super::{Case, History, Sandbox, last};

/// Asserts that a run's bound holds, and is within an accuracy.
#[track_caller]
fn assert_bounded(history: &History, exact: f64, accuracy: f64) {
    let (error, bound) =
        ((last(history, "goal_value") / exact - 1.0).abs(), history.last("error_bound").unwrap());
    assert!(error <= bound && bound <= accuracy, "the error is {error:e} and its bound {bound:e}");
}

/// The flux from the side `body`, where `u = 1`, to the others, where it is 0.
fn capacitor(mesh: &str) -> String {
    format!(
        "{mesh}\n[pde]\nplugin = 'poisson'\nboundary = [{{ on = 'body', dirichlet = 1 }}, {{ on = 'all', dirichlet = 0 }}]\n\
         [goal]\nplugin = 'boundary-flux'\non = 'body'\n[adapt]\naccuracy = 1e-6\n"
    )
}

#[test]
fn the_capacity_of_a_thin_eccentric_gap_is_confirmed() {
    let mesh = "[mesh]\nshape = 'disc'\nradius = 1.0001\nholes = [{ circle = { center = [3e-5, 4e-5], radius = 1 }, sides = 'body' }]";
    let exact = 2.0 * PI / (2.0 * ((1e-8_f64 - 25e-10) / (4.0 * 1.0001)).sqrt().asinh());
    assert_bounded(&Case::shipped_text(capacitor(mesh)).run(), exact, 1e-6);
}

#[test]
fn the_capacity_of_a_cusped_joukowski_foil_is_that_of_its_circle() {
    let mesh = r#"
        [functions]
        "a(r, t)" = "r * cos(t) - 0.1"
        "q(r, t)" = "1 / (a(r, t)^2 + (r * sin(t))^2)"
        "fx(r, t)" = "a(r, t) * (1 + q(r, t))"
        "fy(r, t)" = "r * sin(t) * (1 - q(r, t))"
        [mesh]
        outline.parametric = { x = "fx(110, t)", y = "fy(110, t)", t = [0, "2*pi"] }
        holes = [{ parametric = { x = "fx(1.1, t)", y = "fy(1.1, t)", t = [0, "2*pi"] }, sides = "body" }]"#;
    assert_bounded(&Case::shipped_text(capacitor(mesh)).run(), 2.0 * PI / 100_f64.ln(), 1e-6);
}

const FOIL: &str = "[mesh]\nshape = 'disc'\nradius = 2\nholes = [{ spline = { file = 'foil.dat' } }]\n\
                    [pde]\nplugin = 'poisson'\nsource = 1\n[adapt]\ncycles = 0\n[output]\nreport = false\n";

#[test]
fn aerofoil_files_of_every_layout_give_one_curve_which_the_run_keeps() {
    let surface = |sign: f64| -> Vec<String> {
        let abscissae = (0..=10).map(|step| 0.5 - 0.5 * (PI * f64::from(step) / 10.0).cos());
        abscissae.map(|x| format!(" {x:.5}  {:.5}\n", sign * 0.15 * x.sqrt() * (1.0 - x))).collect()
    };
    let (upper, lower) = (surface(1.0), surface(-0.5));
    let back: String = upper.iter().rev().map(String::as_str).collect();
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", FOIL);
    let files = [
        format!("NACA 0012 AIRFOILS\n{back}{}", lower[1..].concat()),
        format!("{back}{}", lower[..10].concat()).replace('\n', "\r\n"),
        format!("CLARK Y\n  11.  11.\n\n{}\n{}", upper.concat(), lower.concat()),
        format!("x y\n{}\n{}", upper.concat(), lower.concat()),
    ];
    let errors = files.iter().zip(["a", "b", "c", "d"]).map(|(file, out)| {
        sandbox.write("foil.dat", file);
        last(&sandbox.run("case.toml", out, &[]), "energy_error")
    });
    let errors: Vec<f64> = errors.collect();
    assert!(errors.iter().all(|error| (error / errors[0] - 1.0).abs() < 1e-9), "{errors:?}");

    sandbox.write("foil.dat", "title\n0 0\n1 0\n1 one\n0 1\n");
    sandbox.hpdpg(&["check", "case.toml"]).is_refused(&["foil.dat", "line 4"]);
    assert_eq!(last(&sandbox.run("a/manifest.toml", "again", &[]), "energy_error"), errors[0]);
}

#[test]
fn shuffled_rows_of_a_point_file_are_meshed_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", FOIL);
    let rows = ["2. 2.", "3 2", "0 0", "0 0", "1 0", "0.5 0.1", "0.5 -0.1", "", "1e300 0", "title"];
    for seed in 0..25 {
        let mut random = fastrand::Rng::with_seed(seed);
        let file: Vec<_> = (0..random.usize(..8)).map(|_| rows[random.usize(..rows.len())]).collect();
        sandbox.write("foil.dat", file.join("\n"));
        let output = sandbox.command(&["check", "case.toml"]).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() || message.contains("case.toml:"), "{file:?}: {message}");
    }
}

#[test]
fn a_run_from_before_layouts_keeps_its_plain_one() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", FOIL.replace("spline = { file = 'foil.dat' }", "circle = { radius = 0.01 }"));
    let whole = sandbox.run("case.toml", "whole", &["mesh.layout=plain", "adapt.cycles=1"]);
    let first = sandbox.run("case.toml", "old", &["mesh.layout=plain"]);
    assert!(last(&first, "elements") < last(&sandbox.run("case.toml", "new", &[]), "elements"));
    sandbox.write("old/manifest.toml", sandbox.read("old/manifest.toml").replace("layout = \"plain\"\n", ""));
    assert!(!sandbox.read("old/manifest.toml").contains("layout"));
    assert_eq!(last(&sandbox.run("old/manifest.toml", "again", &[]), "elements"), last(&first, "elements"));
    sandbox.hpdpg(&["run", "case.toml", "--out", "old", "--resume", "--set", "adapt.cycles=1"]).succeeds();
    assert_eq!(last(&sandbox.history("old"), "energy_error"), last(&whole, "energy_error"));
}

#[test]
fn the_force_on_a_journal_is_wanniers() {
    assert!(last(&confirmed("bearing", 1e-4), "elements") < 400.0);
}

#[test]
#[ignore = "slow"]
fn a_thinner_film_has_the_force_of_lubrication_theory() {
    let history = Case::shipped("experiments/curved/bearing.toml").set("constants.c=5e-6").run();
    let sommerfeld = -12.0 * PI * 0.03 * 100.0 * 0.05_f64.powi(3) / 25e-12 * 0.6 / (2.36 * 0.8);
    // That theory leaves out terms of the order of the clearance over the radius.
    assert!((last(&history, "goal_value") / sommerfeld - 1.0).abs() < 2e-4);
    assert!(history.last("error_bound").unwrap() <= 1e-4);
}

#[test]
#[ignore = "slow"]
fn the_drag_of_an_aerofoil_is_confirmed() {
    confirmed("aerofoil", 1e-4);
}

#[test]
fn an_accuracy_that_a_cusp_does_not_allow_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        "mesh.outline.parametric = { x = '(1 + cos(t)) * cos(t)', y = '(1 + cos(t)) * sin(t)', t = [0, '2*pi'] }\n\
         pde = { plugin = 'poisson', source = 1 }\nadapt.accuracy = 1e-11",
    );
    sandbox.hpdpg(&["check", "m.toml"]).is_refused(&["not smooth near", "no `accuracy` below"]);
}
