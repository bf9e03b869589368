//! What a run's report shows.

use std::f64::consts::PI;

use crate::support::Sandbox;

/// Potential flow past a cylinder of radius 1.
const CYLINDER: &str = r#"
mesh = { outline = [[-100, -100], [100, -100], [100, 100], [-100, 100]], sides = ["far", "far", "far", "far"], holes = [{ circle = { radius = 1 }, sides = "body" }] }
pde = { plugin = "poisson", exact = "x + x / (x^2 + y^2)" }
adapt.accuracy = 1e-5
output.along = [{ on = "body", field = "u" }, { on = "all", field = "sigma_1", against = "x" }]
"#;

/// The corners of the close-up.
fn focus(sandbox: &Sandbox, run: &str) -> Option<[[f64; 2]; 2]> {
    let page = sandbox.read(&format!("{run}/report.html"));
    let (_, rest) = page.split_once("\"focus\":").unwrap();
    serde_json::from_str(rest.split_once(",\"patches\"").unwrap().0).unwrap()
}

#[test]
fn a_small_body_is_framed_and_followed_along_its_true_curve() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", CYLINDER);
    sandbox.run("m.toml", "out", &[]);
    let [low, high] = focus(&sandbox, "out").unwrap();
    assert!(
        (0..2).all(|k| (-5.0..-1.5).contains(&low[k]) && (1.5..5.0).contains(&high[k])),
        "{low:?} {high:?}"
    );
    assert!(sandbox.has("out/plots/whole-solution-u.svg") && sandbox.has("out/plots/whole-mesh.svg"));
    assert!(sandbox.read("out/plots/bound.svg").contains("asked for: 1e-5"));
    let rows = sandbox.table("out/plots/along-body-u.csv");
    let rows: Vec<_> =
        rows.iter().map(|row| ["arc", "x", "y", "u"].map(|key| row[key].parse::<f64>().unwrap())).collect();
    let start = rows[0][2].atan2(rows[0][1]);
    for [arc, x, y, u] in &rows {
        assert!((x - (start - arc).cos()).hypot(y - (start - arc).sin()) < 1e-7, "{arc}: {x}, {y}");
        assert!((u - 2.0 * x).abs() < 1e-2, "{u} at {x}");
    }
    assert!((rows[rows.len() - 1][0] - 2.0 * PI).abs() < 1e-7);
    assert_eq!(sandbox.table("out/plots/along-all-sigma_1.csv").last().unwrap()["chain"], "1");
    sandbox.hpdpg(&["run", "m.toml", "--out", "out", "--resume", "--set", "output.along=[]"]).succeeds();
    assert!(sandbox.list("out/plots").iter().all(|name| !name.starts_with("along")));
}

#[test]
fn a_singular_corner_and_a_layer_keep_the_whole_domain_and_a_small_source_does_not() {
    let sandbox = Sandbox::new();
    let cases = [
        ("corner", "mesh.shape = 'l-shape'\npde = { plugin = 'poisson', source = 1 }", false),
        ("layer", "mesh.shape = 'rectangle'\npde = { plugin = 'poisson', exact = 'exp(-100 * x)' }", false),
        (
            "peak",
            "mesh.shape = 'rectangle'\npde = { plugin = 'poisson', exact = 'exp(-5000 * ((x - 0.3)^2 + (y - 0.6)^2))' }",
            true,
        ),
    ];
    for (name, manifest, is_framed) in cases {
        sandbox.write("m.toml", manifest);
        sandbox.run("m.toml", name, &["adapt.accuracy=1e-2"]);
        let found = focus(&sandbox, name);
        assert_eq!(found.is_some(), is_framed, "{name}: {found:?}");
        assert!(
            found.is_none_or(
                |[low, high]| (low[0]..high[0]).contains(&0.3) && (low[1]..high[1]).contains(&0.6)
            )
        );
    }
}

#[test]
fn a_wrong_side_or_field_is_refused_with_the_choices() {
    let sandbox = Sandbox::new();
    let cases: [(_, &[_]); 4] = [
        ("on='lft', field='u'", &["output.along[0].on", "unknown side `lft`", "bottom", "all"]),
        ("on='left', field='sigma'", &["output.along[0].field", "u, sigma_0, sigma_1"]),
        ("on=[], field='u'", &["a side's name or number"]),
        ("on='left'", &["needs the key `field`"]),
    ];
    for (entry, words) in cases {
        sandbox
            .hpdpg(&["run", "small.toml", "--out", "out", "--set", &format!("output.along=[{{{entry}}}]")])
            .is_refused(words);
        assert!(!sandbox.has("out"));
    }
}

#[test]
fn a_driven_cavity_opens_with_closed_streamlines() {
    let sandbox = Sandbox::new();
    let lid =
        "pde = { plugin = 'stokes', boundary = [{ on = 'top', velocity = ['16 * x^2 * (1 - x)^2', 0] }] }";
    sandbox.write("m.toml", format!("mesh.shape = 'rectangle'\n{lid}\nadapt.accuracy = 1e-2"));
    sandbox.run("m.toml", "out", &[]);
    let (page, picture) = (sandbox.read("out/report.html"), sandbox.read("out/plots/streamlines.svg"));
    assert!(page.find("class=\"answers\"").unwrap() < page.find("<svg").unwrap());
    assert_eq!(page.find("<svg"), page.find(&picture));
    let path = picture.lines().find(|line| line.starts_with("<path fill=\"none\"")).unwrap();
    let is_closed = |line: &&str| {
        let steps = line.split_once('l').unwrap().1.trim_end_matches("\"/>").split(' ');
        let steps: Vec<i32> = steps.map(|step| step.parse().unwrap()).collect();
        (0..2).all(|k| steps.iter().skip(k).step_by(2).sum::<i32>() == 0)
    };
    assert!(path.split('M').skip(1).filter(is_closed).count() >= 10);
}
