//! The classical selections, and a selection's memory.

use crate::support::{Sandbox, column, last, repository};

#[test]
fn each_classical_rule_beats_a_fixed_order_at_a_corner() {
    let (sandbox, manifest) = (Sandbox::new(), repository("experiments/nist/02-corner-270.toml"));
    let error = |selection: &str| {
        let adapt = "adapt={cycles=6, dofs=400, growth=1.4, scheme='bisection'}";
        let sets =
            [&format!("selection={{plugin='{selection}'}}"), adapt, "space={order=1}", "output.report=false"];
        let history = sandbox.run(&manifest, selection, &sets);
        assert!(column(&history, "h_min")[6] < 1e-2, "{selection} must refine the corner too");
        last(&history, "h1_semi_error")
    };
    let fixed = error("fixed");
    for selection in ["type-parameter", "smooth-prediction", "reference-solution"] {
        assert!(error(selection) < 0.7 * fixed, "{selection}");
    }
}

#[test]
fn a_selection_with_a_memory_resumes_under_every_scheme() {
    let sandbox = Sandbox::new();
    for scheme in ["bisection", "paper", "guarded", "hessian"] {
        let (named, broken) = (format!("scheme.plugin={scheme}"), format!("{scheme}-broken"));
        let sets = |cycles| {
            [
                "selection.plugin=smooth-prediction",
                "pde.exact=hypot(x, y)^0.7",
                "output.report=false",
                &named,
                cycles,
            ]
        };
        sandbox.run("small.toml", scheme, &sets("adapt.cycles=4"));
        sandbox.run("small.toml", &broken, &sets("adapt.cycles=2"));
        let mut resume = vec!["run", "small.toml", "--out", &broken, "--resume"];
        resume.extend(sets("adapt.cycles=4").into_iter().flat_map(|set| ["--set", set]));
        sandbox.hpdpg(&resume).succeeds();
        assert_eq!(sandbox.results(&broken), sandbox.results(scheme), "{scheme}");
    }
}
