//! Several goals, goals of any expression, and derived fields.

use serde_json::Value;

use crate::support::{Sandbox, assert_close, column, repository};

const SMOOTH: &str = "
mesh = { shape = 'rectangle', regions = [{ name = 'low', points = [[0, 0], [1, 0], [1, 0.25], [0, 0.25]] }] }
pde = { plugin = 'poisson', exact = 'sin(2*x + 0.3) * exp(y) * (1.3 - y)' }
fields = { speed = 'hypot(u_x, u_y)', flow = ['-sigma_0', 'x * speed'] }
output.report = false
";

/// Asserts that a goal is reached, and that its bound holds.
pub fn assert_confirmed(result: &Value, exact: f64, accuracy: f64) {
    let [value, bound] = ["value", "relative_error"].map(|key| result[key].as_f64().unwrap_or(f64::NAN));
    assert!(
        result["reached"] == true && (value / exact - 1.0).abs() <= bound + 1e-11 && bound <= accuracy,
        "{exact}: {result}"
    );
}

fn result_of(sandbox: &Sandbox, text: &str, status: i32) -> Value {
    sandbox.write("m.toml", text);
    sandbox.hpdpg(&["run", "m.toml", "--out", "out", "--force"]).exits(status, &[]);
    sandbox.record("out")["result"].clone()
}

#[test]
fn each_goal_of_one_run_has_its_own_bound() {
    let (sandbox, height) = (Sandbox::new(), |y: f64| y.exp() * (1.3 - y));
    let squares = |y: f64| (2.0 * y).exp() * (0.5 * (1.3 - y).powi(2) + 0.5 * (1.3 - y) + 0.25);
    let goals = [
        ("top", "plugin = 'maximum', of = 'u'", height(0.3)),
        ("low", "plugin = 'maximum', of = 'u', in = 'low'", height(0.25)),
        ("least", "plugin = 'minimum', of = 'u', on = 'right'", 2.3f64.sin() * height(1.0)),
        ("fast", "plugin = 'maximum', of = 'speed', accuracy = 1e-4", 2.0 * 0.3f64.cos() * height(0.3)),
        (
            "side",
            "plugin = 'integral', of = 'u^2', on = 'left'",
            0.3f64.sin().powi(2) * (squares(1.0) - squares(0.0)),
        ),
        (
            "flux",
            "plugin = 'integral', of = 'u_x * nx', on = 'right'",
            2.0 * 2.3f64.cos() * (1.3 * 1f64.exp() - 2.3),
        ),
        (
            "part",
            "plugin = 'integral', of = 'u_y', in = 'low'",
            0.5 * (0.3f64.cos() - 2.3f64.cos()) * (height(0.25) - 1.3),
        ),
        ("here", "plugin = 'point', of = 'flow_1', at = [0.2, 0.3]", 0.4 * 0.7f64.cos() * height(0.3)),
    ];
    let list = goals.map(|(name, options, _)| format!("{{ name = '{name}', {options} }}")).join(",\n");
    let result = result_of(&sandbox, &format!("{SMOOTH}adapt.accuracy = 1e-7\ngoal = [{list}]"), 0);
    for (name, _, exact) in goals {
        assert_confirmed(&result["goals"][name], exact, if name == "fast" { 1e-4 } else { 1e-7 });
        assert!(result["goals"][name]["value_imag"].is_null(), "{name} is real");
    }
    assert_eq!(
        [&result["value"], &result["reached"]],
        [&result["goals"]["top"]["value"], &Value::Bool(true)]
    );
    assert_close(result["at"][0].as_f64().unwrap(), 0.25 * std::f64::consts::PI - 0.15, 1e-5);
    assert!(sandbox.history("out").last("error_bound_side").is_some());
    let resumed = sandbox.hpdpg(&["run", "out/manifest.toml", "--out", "out", "--resume"]).succeeds().stdout;
    assert!(resumed.contains("\n  top: 1.34") && resumed.contains("\n  low: "), "{resumed}");
}

#[test]
fn a_derived_field_is_computed_at_the_point_and_is_in_the_files() {
    let sandbox = Sandbox::new();
    for fields in ["last", "none"] {
        sandbox.write("m.toml", SMOOTH);
        sandbox.run("m.toml", fields, &["adapt.cycles=0", &format!("output={{fields='{fields}'}}")]);
        let printed = sandbox.hpdpg(&["eval", fields, "--at", "0.61,0.33"]).succeeds().stdout;
        let (header, row) = printed.trim().split_once('\n').unwrap();
        assert_eq!(header, "x,y,u,sigma_0,sigma_1,speed,flow_0,flow_1");
        let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_close(row[7], 0.61 * row[3].hypot(row[4]), 1e-14);
    }
    assert!(
        sandbox.read("last/final.vtu").contains("Name=\"speed\"")
            && sandbox.has("last/plots/solution-speed.svg")
    );
}

#[test]
fn a_goal_that_is_infinite_or_zero_does_not_keep_the_others_from_their_accuracy() {
    let text = "mesh.shape = 'l-shape'\npde = { plugin = 'poisson', source = 1 }\nadapt.accuracy = 1e-4\noutput.report = false\n\
                goal = [{ plugin = 'maximum', of = 'hypot(u_x, u_y)' }, { plugin = 'volume' }, { plugin = 'integral', of = 'u * (x + y)' }]";
    let result = result_of(&Sandbox::new(), text, 3);
    // The torsion constant of the L-shape.
    assert_confirmed(&result["goals"]["volume"], 0.214_075_802_686, 1e-4);
    for (name, words) in [("maximum", "is infinite"), ("integral", "is 0 to within")] {
        let own = &result["goals"][name];
        assert!(
            own["reached"] == false
                && own["relative_error"].is_null()
                && own["reason"].as_str().unwrap().contains(words)
        );
    }
    assert!(result["reached"] == false && result["reason"].as_str().unwrap().starts_with("`maximum`: "));
}

#[test]
fn several_goals_resume_as_an_unbroken_run_goes() {
    let sandbox = Sandbox::new();
    let text = "mesh.shape = 'l-shape'\npde = { plugin = 'poisson', source = 1 }\noutput.report = false\n\
                goal = [{ plugin = 'integral', of = 'u^2', accuracy = 1e-7 }, { plugin = 'point', at = [0.5, 0.5], accuracy = 1e-4 }]";
    sandbox.write("m.toml", text);
    assert!(column(&sandbox.run("m.toml", "whole", &[]), "ndof").len() > 2);
    sandbox.hpdpg(&["run", "m.toml", "--out", "broken", "--set", "adapt.cycles=1"]).exits(3, &[]);
    sandbox.hpdpg(&["run", "m.toml", "--out", "broken", "--resume"]).succeeds();
    assert_eq!(sandbox.results("broken"), sandbox.results("whole"));
}

#[test]
fn mistakes_in_goals_and_fields_are_refused_at_their_place() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        format!("{SMOOTH}[[goal]]\nplugin = 'volume'\n[[goal]]\nplugin = 'maximum'\nof = 'u'"),
    );
    for (set, words) in [
        ("goal[1].of=v + 1", &["`maximum`", "`v`"][..]),
        ("goal[1].of=u * nx", &["only in an integral"]),
        ("goal[1].in=high", &["no region `high`", "low"]),
        ("goal[1].name=volume", &["earlier goal"]),
        ("goal[1].accuracy=2", &["goal[1].accuracy", "below 1"]),
        ("goal[1]={plugin='point', at=[2, 0]}", &["`point`", "outside"]),
        ("goal[1]={plugin='point', at=[0, 0], of='u', field='u'}", &["leave those out"]),
        ("fields.u=2 * x", &["fields.u", "another field"]),
        ("fields.speed=flow_0", &["fields.speed", "`flow_0`"]),
        ("fields.sin=u", &["fields.sin", "needs a name"]),
    ] {
        sandbox.hpdpg(&["check", "m.toml", "--set", set]).is_refused(words);
    }
}

/// Runs a shipped experiment, and checks each goal against its `exact`.
pub fn assert_shipped(name: &str, goals: &[(&str, f64)], accuracy: f64) {
    let sandbox = Sandbox::new();
    sandbox.run(
        &repository(&format!("experiments/engineering/{name}.toml")),
        "out",
        &["output.report=false"],
    );
    goals.iter().for_each(|&(goal, exact)| {
        assert_confirmed(&sandbox.record("out")["result"]["goals"][goal], exact, accuracy)
    });
}

#[test]
fn the_largest_von_mises_stress_is_that_of_the_benchmarks() {
    assert_shipped("nafems-le1", &[("maximum", 92.658_180_063)], 1e-5);
    assert_shipped("plate-with-hole", &[("maximum", 3.0)], 1e-5);
}

#[test]
#[ignore = "takes some seconds"]
fn one_run_gives_the_drag_the_lift_and_the_pressure_difference() {
    assert_shipped(
        "cylinder-forces",
        &[("drag", 5.579_535_233_84), ("lift", 0.010_618_948_146), ("pressure", 0.117_520_166_97)],
        1e-5,
    );
}

#[test]
fn an_extremum_does_not_miss_a_narrow_peak_of_its_own_expression() {
    let text = "mesh.shape = 'rectangle'\npde = { plugin = 'poisson', exact = 'x' }\noutput.report = false\n\
                goal = { plugin = 'maximum', of = 'u + 2 * exp(-1e7 * ((x - 0.21)^2 + (y - 0.37)^2))' }\n\
                adapt = { accuracy = 1e-3, cycles = 3 }";
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", text);
    sandbox.hpdpg(&["run", "m.toml", "--out", "out"]);
    let result = &sandbox.record("out")["result"];
    let error = (result["value"].as_f64().unwrap() / 2.21 - 1.0).abs();
    assert!(result["relative_error"].as_f64().is_none_or(|bound| error <= bound + 1e-7), "{result}");
}

#[test]
fn an_extremum_is_not_confirmed_beside_a_pole_or_a_band_in_the_fields() {
    for of in ["u + 1e-7 / abs(u - 0.437)", "u + if(abs(u - 0.437) < 1e-6, 2, 0)"] {
        let text = format!(
            "mesh.shape = 'rectangle'\npde = {{ plugin = 'poisson', exact = 'x' }}\noutput.report = false\n\
             goal = {{ plugin = 'maximum', of = '{of}' }}\nadapt = {{ accuracy = 1e-3, cycles = 1 }}"
        );
        let result = result_of(&Sandbox::new(), &text, 3);
        assert!(!result["reason"].as_str().unwrap().contains("Round-off"), "{result}");
    }
}

#[test]
fn the_stress_in_a_thick_sphere_is_finite_where_its_wall_meets_the_axis() {
    let text = "[mesh]\noutline = [[1, 0], [2, 0], [0, 2], [0, 1]]\nsides = ['cut', 'out', 'axis', 'in']\naxisymmetric = true\n\
        curve = [{ on = 'out', circle = { center = [0, 0], radius = 2 } }, { on = 'in', circle = { center = [0, 0], radius = 1 } }]\n\
        [pde]\nplugin = 'elasticity'\nyoung = 1\npoisson = 0.3\n\
        boundary = [{ on = 'cut', roller = true }, { on = 'out', traction = [0, 0] }, { on = 'in', traction = ['-nx', '-ny'] }]\n\
        [goal]\nplugin = 'maximum'\nof = 'von_mises'\n[adapt]\naccuracy = 1e-3\n[output]\nreport = false";
    assert_confirmed(&result_of(&Sandbox::new(), text, 0), 12.0 / 7.0, 1e-3);
}
