//! The elimination of the gradient fields against the general path, which must give the same discrete solution.

use hpdpg_dpg::{Patches, Solution};
use hpdpg_host::{Document, Experiment, Manifest, Registry};

const SQUARE: &str = "mesh = { shape = 'rectangle', cells = [2, 2] }";
const DISC: &str = "mesh = { shape = 'rectangle', x = [-2, 2], y = [-2, 2], size = 2, holes = [{ circle = { center = [0, 0], radius = 1 } }] }";

const POISSON: &str = "pde = { plugin = 'poisson', source = 'exp(x) + y', boundary = [{ on = 'all', dirichlet = 'sin(x + 2*y)' }] }";
const STOKES: &str =
    "pde = { plugin = 'stokes', force = ['sin(y)', 'x*y'], boundary = [{ on = 'all', velocity = [0, 0] }] }";

fn convection(terms: &str) -> String {
    format!(
        "pde = {{ plugin = 'convection-diffusion', {terms}, source = '1 + x', boundary = [\
         {{ on = 'left', robin = {{ c = 2 }} }}, {{ on = 'all', dirichlet = 'y^2' }}] }}"
    )
}

/// The largest difference over the largest entry.
fn gap<'a>(first: impl IntoIterator<Item = &'a f64>, second: impl IntoIterator<Item = &'a f64>) -> f64 {
    let pairs = first.into_iter().zip(second);
    let (gap, size) =
        pairs.fold((0.0f64, 0.0f64), |(gap, size), (a, b)| (gap.max((a - b).abs()), size.max(b.abs())));
    gap / size
}

/// Compares the primal, dual and patch solves at mixed orders, after `grade` has moved the vertices. The tolerances are
/// for the solution, and for the estimates, in which most of its digits cancel.
fn assert_paths_agree(lines: &[&str], tolerances: [f64; 2], grade: impl Fn([f64; 2]) -> [f64; 2]) {
    let text = lines.join("\n") + "\n[space]\norder = 'random'\nseed = 3\nmax_order = 5";
    let (document, registry) =
        (Document::parse("paths.toml", text.as_bytes()).unwrap(), Registry::load_only(&[]).unwrap());
    let experiment = Experiment::new(Manifest::new(&document, &registry).unwrap()).unwrap();
    let (method, mut state) = (experiment.method(), experiment.first_state().clone());
    state.mesh.vertices.iter_mut().for_each(|vertex| *vertex = grade(*vertex));
    let space = method.solve(state).unwrap().solution.space().clone();
    let both = [space.clone(), space.clone().unreduced()].map(|space| Solution::new(space).unwrap());

    let mut gaps = Vec::new();
    let mut compare = |name: &'static str, of: &dyn Fn(&Solution) -> Vec<f64>| {
        gaps.push((name, gap(&of(&both[0]), &of(&both[1]))))
    };
    let elements = || 0..space.orders().len();
    for (_, fields) in space.problem().system().field_groups() {
        // In the L2 norm, since a tiny element's gradient is as uncertain on either path.
        compare("fields", &|solution| {
            let weighted = |element: usize| {
                let root = space.domain().mesh.triangle(element).area().sqrt();
                fields
                    .clone()
                    .flat_map(|field| solution.field_coefficients(element, field))
                    .map(|own| root * own)
                    .collect::<Vec<_>>()
            };
            elements().flat_map(weighted).collect()
        });
    }
    compare("errors", &|solution| solution.element_errors().to_vec());
    let worst = elements()
        .max_by(|&a, &b| both[1].element_errors()[a].total_cmp(&both[1].element_errors()[b]))
        .unwrap();
    compare("residual", &|solution| solution.residual_polynomials(worst).unwrap().concat());
    compare("patches", &|solution| {
        elements().take(6).map(|at| Patches::new(solution).error(at, 4).unwrap()).collect()
    });
    let goal = method.goal.as_ref().unwrap();
    let estimates = both.each_ref().map(|solution| solution.estimate_goal(goal).unwrap());
    let [own, general] = estimates
        .map(|own| [vec![own.value, own.value_from_dual], own.dwr_terms, own.dual_sizes, own.dual_errors]);
    gaps.extend(
        ["goal", "dwr", "dual sizes", "dual errors"]
            .into_iter()
            .zip(own.iter().zip(&general).map(|(a, b)| gap(a, b))),
    );
    assert!(
        gaps.iter().all(|own| own.1 <= tolerances[usize::from(!["fields", "goal"].contains(&own.0))]),
        "{text}\n{gaps:?}"
    );
    // Different arithmetic leaves different round-off.
    assert!(gaps.iter().any(|own| own.1 > 0.0), "nothing is eliminated in\n{text}");
}

const OF_U: &str = "goal = { plugin = 'volume', weight = '1 + x*y' }";
const OF_SIGMA: &str = "goal = { plugin = 'volume', field = 'sigma', weight = ['1 + x*y', 2] }";
const OF_GRADIENT: &str =
    "goal = { plugin = 'volume', field = 'gradient', weight = ['y', '1 + x*y^2', 0, 'x'] }";

#[test]
fn straight_and_curved_elements_give_the_same_solutions_on_both_paths() {
    let varying = convection("diffusion = '1 + x^2', velocity = ['3 + y', 'x'], reaction = 2");
    let tensor = convection("diffusion = [[2, 0.5], [0.5, 1]], velocity = [1, 0]");
    let rough = convection("diffusion = 0.1, velocity = [1, 0], reaction = 'if(x > 0.4, 5, 0)'");
    let law = "pde = { plugin = 'conservation-law', unknowns = ['u'], flux.u = ['u^2/2 - (1 + u^2) * u_x', '-u_y'], \
        source.u = 1, boundary = [{ on = 'all', value.u = 'x*y/4' }] }";
    let flow = STOKES.replace("'stokes'", "'navier-stokes', viscosity = 0.1");
    for mesh in [SQUARE, DISC] {
        for (pde, goal) in [
            (POISSON, OF_SIGMA),
            (&varying, OF_U),
            (&varying, OF_SIGMA),
            (&tensor, OF_U),
            (law, OF_U),
            (STOKES, OF_GRADIENT),
            (&flow, OF_GRADIENT),
        ] {
            assert_paths_agree(&[mesh, pde, goal], [1e-9, 1e-4], |point| point);
        }
    }
    let fibres = "pde = { plugin = 'poisson', diffusion = [[1, 0], [0, 1e-9]], source = '1e-8 * sin(3*y)', \
        boundary = [{ on = ['left', 'right'], neumann = 0 }] }";
    assert_paths_agree(&[SQUARE, fibres, OF_U], [1e-8, 1e-2], |point| point);
    assert_paths_agree(&[SQUARE, &rough, OF_SIGMA], [1e-9, 1e-4], |point| point);
    for norm in ["scaled-v", "standard", "robust"] {
        assert_paths_agree(
            &[SQUARE, &varying, OF_SIGMA, &format!("test_norm.plugin = '{norm}'")],
            [1e-9, 1e-4],
            |point| point,
        );
    }
}

#[test]
fn tiny_and_thin_elements_give_the_same_solutions_on_both_paths() {
    let convective = convection("diffusion = 1e-4, velocity = [1, 0.5]");
    let reactive = convection("diffusion = 1e-6, velocity = [0, 0], reaction = 1");
    // The middle lines of the square move to 1e-6 from its sides.
    let squeezed = |t: f64| if t == 0.5 { 1e-6 } else { t };
    // A patch solves its normal equations without refinement, and so has the round-off of the squared aspect ratio.
    let tolerances = [1e-7, 4.0 * f64::EPSILON * 1e12];
    for (pde, goal) in [(POISSON, OF_SIGMA), (&convective, OF_U), (&reactive, OF_U), (STOKES, OF_GRADIENT)] {
        assert_paths_agree(&[SQUARE, pde, goal], tolerances, |[x, y]| [x, squeezed(y)]);
        assert_paths_agree(&[SQUARE, pde, goal], tolerances, |point| point.map(squeezed));
    }
}

#[test]
fn factors_that_are_dropped_and_made_again_change_nothing() {
    let varying = convection("diffusion = '1 + x^2', velocity = ['3 + y', 'x'], reaction = 2");
    for pde in [&varying, STOKES] {
        let text = format!("mesh = {{ shape = 'rectangle', cells = [14, 14] }}\nspace.order = 7\n{pde}");
        let (document, registry) =
            (Document::parse("large.toml", text.as_bytes()).unwrap(), Registry::load_only(&[]).unwrap());
        let experiment = Experiment::new(Manifest::new(&document, &registry).unwrap()).unwrap();
        let lean = experiment.method().solve(experiment.first_state().clone()).unwrap().solution;
        let whole = Solution::new(lean.space().clone().for_one_load(false)).unwrap();
        assert!(lean.space().unknowns() > 40_000);
        assert_eq!(lean.iterate().numbers(), whole.iterate().numbers());
        assert_eq!(lean.residual_polynomials(5).unwrap(), whole.residual_polynomials(5).unwrap());
    }
}
