//! The PDEs, test norms and goals, against exact solutions.

mod curves;
mod elasticity;
mod flows;
mod gas;
mod goals;
mod laws;
mod lines;
mod nist;
mod nonlinear;
mod norms;
mod refusals;
mod scalar;
mod splines;
mod stokes;
mod units;
mod waves;

use crate::support::{History, Outcome, Sandbox, assert_close, column, last};

/// The unit square, whose `cells` a test may set.
const SQUARE: &str = "[mesh]\nshape = 'rectangle'\ncells = 2\n";

/// A manifest, with the arguments that go with it.
#[derive(Clone)]
struct Case {
    manifest: String,
    arguments: Vec<String>,
}

impl Case {
    /// This text, solved once unless `adapt.cycles` is set.
    fn new(manifest: impl Into<String>) -> Self {
        Self::shipped_text(manifest.into()).set("adapt.cycles=0")
    }

    /// The body of `[pde]`, and any further sections, on the unit square.
    fn on_square(pde: &str) -> Self {
        Self::new(format!("{SQUARE}[pde]\n{pde}"))
    }

    /// A manifest of the checkout.
    fn shipped(path: &str) -> Self {
        Self::shipped_text(std::fs::read_to_string(crate::support::repository(path)).unwrap())
    }

    fn shipped_text(manifest: String) -> Self {
        Self { manifest, arguments: Vec::new() }.set("output.report=false").set("output.fields=none")
    }

    fn with(&self, option: &str, value: &str) -> Self {
        let mut case = self.clone();
        case.arguments.extend([option, value].map(str::to_owned));
        case
    }

    fn set(&self, assignment: impl AsRef<str>) -> Self {
        self.with("--set", assignment.as_ref())
    }

    fn start(&self, command: &[&str]) -> (Sandbox, Outcome) {
        let sandbox = Sandbox::new();
        sandbox.write("case.toml", &self.manifest);
        let arguments: Vec<&str> =
            command.iter().copied().chain(self.arguments.iter().map(String::as_str)).collect();
        let outcome = sandbox.hpdpg(&arguments);
        (sandbox, outcome)
    }

    fn check(&self) -> Outcome {
        self.start(&["check", "case.toml"]).1
    }

    #[track_caller]
    fn run(&self) -> History {
        let (sandbox, outcome) = self.start(&["run", "case.toml", "--out", "out"]);
        outcome.succeeds();
        sandbox.history("out")
    }

    /// Asserts that each column falls at rate `order + 1` from 4 to 8 cells, and ends below its bound.
    #[track_caller]
    fn converges(&self, order: u32, bounds: &[(&str, f64)]) {
        let solve = |cells| self.set(format!("space.order={order}")).set(format!("mesh.cells={cells}")).run();
        assert_rates(&solve(4), &solve(8), order, bounds);
    }
}

/// Asserts the rate `order + 1` between a mesh and one of half the size, and the finer one's errors.
#[track_caller]
fn assert_rates(coarse: &History, fine: &History, order: u32, bounds: &[(&str, f64)]) {
    for &(column, bound) in bounds {
        let error = last(fine, column);
        let rate = (last(coarse, column) / error).log2();
        assert!((rate - f64::from(order + 1)).abs() < 0.25, "{column} falls at {rate} for order {order}");
        assert!(error < bound, "{column} is {error:e}, above {bound:e}");
    }
}

/// Asserts at least the rate `order + 1` from 4 to 8 cells, where a norm that changes with the mesh may add to it.
#[track_caller]
fn assert_at_least_full_rate(case: &Case, order: u32, bounds: &[(&str, f64)]) {
    let case = case.set("adapt.cycles=0").set(format!("space.order={order}"));
    let [coarse, fine] = [4, 8].map(|cells| case.set(format!("mesh.cells={cells}")).run());
    for &(column, bound) in bounds {
        let error = last(&fine, column);
        let rate = (last(&coarse, column) / error).log2();
        assert!(rate > f64::from(order) + 0.75 && error < bound, "{column} falls at {rate} to {error:e}");
    }
}

/// Asserts that the goal is near `exact`, and that the estimate gives its error, with the sign.
#[track_caller]
fn assert_goal(history: &History, exact: f64, tolerance: f64) {
    let value = last(history, "goal_value");
    assert_close(value, exact, tolerance);
    assert_close(last(history, "dwr"), exact - value, 0.3);
}
