//! The solver on fixed meshes, against NGSolve's figures and exact polynomials.

use hpdpg_host::{Document, Experiment, Manifest, Registry};
use hpdpg_mesh::{io, shapes};

use crate::support::{Sandbox, assert_close, last};

/// Cells per side, order, unknowns, and each of [`COLUMNS`] with the digits that NGSolve's value holds, up to 8.
type Reference = (usize, usize, usize, &'static [(f64, i32)]);

const COLUMNS: [&str; 4] = ["energy_error", "goal_value", "l2_error", "h1_semi_error"];

#[rustfmt::skip]
const SINE: &[Reference] = &[
    (4, 1, 481, &[(1.8672426832e-1, 8), (4.0427815743e-1, 8), (1.9777354864e-2, 8), (9.0410703059e-2, 8)]),
    (8, 1, 1857, &[(6.2242879029e-2, 8), (4.0520131125e-1, 8), (4.9703082807e-3, 8), (2.4161518646e-2, 8)]),
    (4, 2, 881, &[(2.0675042332e-2, 8), (4.0528179548e-1, 8), (2.1812632189e-3, 8), (1.0151778216e-2, 8)]),
    (8, 2, 3425, &[(3.3948425260e-3, 8), (4.0528466723e-1, 8), (2.7511245845e-4, 8), (1.3763105133e-3, 8)]),
    (4, 3, 1377, &[(1.7574516945e-3, 8), (4.0528484132e-1, 8), (1.9022579483e-4, 8), (9.1011009089e-4, 8)]),
    (8, 3, 5377, &[(1.4377218360e-4, 8), (4.0528473505e-1, 8), (1.2015015265e-5, 8), (6.2786188213e-5, 8)]),
    (4, 4, 1969, &[(1.2363391753e-4, 8), (4.0528472944e-1, 8), (1.3642972312e-5, 8), (6.5858798711e-5, 8)]),
    (8, 4, 7713, &[(4.9689867826e-6, 8), (4.0528473455e-1, 8), (4.3070723586e-7, 8), (2.2678577323e-6, 8)]),
    (4, 5, 2657, &[(7.3244888892e-6, 8), (4.0528473446e-1, 8), (8.2829439321e-7, 8), (4.0615800872e-6, 8)]),
    (8, 5, 10433, &[(1.4637919081e-7, 7), (4.0528473457e-1, 8), (1.3071868218e-8, 8), (7.0344570284e-8, 7)]),
    (4, 6, 3441, &[(3.7925651382e-7, 7), (4.0528473457e-1, 8), (4.3570046237e-8, 8), (2.1509313072e-7, 8)]),
    (8, 6, 13537, &[(3.7292621288e-9, 5), (4.0528473457e-1, 8), (3.4359328807e-10, 6), (1.8615379232e-9, 6)]),
];

#[rustfmt::skip]
const LAYER: &[Reference] = &[
    (4, 1, 481, &[(7.3177148366e-2, 8), (1.5000783914e-1, 8), (2.5818065054e-2, 8), (3.1996677611e-1, 8)]),
    (8, 1, 1857, &[(3.3834775523e-2, 8), (1.5877995989e-1, 8), (7.4984984379e-3, 8), (1.0527143613e-1, 8)]),
    (4, 2, 881, &[(2.0115873345e-2, 8), (1.5926093682e-1, 8), (5.5895307535e-3, 8), (9.4432086056e-2, 8)]),
    (8, 2, 3425, &[(4.9487850646e-3, 8), (1.6000983934e-1, 8), (9.5332910600e-4, 8), (1.7113092358e-2, 8)]),
    (4, 3, 1377, &[(4.7185563686e-3, 8), (1.5999515472e-1, 8), (1.2451136895e-3, 8), (2.5124907151e-2, 8)]),
    (8, 3, 5377, &[(6.1551325666e-4, 8), (1.6003592516e-1, 8), (1.2304545032e-4, 8), (2.4245572277e-3, 8)]),
    (4, 5, 2657, &[(1.8785377826e-4, 8), (1.6003625127e-1, 8), (5.7523500278e-5, 8), (1.1068366923e-3, 8)]),
    (8, 5, 10433, &[(6.5949504339e-6, 8), (1.6003632361e-1, 8), (1.4994039238e-6, 8), (2.7984226832e-5, 8)]),
];

#[rustfmt::skip]
const UNIT_SOURCE: &[Reference] = &[
    (4, 1, 481, &[(1.2208532951e-1, 8), (2.5766348184e-1, 8)]),
    (8, 1, 1857, &[(6.9216382343e-2, 8), (2.9523489093e-1, 8)]),
    (4, 2, 881, &[(4.4208712844e-2, 8), (2.9748517499e-1, 8)]),
    (8, 2, 3425, &[(1.4644121635e-2, 8), (3.0334993081e-1, 8)]),
    (4, 4, 1969, &[(3.9924160824e-3, 8), (3.0367568975e-1, 8)]),
    (8, 4, 7713, &[(5.1579577357e-4, 8), (3.0372590126e-1, 8)]),
];

/// 1e-8, or else half a unit of the reference's last stable digit, relative to its value.
fn tolerance(value: f64, digits: i32) -> f64 {
    if digits >= 8 { 1e-8 } else { 0.5 * 10f64.powi(value.log10().ceil() as i32 - digits) / value }
}

fn assert_matches(pde: &str, references: &[Reference]) {
    let sandbox = Sandbox::new();
    let rest = r#"
        functions."g(t)" = "t - (exp((t-1)/0.1) - exp(-10)) / (1 - exp(-10))"
        mesh.shape = "rectangle"
        space.enrichment = 2
        test_norm.plugin = "scaled-v"
        goal = { plugin = "volume", weight = 1 }
        adapt.cycles = 0
        output = { fields = "none", report = false }
    "#;
    sandbox.write("m.toml", format!("pde = {{ {pde} }}{rest}"));
    for &(cells, order, unknowns, values) in references {
        let sets = [format!("mesh.cells={cells}"), format!("space.order={order}")];
        let history = sandbox.run("m.toml", &format!("{cells}-{order}"), &[&sets[0], &sets[1]]);
        assert_eq!(last(&history, "unknowns"), unknowns as f64);
        for (name, &(value, digits)) in COLUMNS.iter().zip(values) {
            assert_close(last(&history, name), value, tolerance(value, digits));
        }
    }
}

#[test]
fn a_sine_has_the_errors_of_ngsolve() {
    assert_matches("plugin = 'poisson', exact = 'sin(pi*x) * sin(pi*y)'", SINE);
}

#[test]
fn a_layer_has_the_errors_of_ngsolve() {
    assert_matches(
        "plugin = 'convection-diffusion', diffusion = 0.1, velocity = [1, 1], exact = 'g(x) * g(y)'",
        LAYER,
    );
}

#[test]
fn a_unit_source_has_the_estimate_of_ngsolve() {
    assert_matches(
        "plugin = 'convection-diffusion', diffusion = 0.05, velocity = [1, 0.5], source = 1",
        UNIT_SOURCE,
    );
}

#[test]
fn a_cubic_is_reproduced_on_distorted_meshes_with_random_orders() {
    let sandbox = Sandbox::new();
    let manifest = "mesh.file = 'm.mesh'\nspace = { order = 'random', min_order = 3 }\nadapt.cycles = 0\n\
        [pde]\nplugin = 'convection-diffusion'\ndiffusion = 0.3\nvelocity = [1, -2]\nreaction = '1 + y'\n\
        exact = '1 + x^3 - 2*x*y^2 + y'\nboundary = [{ on = 'right', neumann = 'exact' }]";
    sandbox.write("m.toml", manifest);
    for (seed, max_order) in [(1, 5), (2, 9), (3, 14), (4, 20)] {
        let (mut mesh, mut random) =
            (shapes::rectangle([0.0, 1.0], [0.0, 1.0], [3, 2]).unwrap(), fastrand::Rng::with_seed(seed));
        mesh.vertices.as_flattened_mut().iter_mut().for_each(|x| *x += 0.15 * (random.f64() - 0.5));
        io::write(sandbox.path("m.mesh"), &mesh).unwrap();
        let sets = [format!("space.seed={seed}"), format!("space.max_order={max_order}")];
        let history = sandbox.run("m.toml", &seed.to_string(), &[&sets[0], &sets[1]]);
        for (name, bound) in [("energy_error", 1e-12), ("l2_error", 1e-12), ("h1_semi_error", 1e-10)] {
            assert!(last(&history, name) < bound, "{name} is {:e} with seed {seed}", last(&history, name));
        }
    }
}

#[test]
fn the_dual_solution_applied_to_the_load_gives_the_goal() {
    let registry = Registry::load(&[]).unwrap();
    let problem = "mesh.shape = 'l-shape'\nspace = { order = 'random', max_order = 5 }\n\
        pde = { plugin = 'convection-diffusion', diffusion = 0.05, velocity = [1, 0.5], source = 'exp(x*y)' }\n";
    for goal in [
        "plugin = 'volume', weight = 'exp(-30 * (x^2 + (y - 0.5)^2))'",
        "plugin = 'boundary-flux', on = 'right'",
    ] {
        for data in ["0", "sin(3*x) + y"] {
            let mut document =
                Document::parse("m.toml", format!("{problem}goal = {{ {goal} }}").as_bytes()).unwrap();
            document.set(&format!("pde.boundary=[{{ on = 'all', dirichlet = '{data}' }}]")).unwrap();
            let experiment = Experiment::new(Manifest::new(&document, &registry).unwrap()).unwrap();
            let estimate = experiment.method().solve(experiment.first_state().clone()).unwrap().goal.unwrap();
            assert_close(estimate.value_from_dual, estimate.value, 1e-10);
        }
    }
}
