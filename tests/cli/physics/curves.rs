//! Curved domains, against exact solutions.

use std::f64::consts::PI;

use super::{Case, History, Sandbox, assert_close, last};

/// The ring between the radii 1/2 and 1.
pub(super) const ANNULUS: &str =
    "[mesh]\nshape = 'disc'\nholes = [{ circle = { radius = 0.5 }, sides = 'bore' }]\n";

/// Asserts that each column falls at `order + 1`, in the mean size of the elements.
#[track_caller]
pub(super) fn assert_rate(case: &Case, order: u32, columns: &[&str]) {
    let solve = |size: f64| case.set(format!("space.order={order}")).set(format!("mesh.size={size}")).run();
    let (coarse, fine) = (solve(0.3), solve(0.1));
    let ratio = |column: &str| (last(&coarse, column) / last(&fine, column)).ln();
    for column in columns {
        let rate = -2.0 * ratio(column) / ratio("elements");
        assert!((rate - f64::from(order + 1)).abs() < 0.4, "{column} falls at {rate} for order {order}");
    }
}

fn assert_exact(history: &History, tolerance: f64) {
    for column in ["l2_error", "h1_semi_error"] {
        assert!(last(history, column) < tolerance, "{column} is {:e}", last(history, column));
    }
}

#[test]
fn scalar_problems_converge_on_an_annulus_with_the_true_normal() {
    let case = Case::new(format!(
        "{ANNULUS}[pde]
        plugin = 'convection-diffusion'
        diffusion = [['2 + x', 0.3], [0.3, 1]]
        velocity = ['1 + y', 0.5]
        exact = 'sin(2*x + 1) * exp(y)'
        boundary = [{{ on = 'bore', robin = {{ c = '2 + nx' }} }}]"
    ));
    assert_rate(&case, 2, &["l2_error", "h1_semi_error"]);
    assert_rate(&case.set("test_norm.plugin=graph"), 1, &["l2_error", "h1_semi_error"]);
}

#[test]
fn couette_flow_converges_and_gives_its_torque() {
    let case = Case::new(format!(
        "{ANNULUS}[functions]
        w = '1 / (x^2 + y^2) - 1'
        [pde]
        plugin = 'stokes'
        exact = {{ velocity = ['-y * w', 'x * w'], pressure = 'x^2' }}"
    ));
    assert_rate(&case, 2, &["l2_error", "h1_semi_error"]);
    // Half the torque 4 pi on the bore comes from each component of the traction.
    let goal = "goal={ plugin = 'boundary-flux', on = 'bore', quantity = 'traction-y', weight = 'x' }";
    let history = case.set(goal).set("space.order=8").run();
    assert_close(last(&history, "goal_value"), 2.0 * PI, 1e-6);
}

#[test]
fn a_vortex_slides_along_a_curved_wall() {
    // The shear of `r^2 (r^2 - 2)` times the rotation vanishes on the rim.
    let case = Case::new(format!(
        "{ANNULUS}[functions]
        w = '(x^2 + y^2) * (x^2 + y^2 - 2)'
        [pde]
        plugin = 'stokes'
        exact = {{ velocity = ['-y * w', 'x * w'], pressure = 'x * y' }}
        boundary = [{{ on = 'rim', slip = true }}]"
    ));
    assert_rate(&case, 2, &["l2_error", "h1_semi_error"]);
}

#[test]
fn a_disc_in_a_disc_matches_its_closed_form() {
    let case = Case::new(
        "[mesh]
        shape = 'disc'
        regions = [{ name = 'core', circle = { radius = 0.5 } }]
        [pde]
        plugin = 'poisson'
        diffusion = { core = 100, all = 1 }
        source = 4
        exact = { core = '0.75 + (0.25 - x^2 - y^2) / 100', all = '1 - x^2 - y^2' }",
    );
    assert_exact(&case.set("space.order=10").run(), 1e-9);
}

#[test]
fn stiff_robin_and_flux_conditions_follow_a_level_set() {
    let case = Case::new(
        "[mesh]
        shape = 'rectangle'
        curve = [{ on = 4, level_set = 'y - 1 - 0.2 * sin(pi * x)' }, { on = 'right', circle = { center = [0.5, 0.5], radius = 'sqrt(0.5)' } }]
        [pde]
        plugin = 'poisson'
        exact = 'exp(x) * sin(y)'
        boundary = [
            { on = 'top', neumann = 'exp(x) * (nx * sin(y) + ny * cos(y))' },
            { on = 2, robin = { c = 1e6 } },
        ]",
    );
    assert_exact(&case.set("space.order=12").run(), 1e-7);
}

#[test]
fn outputs_are_on_the_true_domain_and_a_run_resumes() {
    let sandbox = Sandbox::new();
    let regions = "regions = [{ name = 'top', points = [[-2, 0], [2, 0], [0, 9]] }]";
    sandbox.write(
        "ring.toml",
        format!("{ANNULUS}{regions}\n[pde]\nplugin = 'poisson'\nexact = 'exp(x) * sin(y)'"),
    );
    sandbox.run("ring.toml", "whole", &["space.order=6", "adapt.cycles=2"]);
    sandbox.run("ring.toml", "parts", &["space.order=6", "adapt.cycles=1", "output.fields=none"]);
    let sets = ["--set", "space.order=6", "--set", "adapt.cycles=2", "--set", "output.fields=none"];
    sandbox.hpdpg(&[&["run", "ring.toml", "--out", "parts", "--resume"], &sets[..]].concat()).succeeds();
    assert_eq!(sandbox.results("parts"), sandbox.results("whole"));

    let points = [[0.6, 0.8], [0.3, -0.4], [0.7, 0.7], [0.299, 0.4], [0.601, 0.8]];
    for run in ["whole", "parts"] {
        let at = points.map(|[x, y]| format!("--at={x},{y}"));
        let arguments: Vec<&str> = ["eval", run].into_iter().chain(at.iter().map(String::as_str)).collect();
        let table = sandbox.hpdpg(&arguments).succeeds().stdout;
        let values: Vec<&str> = table.lines().skip(1).map(|row| row.split(',').nth(2).unwrap()).collect();
        for ([x, y], value) in points.into_iter().zip(&values).take(3) {
            assert_close(value.parse().unwrap(), f64::exp(x) * f64::sin(y), 1e-5);
        }
        assert_eq!(values[3..], ["", ""]);
    }
    let mesh = hpdpg_mesh::io::read(sandbox.path("whole/final.mesh")).unwrap().mesh;
    assert_eq!(mesh.region_groups.labels(), ["0", "top"]);
    let mut radii =
        mesh.tagged_edges.iter().map(|edge| mesh.vertices[edge.vertices[0]]).map(|[x, y]| x.hypot(y));
    assert!(radii.all(|radius| ((radius - 0.75).abs() - 0.25).abs() < 1e-14));
}

#[test]
fn bad_curves_are_refused_and_sampled_ones_noted() {
    let check = |mesh: &str| Case::new(format!("[mesh]\n{mesh}\n[pde]\nplugin = 'poisson'")).check();
    let wedge = "outline = [[0, 0], [1, 0], [0, 1]]\nsides = ['a', 'arc', 'a']\n[[mesh.curve]]\non = 'arc'\n";
    check(&format!("{wedge}circle = {{ radius = 1.1 }}")).is_refused(&[
        "case.toml:1",
        "`arc` misses",
        "[0.0, 1.0]",
    ]);
    check(&format!("{wedge}circle = {{ radius = 0 }}")).is_refused(&["case.toml:6", "positive"]);
    check(&format!("{wedge}level_set = 'x + nx'")).is_refused(&["case.toml:6", "`x` and `y` alone"]);
    check(wedge).is_refused(&["needs one of the keys"]);
    check("shape = 'disc'\nholes = [{ circle = { centre = [1, 0], radius = 0.5 } }]")
        .is_refused(&["crosses", "0.87"]);
    check("shape = 'rectangle'\ncells = 2\nsize = 0.1").is_refused(&["`mesh.cells`", "`size`"]);

    let corners: Vec<_> = (0..32).map(|k| format!("['cos({k} * pi / 16)', 'sin({k} * pi / 16)']")).collect();
    let polygon = format!("outline = [{}]\nsides = 'rim'\n", corners.join(", "));
    check(&polygon).exits(0, &["[[mesh.curve]]", "on = \"rim\"", "center = [0.0, 0.0], radius = 1.0"]);
    for cure in ["curved = false", "curve = [{ on = 'rim', circle = { radius = 1 } }]"] {
        assert_eq!(check(&format!("{polygon}{cure}")).succeeds().stderr, "");
    }
}

/// `-Lap u = 1` on a file's domain, with the integral of `u` as the goal.
fn torsion_on(file: &std::path::Path) -> Case {
    let manifest = "[pde]\nplugin = 'poisson'\nsource = 1\n[goal]\nplugin = 'volume'\n[space]\norder = 8";
    Case::new(format!("[mesh]\nfile = {file:?}\n{manifest}"))
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_files_are_curved_to_their_order_and_exactly_once_the_curve_is_named() {
    let sandbox = Sandbox::new();
    let disc = "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\nMeshSize{:} = 0.6;\n";
    sandbox
        .write("disc.geo", format!("{disc}Physical Curve(\"rim\") = {{1}};\nPhysical Surface(1) = {{1}};\n"));
    for (order, format, distance) in
        [(2, "msh41", 1e-3), (3, "msh22", 1e-4), (4, "msh41", 1e-6), (5, "msh22", 1e-7)]
    {
        let arguments = ["-2", "disc.geo", "-order", &order.to_string(), "-format", format, "-o", "disc.msh"];
        assert!(sandbox.tool("gmsh", &arguments).output().unwrap().status.success());
        let facts = sandbox.hpdpg(&["mesh-info", "disc.msh", "--json"]).succeeds().stdout;
        let facts: serde_json::Value = serde_json::from_str(&facts).unwrap();
        let area = facts["curved_area"].as_f64().unwrap();
        assert_close(area, PI, distance);
        let case = torsion_on(&sandbox.path("disc.msh"));
        case.check().exits(0, &[&format!("polynomials of order {order}"), "[[mesh.curve]]"]);
        // To first order in the rim's shift, the integral is that of a disc of the same area.
        assert_close(last(&case.run(), "goal_value"), area * area / (8.0 * PI), 0.02 * distance);
        let named = case.set("mesh.curve=[{ on = 'rim', circle = { radius = 1 } }]");
        assert_close(last(&named.run(), "goal_value"), PI / 8.0, 1e-11);
        assert!(last(&case.set("mesh.curved=false").run(), "goal_value") < 0.97 * PI / 8.0);
    }
}

#[test]
#[ignore = "needs ../shared/meshes"]
fn a_quadratic_file_of_another_project_converges_on_its_curved_domain() {
    let file = crate::support::repository("../shared/meshes/skfem_quadratic_tri.msh");
    let case = torsion_on(file.as_ref());
    assert_close(last(&case.run(), "goal_value"), PI / 128.0, 3e-5);
    assert_exact(&case.set("pde.source=0").set("pde.exact=exp(x) * sin(y)").run(), 1e-10);
}

/// Runs a shipped experiment, which must reach its accuracy, and asserts that its bound holds.
#[track_caller]
pub(super) fn confirmed(name: &str, accuracy: f64) -> History {
    let history = Case::shipped(&format!("experiments/curved/{name}.toml")).run();
    let error = last(&history, "goal_error") / last(&history, "goal_value").abs();
    let bound = history.last("error_bound").unwrap();
    assert!(error <= bound && bound <= accuracy, "the error is {error:e} and its bound {bound:e}");
    history
}

#[test]
fn the_torsion_of_a_disc_is_confirmed_to_eleven_digits() {
    assert!(last(&confirmed("disc-torsion", 1e-11), "ndof") <= 3000.0);
}

#[test]
fn thin_elements_follow_the_rim_of_a_disc() {
    assert!(last(&confirmed("disc-layer", 1e-6), "elements") < 400.0);
}

#[test]
#[ignore = "slow"]
fn hemkers_flux_is_confirmed() {
    confirmed("hemker", 1e-6);
}

#[test]
#[ignore = "slow"]
fn the_confined_cylinder_gives_its_drag() {
    let history = Case::shipped("experiments/curved/confined-cylinder.toml").run();
    assert_close(last(&history, "goal_value"), 132.357450961, 1e-8);
}
