//! `hpdpg eval`.

use std::fs;

use crate::support::Sandbox;

/// An L-shape with random orders, all of which hold the exact solution.
const POLYNOMIAL: [&str; 6] = [
    "mesh={shape='l-shape', cells=4, jitter=1}",
    "pde.exact=x^3 - 2*x*y + y",
    "space.order=random",
    "space.min_order=3",
    "space.max_order=7",
    "adapt.cycles=0",
];

/// The header and the rows that `hpdpg eval` prints. An empty cell is NaN.
#[track_caller]
pub fn eval(sandbox: &Sandbox, arguments: &[&str]) -> (String, Vec<Vec<f64>>) {
    let outcome = sandbox.hpdpg(&[&["eval"], arguments].concat()).succeeds();
    let (header, rows) = outcome.stdout.split_once('\n').unwrap();
    let cell = |cell: &str| if cell.is_empty() { f64::NAN } else { cell.parse().unwrap() };
    (header.to_owned(), rows.lines().map(|row| row.split(',').map(cell).collect()).collect())
}

#[track_caller]
fn assert_rows(rows: &[Vec<f64>], exact: impl Fn(f64, f64) -> Vec<f64>) {
    assert!(!rows.is_empty());
    for row in rows {
        let expected = exact(row[0], row[1]);
        assert!(row[2..].iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9), "{row:?} {expected:?}");
    }
}

#[test]
fn points_and_lines_give_the_exact_fields_with_or_without_a_vtu() {
    let sandbox = Sandbox::new();
    for fields in ["last", "none"] {
        sandbox.run("small.toml", fields, &[&POLYNOMIAL[..], &[&format!("output.fields={fields}")]].concat());
        let places = ["--at", "-0.3,0.7", "-1,-1", "0,-0.4", "--line", "-1,-0.9,0.8,1,11", "--at=0.1,0"];
        let (header, rows) = eval(&sandbox, &[&[fields], &places[..], &["--cycle", "0"]].concat());
        assert_eq!((header.as_str(), rows.len()), ("x,y,u,sigma_0,sigma_1", 15));
        assert_eq!([&rows[4][..2], &rows[14][..2]], [[-1.0, -0.9], [0.8, 1.0]]);
        assert_rows(&rows, |x, y| vec![x.powi(3) - 2.0 * x * y + y, 3.0 * x * x - 2.0 * y, 1.0 - 2.0 * x]);
    }
    let outside =
        sandbox.hpdpg(&["eval", "last", "--at", "0.5,-0.5"]).exits(0, &["outside the domain: 1 of 1"]);
    assert_eq!(outside.stdout, "x,y,u,sigma_0,sigma_1\n0.5,-0.5,,,\n");
}

#[test]
fn a_tensor_has_four_columns() {
    let sandbox = Sandbox::new();
    let stokes = "pde={plugin='stokes', exact.velocity=['y^2', '3*x'], exact.pressure='x - 0.5'}";
    sandbox.run("small.toml", "out", &[stokes, "adapt.cycles=0"]);
    let (header, rows) = eval(&sandbox, &["out", "--line", "0,0.1,1,0.8,4"]);
    assert!(
        header.starts_with("x,y,velocity_0,velocity_1,gradient_0,gradient_1,gradient_2,gradient_3,pressure")
    );
    assert_rows(&rows, |x, y| vec![y * y, 3.0 * x, 0.0, 2.0 * y, 3.0, 0.0, x - 0.5]);
    let file = sandbox.read("out/final.vtu");
    assert!(file.contains(r#"Name="gradient" NumberOfComponents="9""#));
    assert!(file.contains(r#"<PointData Scalars="pressure" Vectors="velocity" Tensors="gradient">"#));
}

#[test]
fn each_cycle_is_its_own_and_the_default_is_the_delivered_one() {
    let sandbox = Sandbox::new();
    sandbox.run("small.toml", "all", &["output.fields=all"]);
    sandbox.run("small.toml", "last", &[]);
    let value = |run, more: &[&str]| eval(&sandbox, &[&[run, "--at", "0.3,0.6"], more].concat()).1[0][2];
    let stored = ["0", "1", "2"].map(|cycle| value("all", &["--cycle", cycle]));
    assert_eq!(["0", "1", "2"].map(|cycle| value("last", &["--cycle", cycle])), stored);
    assert!(stored[0] != stored[1] && stored[1] != stored[2]);
    let mut record = sandbox.record("last");
    record["result"]["cycle"] = 1.into();
    sandbox.write("last/run.json", record.to_string());
    assert_eq!(value("last", &[]), stored[1]);
    assert_eq!(sandbox.read("all/cycles.pvd").matches("file=\"cycle-000").count(), 3);
}

#[test]
fn a_stored_solution_needs_no_plugin_and_a_new_solve_says_when_it_differs() {
    let sandbox = Sandbox::new();
    sandbox.run("small.toml", "out", &["adapt.cycles=0"]);
    let manifest = sandbox.read("out/manifest.toml");
    let arguments = ["eval", "out", "--at", "0.3,0.6"];
    sandbox.write("out/manifest.toml", manifest.replace("poisson", "absent"));
    assert_eq!(sandbox.hpdpg(&arguments).succeeds().stderr, "");
    let file = sandbox.read("out/final.vtu");
    sandbox.write("out/final.vtu", &file[..file.len() / 2]);
    sandbox.hpdpg(&arguments).is_refused(&["no pde plugin `absent`"]);
    sandbox.write("out/manifest.toml", &manifest);
    assert_eq!(sandbox.hpdpg(&arguments).succeeds().stderr, "");
    sandbox.write("out/manifest.toml", manifest.replace("k = 2", "k = 3"));
    sandbox.hpdpg(&arguments).exits(0, &["was solved again"]);
}

#[test]
fn tables_of_points_are_read_as_people_save_them() {
    let sandbox = Sandbox::new();
    sandbox.run("small.toml", "out", &["adapt.cycles=0"]);
    let expected = eval(&sandbox, &["out", "--at", "0.25,0.5", "1,0.125"]);
    let utf16 =
        "\u{FEFF}x\ty\r\n0.25\t0.5\r\n1\t0.125\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "0.25,0.5\n1,0.125",
        "\u{FEFF}x,y\r\n0.25, 0.5\r\n\r\n1,1.25e-1\r\n,\r\n",
        "name,\"Y\",\"X\"\n\"a, b\",0.5,0.25\nc,0.125,1\n",
        "x;y\n0,25;0,5\n1;0,125\n",
        "# probes\n  0.25   0.5\r  1.0 0.125\r",
    ];
    for bytes in texts.map(Vec::from).into_iter().chain([utf16]) {
        sandbox.write("p.csv", bytes);
        assert_eq!(eval(&sandbox, &["out", "--points", "p.csv"]), expected);
    }
    // This may be the header of pandas, or a point.
    sandbox.write("p.csv", "0,1\n0.25,0.5\n");
    let output = sandbox.hpdpg(&["eval", "out", "--points", "p.csv"]).succeeds();
    assert!(output.stdout.lines().count() == 3 && output.stderr.contains("pandas"), "{}", output.stderr);
}

#[test]
fn bad_requests_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.run("small.toml", "out", &["adapt.cycles=0"]);
    sandbox.write("short.csv", "x,y\n0,0\n1\n");
    sandbox.write("word.csv", "0,abc\n");
    sandbox.write("header.csv", "id,a,b\n1,0,0\n");
    fs::create_dir(sandbox.path("empty")).unwrap();
    let cases: [(&[&str], &str); 10] = [
        (&["out"], "--at"),
        (&["out", "--at", "1,2,3"], "two numbers"),
        (&["out", "--at", "nan,0"], "`nan` is not a finite number"),
        (&["out", "--line", "0,0,1,1,1"], "N must be"),
        (&["out", "--at", "0,0", "--cycle", "1"], "no cycle 1"),
        (&["out", "--points", "short.csv"], "short.csv: line 3: the row has no column 2"),
        (&["out", "--points", "word.csv"], "word.csv: line 1: `abc`"),
        (&["out", "--points", "header.csv"], "needs the columns `x` and `y`"),
        (&["out", "--points", "absent.csv"], "cannot read absent.csv"),
        (&["empty", "--at", "0,0"], "not a run folder"),
    ];
    for (arguments, message) in cases {
        sandbox.hpdpg(&[&["eval"], arguments].concat()).is_refused(&[message]);
    }
}
