//! How a manifest chooses its scheme, and what the stock schemes promise.

use hpdpg_host::Registry;
use hpdpg_mesh::io;

use crate::support::{Sandbox, column, last, run_shipped};

fn scheme_of(sandbox: &Sandbox, run: &str) -> String {
    let plugins = sandbox.record(run)["plugins"].as_array().unwrap().clone();
    plugins.iter().find(|plugin| plugin["kind"] == "scheme").unwrap()["name"].as_str().unwrap().to_owned()
}

#[test]
fn the_scheme_is_the_one_named_by_either_key_or_else_the_selections_own() {
    let sandbox = Sandbox::new();
    for (run, sets, scheme) in [
        ("default", &[][..], "guarded"),
        ("patch", &["selection.plugin=patch"], "paper"),
        ("by-adapt", &["selection.plugin=patch", "adapt.scheme=guarded"], "guarded"),
        ("by-table", &["selection.plugin=patch", "scheme.plugin=guarded"], "guarded"),
    ] {
        sandbox.run("small.toml", run, sets);
        assert_eq!(scheme_of(&sandbox, run), scheme);
    }
    assert_eq!(sandbox.results("by-adapt"), sandbox.results("by-table"));
    assert_ne!(sandbox.results("by-adapt"), sandbox.results("patch"));
    // A resolved manifest has both keys.
    for key in ["adapt.scheme", "scheme.plugin"] {
        sandbox.run("by-table/manifest.toml", key, &[&format!("{key}=paper")]);
        assert_eq!(sandbox.results(key), sandbox.results("patch"));
    }
}

#[test]
fn two_names_an_unknown_one_and_a_bad_option_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("two.toml", sandbox.read("small.toml") + "scheme = 'paper'\n[scheme]\nplugin = 'guarded'");
    sandbox.hpdpg(&["check", "two.toml"]).is_refused(&["two.toml:16", "`adapt.scheme`", "`scheme.plugin`"]);
    for (set, words) in [
        ("adapt.scheme=gaurded", "did you mean `guarded`"),
        ("adapt.scheme=3", "`adapt.scheme` must be text"),
        ("scheme.allowed_rise=0.5", "option `allowed_rise`"),
        ("scheme.relocations=1.5", "a whole number"),
    ] {
        sandbox.hpdpg(&["check", "small.toml", "--set", set]).is_refused(&[words]);
    }
}

#[test]
fn the_refit_keeps_the_budget_when_the_selection_insists_on_higher_orders() {
    let sets = [
        "selection.plugin=patch",
        "adapt.scheme=guarded",
        "adapt.cycles=4",
        "adapt.dofs=600",
        "adapt.growth=1",
    ];
    let history = run_shipped("nist/01-analytic", &sets);
    assert!(column(&history, "ndof")[1..].iter().all(|&ndof| ndof <= 1.05 * 600.0), "{}", history.to_csv());
}

#[test]
fn bisection_nests_its_meshes_within_the_budget_and_needs_no_remesher() {
    let sandbox = Sandbox::new();
    let sets = [
        "scheme.plugin=bisection",
        "pde.exact=atan(30*(x + y - 0.7))",
        "remesher={plugin='bamg', program='./absent'}",
    ];
    let vertices = |cycles: usize| {
        let run = format!("to-{cycles}");
        let history =
            sandbox.run("small.toml", &run, &[&sets[..], &[&format!("adapt.cycles={cycles}")]].concat());
        let mut rows = column(&history, "ndof").into_iter().zip(column(&history, "budget"));
        assert!(rows.all(|(ndof, budget)| ndof <= budget), "{}", history.to_csv());
        io::read(sandbox.path(&format!("{run}/final.mesh"))).unwrap().mesh.vertices
    };
    let coarse = vertices(4);
    let fine = vertices(8);
    assert!(fine.len() > coarse.len() && coarse.iter().all(|vertex| fine.contains(vertex)));
}

#[test]
fn bisection_at_a_fixed_order_has_the_optimal_rate_at_a_corner() {
    let sets = ["scheme.plugin=bisection", "selection.plugin=fixed", "mesh.cells=2", "space.order=1"];
    let growing = ["adapt={cycles = 5, dofs = 100, growth = 2}"];
    let history = run_shipped("default/default-l-shape", &[&sets[..], &growing].concat());
    let [errors, ndof] = ["h1_semi_error", "ndof"].map(|name| column(&history, name));
    // The gradient is of order 1 too, so the best rate in `ndof` is 1. Uniform meshes have 1/3.
    let rate = (errors[2] / errors[5]).ln() / (ndof[5] / ndof[2]).ln();
    assert!(rate > 0.85 && last(&history, "p_max") == 1.0, "{rate}\n{}", history.to_csv());
}

/// The last errors of the scheme `hessian` at order 1, on a layer along one side: the median of three budgets.
fn hessian_errors(set: &str) -> [f64; 2] {
    let method =
        ["scheme.plugin=hessian", "scheme.gradient=false", "selection.plugin=fixed", "space.order=1"];
    let histories = [850, 900, 950].map(|dofs| {
        let adapt = format!("adapt={{cycles = 6, dofs = {dofs}, growth = 1}}");
        let problem = ["pde.exact=exp(-30*x) + y^2 / 100", &adapt, set];
        Sandbox::new().run("small.toml", "out", &[&method[..], &problem].concat())
    });
    ["l2_error", "linf_error"].map(|name| {
        let mut errors = histories.each_ref().map(|history| last(history, name));
        errors.sort_by(f64::total_cmp);
        errors[1]
    })
}

#[test]
fn the_hessian_stretches_elements_and_serves_the_norm_that_it_is_given() {
    let [usual, _] = hessian_errors("scheme.norm=2");
    let [unstretched, _] = hessian_errors("scheme.max_stretch=1");
    assert!(5.0 * usual < unstretched, "{usual:e} against {unstretched:e}");
    let [_, of_mean] = hessian_errors("scheme.norm=1");
    let [_, of_maximum] = hessian_errors("scheme.norm=32");
    assert!(1.5 * of_maximum < of_mean, "{of_maximum:e} against {of_mean:e}");
}

#[test]
fn every_stock_scheme_resumes_with_the_same_history_on_any_number_of_threads() {
    let registry = Registry::load(&[]).unwrap();
    let schemes = registry.plugins().iter().filter(|plugin| plugin.kind().to_string() == "scheme");
    let schemes: Vec<&str> = schemes.map(|plugin| plugin.name()).collect();
    assert!(schemes.contains(&"swift"), "{schemes:?}");
    for scheme in schemes {
        let sandbox = Sandbox::new();
        let choice = format!("scheme.plugin={scheme}");
        let run = |out: &str, cycles: &str, more: &[&str]| {
            let sets = [&choice, cycles, "pde.exact=exp(-9*x - 5*y)", "output.report=false"]
                .map(|set| ["--set", set]);
            sandbox
                .hpdpg(&[&["run", "small.toml", "--out", out], &sets.concat()[..], more].concat())
                .succeeds();
        };
        run("whole", "adapt.cycles=5", &["--threads", "1"]);
        run("parts", "adapt.cycles=3", &["--threads", "3"]);
        run("parts", "adapt.cycles=5", &["--threads", "2", "--resume"]);
        assert_eq!(sandbox.results("whole"), sandbox.results("parts"), "{scheme}");
    }
}

#[test]
fn the_default_closes_in_on_a_singularity_at_no_corner_faster_than_the_papers_method() {
    let error = |selection: &str| {
        let sets = [selection, "constants.s=0.4", "constants.x0=0.618", "adapt.cycles=6"];
        last(&run_shipped("default/default-side-singularity", &sets), "h1_semi_error")
    };
    let default = error("selection.plugin=marginal");
    let paper = error("selection.plugin=patch");
    assert!(default < paper, "{default:e} against {paper:e}");
}

#[test]
fn the_default_takes_high_orders_for_a_wave_that_it_cannot_resolve_yet() {
    let sets = ["constants.k=20", "space.max_order=8", "adapt.cycles=5"];
    let doubled = last(&run_shipped("default/default-wave", &sets), "l2_error");
    let stepwise = run_shipped("default/default-wave", &[&sets[..], &["scheme.doubling_spread=1"]].concat());
    assert!(
        doubled < 1e-2 && 10.0 * doubled < last(&stepwise, "l2_error"),
        "{doubled:e}\n{}",
        stepwise.to_csv()
    );
}

#[test]
fn the_default_keeps_its_orders_for_fronts_that_fill_the_domain() {
    for jitter in ["mesh.jitter=0", "mesh.jitter=2"] {
        let history = run_shipped("default/default-flux-goal", &[jitter, "adapt.cycles=11"]);
        let orders = column(&history, "p_avg");
        assert!(orders.windows(2).all(|pair| pair[1] < pair[0] + 1.5), "{orders:?}");
    }
}

#[test]
fn overshooting_the_shapes_resolves_a_thin_layer_sooner() {
    let error = |sets: &[&str]| {
        let history = run_shipped("default/default-thin-layer", &[sets, &["adapt.cycles=14"]].concat());
        last(&history, "l2_error")
    };
    let (overshot, plain) = (error(&[]), error(&["scheme.overshoot=1"]));
    assert!(3.0 * overshot < plain, "{overshot:e} against {plain:e}");
}

#[test]
fn the_quick_scheme_keeps_a_layer_that_it_has_resolved_to_round_off() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        "mesh.shape = 'rectangle'\nfunctions.'g(t)' = 't - (exp(200*(t - 1)) - exp(-200)) / (1 - exp(-200))'\n\
         pde = { plugin = 'convection-diffusion', diffusion = 0.005, velocity = [1, 1], exact = 'g(x) * g(y)' }\n\
         adapt.accuracy = 1.245e-10\noutput = { report = false, fields = 'none' }",
    );
    assert!(last(&sandbox.run("m.toml", "out", &[]), "relative_error_sigma") < 1.245e-10);
}
