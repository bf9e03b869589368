//! Compressible flow.

use super::Case;
use crate::goals::assert_confirmed;
use crate::support::{Sandbox, assert_close, last};

const GAS: &str = "plugin = 'compressible-flow'\nmach = 0.5\n";

const COUETTE: &str = "reynolds = 10\nmanufactured = false
exact = { density = '1 / T', velocity = ['y', 0], temperature = 'T' }
boundary = [{ on = 'bottom', wall = { temperature = 1 } }, { on = 'top', wall = { temperature = 1.2, velocity = [1, 0] } }]
[functions]\nT = '1 + 0.2 * y + 0.036 * y * (1 - y)'";

const BECKER: &str =
    "plugin = 'compressible-flow'\nmach = 'sqrt(2.5)'\nreynolds = 10\nprandtl = 0.75\nmanufactured = false
exact = { density = '1 / U', velocity = ['U', 0], temperature = '1.5 - U^2 / 2' }
boundary = [{ on = ['top', 'bottom'], slip = true }]
[functions]\nE = 'exp(45 / 7 * (x - 0.5))'\nU = '1 - E / (sqrt(E^2 + 2 * E) + E)'";

const WAVES: &str = "reynolds = 10\nviscosity = 'sutherland'
exact.density = '1 + 0.1 * sin(2*x + y)'
exact.velocity = ['1 + 0.2 * cos(x + 2*y)', '0.5 + 0.1 * sin(3*x - y)']
exact.temperature = '1 + 0.1 * cos(2*x - y)'";

/// A flow at M = 2 along a floor that turns by the angle with this tangent.
fn corner(slope: f64) -> Case {
    Case::shipped_text(format!(
        "mesh = {{ outline = [[-0.3, 0], [0, 0], [1, {slope}], [1, 1], [-0.3, 1]], sides = ['floor', 'ramp', 'far', 'far', 'far'] }}
         pde = {{ plugin = 'compressible-flow', mach = 2, boundary = [{{ on = ['floor', 'ramp'], slip = true }}, {{ on = 'far', far_field = true }}] }}
         goal = {{ plugin = 'boundary-flux', on = 'ramp', quantity = 'drag' }}\nadapt.accuracy = 1e-3"
    ))
}

fn shipped(name: &str) -> Case {
    Case::shipped(&format!("experiments/compressible/{name}.toml"))
}

fn finished(case: &Case, status: i32) -> (Sandbox, serde_json::Value) {
    let (sandbox, outcome) = case.start(&["run", "case.toml", "--out", "out"]);
    outcome.exits(status, &[]);
    let result = sandbox.record("out")["result"].clone();
    (sandbox, result)
}

#[test]
fn couettes_flow_beckers_shock_and_a_manufactured_flow_converge_at_the_full_rate() {
    for (pde, bound) in
        [(format!("{GAS}{COUETTE}"), 1e-5), (BECKER.into(), 1e-3), (format!("{GAS}{WAVES}"), 1e-4)]
    {
        super::assert_at_least_full_rate(
            &Case::on_square(&pde),
            2,
            &[("l2_error", bound), ("h1_error", 4.0 * bound)],
        );
    }
}

#[test]
fn a_moving_wall_has_its_force_and_its_heat() {
    let case = Case::on_square(&format!("{GAS}{COUETTE}")).set("space.order=4");
    for (on, quantity, exact) in [
        ("top", "force-x", -0.1),
        ("top", "force-y", 1.0 / 0.35),
        ("bottom", "drag", 0.2),
        ("bottom", "heat-flux", 0.236 / 0.72),
        ("top", "heat-flux", -0.164 / 0.72),
    ] {
        let history =
            case.set(format!("goal={{plugin='boundary-flux', on='{on}', quantity='{quantity}'}}")).run();
        assert_close(last(&history, "goal_value"), exact, 1e-5);
    }
}

#[test]
fn the_force_of_a_supersonic_vortex_is_confirmed() {
    assert_confirmed(&finished(&shipped("supersonic-vortex"), 0).1, 0.777_256_943_025_394_6, 1e-8);
}

#[test]
fn the_papers_method_gains_digits_on_a_flow() {
    let case = Case::on_square(&format!("{GAS}{WAVES}"));
    let adapted = case.set("scheme.plugin=paper").set("selection.plugin=patch").set("adapt.cycles=4").run();
    assert!(last(&adapted, "l2_error") < 0.1 * last(&case.run(), "l2_error"));
}

#[test]
fn an_inviscid_shock_is_named_with_its_place() {
    let (_, result) = finished(&corner(0.176_327), 3);
    let reason = result["reason"].as_str().unwrap();
    assert!(reason.contains("shock forms") && reason.contains("needs viscosity"), "{reason}");
    let number =
        |after: &str| reason.split(after).nth(1).unwrap().split(',').next().unwrap().parse::<f64>().unwrap();
    // The shock leaves the corner at 39.3 degrees.
    assert!((number("y = ") - 0.8189 * number("x = ")).abs() < 0.1, "{reason}");
}

#[test]
fn a_fan_is_no_shock() {
    let (_, result) = finished(&corner(-0.176_327).set("adapt.cycles=1"), 3);
    assert!(!result["reason"].as_str().unwrap().contains("shock"), "{result}");
    // By Prandtl and Meyer, the pressure falls to 0.548 of the free stream's.
    assert_close(result["value"].as_f64().unwrap(), 0.452 / 2.8 * 0.176_327, 5e-3);
}

#[test]
fn impossible_states_and_conditions_are_refused() {
    let case = Case::on_square(&format!("{GAS}boundary = [{{ on = 'all', far_field = true }}]"));
    let left =
        |condition: &str| format!("pde.boundary=[{{on='left', {condition}}}, {{on='all', far_field=true}}]");
    for (sets, words) in [
        (vec!["pde.mach=0".to_owned()], "a positive number"),
        (vec!["pde.gamma=1".into()], "above 1"),
        (vec!["pde.initial.density='x - 0.5'".into()], "must be positive"),
        (vec![left("pressure=-1")], "must be positive"),
        (vec![left("wall=true")], "inviscid flow cannot stick"),
        (vec![left("wall={velocity=[1, 0]}"), "pde.reynolds=10".into()], "only along itself"),
        (vec![left("inlet={angle=180}")], "does not enter here"),
        (vec![left("inlet={}"), "pde.mach=2".into()], "for a subsonic flow"),
        (vec![left("inlet={angle=0}"), "pde.angle=180".into()], "initial flow does not enter"),
        (vec!["pde.viscosity=sutherland".into()], "without `reynolds`"),
        (vec!["pde.boundary=[{on='all', pressure=3}]".into()], "the gas that enters"),
        (
            vec!["pde.boundary=[{on='left', inlet={total_pressure=1}}, {on='all', pressure=3}]".into()],
            "no gas can enter",
        ),
        (vec!["pde.boundary=[{on='all', slip=true}]".into()], "how much gas"),
        (vec!["pde.boundary=[{on='left', far_field=true}]".into()], "has no condition"),
    ] {
        sets.iter().fold(case.clone(), |case, set| case.set(set)).check().is_refused(&[words]);
    }
}

#[test]
fn an_opening_that_chokes_or_turns_back_is_not_confirmed() {
    for (left, pressure, words) in
        [("inlet = {}", 1, "speed of sound"), ("far_field = true", 4, "reversal of the flow")]
    {
        let sides = format!(
            "boundary = [{{ on = 'left', {left} }}, {{ on = 'right', pressure = {pressure} }}, {{ on = 'all', slip = true }}]"
        );
        let case = Case::on_square(&format!(
            "{GAS}{sides}\n[goal]\nplugin = 'boundary-flux'\non = 'right'\nquantity = 'mass-flux'"
        ));
        let (_, result) = finished(&case.set("adapt.accuracy=1e-3").set("space.order=2"), 3);
        assert!(result["reason"].as_str().unwrap().contains(words), "{result}");
    }
}

#[test]
#[ignore = "slow"]
fn the_smooth_bump_keeps_its_entropy() {
    let (sandbox, _) = finished(&shipped("smooth-bump"), 0);
    let points = (0..900).map(|at| {
        let (x, share) = (-1.5 + (f64::from(at / 15) + 0.5) / 20.0, (f64::from(at % 15) + 0.5) / 15.0);
        format!("{x},{}\n", 0.8 * share + (1.0 - share) * 0.0625 * (-25.0 * x * x).exp())
    });
    sandbox.write("points.csv", format!("x,y\n{}", points.collect::<String>()));
    sandbox.write("values.csv", sandbox.hpdpg(&["eval", "out", "--points", "points.csv"]).succeeds().stdout);
    let squares: f64 =
        sandbox.table("values.csv").iter().map(|row| row["entropy"].parse::<f64>().unwrap().powi(2)).sum();
    assert!((squares / 900.0).sqrt() < 1.5e-9, "{squares}");
}

#[test]
#[ignore = "slow"]
fn the_joukowski_aerofoil_has_the_workshops_drag() {
    let (_, result) = finished(
        &shipped("joukowski")
            .set("adapt={dofs=7000, growth=1, cycles=3}")
            .set("scheme.plugin=swift")
            .set("anisotropy.plugin=derivatives")
            .set("space={order=3, enrichment=2}"),
        0,
    );
    let value = result["value"].as_f64().unwrap();
    assert_close(value, 0.121_899_6, 1e-3);
    assert!(
        result["relative_error"].as_f64().is_none_or(|bound| (value / 0.121_879_25 - 1.0).abs() < bound),
        "{result}"
    );
}
