//! `[data]`: its files, its refusals, and its copies in a run's folder.

use crate::support::{Sandbox, assert_close, last};

/// The goal is the integral of `k` over the unit square, since `u` is 1.
fn manifest(table: &str, weight: &str) -> String {
    format!(
        "mesh.shape = 'rectangle'\npde = {{ plugin = 'poisson', exact = 1 }}\nadapt.cycles = 0\noutput.report = false\n\
         functions.w = '{weight}'\ngoal = {{ plugin = 'volume', weight = 'w' }}\n[data.k]\n{table}"
    )
}

fn with(table: &str, weight: &str, file: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", manifest(table, weight));
    sandbox.write("k.csv", file);
    sandbox
}

fn copies(sandbox: &Sandbox, run: &str) -> Vec<String> {
    sandbox.list(run).into_iter().filter(|name| name.starts_with("data-")).collect()
}

const FILE: &str = "file = 'k.csv'\ninterpolation = 'linear'";
const HAT: &str = "x,k\n1,0\n0,0\n0.3,2\n";

#[test]
fn every_layout_is_integrated_with_its_kinks() {
    let spike = "x = [0, 0.37, 0.370001, 0.370002, 1]\nvalues = [0, 0, 1e6, 0, 0]";
    let pyramid = "0,0,0\n1,0,0\n0.4,0.45,3\n0,1,0\n1,1,0\n";
    for (table, weight, file) in [
        (FILE, "k(x)", HAT),
        (&format!("{FILE}\ncolumns = ['T', 1]"), "k(y)", "k;note;T [K]\n0;a;1\n2;b;0,3\n0;c;0\n"),
        (spike, "k(x)", ""),
        (FILE, "k(x, y)", pyramid),
        (FILE, "k(x, y) * 3 * x / 2", ",0,0.5,1\n1,0,1,2\n0,0,1,2\n"),
        (FILE, "k(x, y) * 3 * x / 2", "1,1,2\n0,1,0\n1,0,2\n0,0,0\n"),
        ("x = [0, 1]\ny = [1, 0.2, 0]\nvalues = [[0, 0, 0], [2, 2, 2]]", "k(x, y) * 3 * x / 2", ""),
    ] {
        let history = with(table, weight, file).run("m.toml", "out", &[]);
        assert_close(last(&history, "goal_value"), 1.0, 1e-8);
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line_and_cause() {
    for (table, weight, file, words) in [
        (
            FILE,
            "k(x)",
            "x,k\n0,1\n0.5,2\n1,3\n0.5,4\n",
            &["k.csv", "line 5 repeats the point (0.5) of line 3"][..],
        ),
        (FILE, "k(x)", "0,1\n0.5,nan\n1,3\n", &["k.csv", "line 2"]),
        (FILE, "k(x)", "0,1\n", &["two or more points"]),
        (FILE, "k(x, y)", "0,0,1\n1,1,2\n2,2,3\n", &["one line"]),
        (FILE, "k(x)", "a,b,c,d\n0,1,2,3\n1,1,2,3\n", &["`columns`"]),
        (FILE, "k(x, y)", HAT, &["`k` takes 1 argument"]),
        (FILE, "k(2 * x)", HAT, &["outside the table `k`", "from 0.0 to 1.0"]),
        ("file = 'k.csv'\ncolumns = ['x', 'kk']", "k(x)", HAT, &["unknown column `kk`"]),
        ("file = 'none.csv'", "k(x)", "", &["cannot read", "none.csv"]),
        ("file = 'k.csv'\nvalues = [1]", "k(x)", HAT, &["either `file`"]),
        ("x = [0, 1]\nvalues = [1, inf]", "k(x)", "", &["m.toml:9", "data.k.values[1]", "finite"]),
        ("x = [0, 1]\nvalues = [1, 2, 3]", "k(x)", "", &["has 3 entries, but `x` has 2"]),
    ] {
        with(table, weight, file).hpdpg(&["run", "m.toml", "--out", "out"]).is_refused(words);
    }
}

#[test]
fn any_rows_give_a_table_or_an_error() {
    let (mut random, registry) = (fastrand::Rng::with_seed(24), hpdpg_host::Registry::load(&[]).unwrap());
    let numbers =
        [0.0, -0.0, 1.0, 1.0 + f64::EPSILON, 2.0, 3.0, 0.5, -7.0, 1e-320, 1e-9, 1e12, 1.7e308, -1.7e308];
    let mut accepted = 0;
    for _ in 0..1000 {
        let (rows, variety) = (random.usize(..8), random.usize(5..=numbers.len()));
        let mut column = |key| {
            format!("{key} = {:?}\n", (0..rows).map(|_| numbers[random.usize(..variety)]).collect::<Vec<_>>())
        };
        let [y, x, values] = ["y", "x", "values"].map(&mut column);
        let (y, weight) = if random.bool() { (y, "k(x, y)") } else { (String::new(), "k(x)") };
        let document =
            hpdpg_host::Document::parse("m.toml", manifest(&(y + &x + &values), weight).as_bytes());
        accepted += usize::from(hpdpg_host::Manifest::new(&document.unwrap(), &registry).is_ok());
    }
    assert!((100..900).contains(&accepted), "{accepted}");
}

#[test]
fn a_runs_folder_stands_alone_and_notices_a_changed_table() {
    let sandbox = with(FILE, "k(x)", HAT);
    sandbox.write("out/data-k-mine.csv", "mine");
    sandbox.run("m.toml", "out", &[]);
    let first = copies(&sandbox, "out").remove(0);
    assert!(
        sandbox.read(&format!("out/{first}")) == HAT && sandbox.read("out/manifest.toml").contains(&first)
    );

    sandbox.write("k.csv", "0,4\n1,4\n");
    assert_close(last(&sandbox.run("out/manifest.toml", "again", &[]), "goal_value"), 1.0, 1e-10);
    sandbox.hpdpg(&["run", "m.toml", "--out", "out", "--resume"]).is_refused(&["table `k` has changed"]);
    sandbox.run("m.toml", "later", &["mesh.run=out"]);
    sandbox.hpdpg(&["run", "m.toml", "--out", "out", "--force"]).succeeds();
    assert!(!copies(&sandbox, "out").contains(&first) && sandbox.read("out/data-k-mine.csv") == "mine");
    assert_close(last(&sandbox.run("later/manifest.toml", "last", &[]), "goal_value"), 4.0, 1e-10);

    sandbox.write(&format!("taken/{first}"), "mine");
    sandbox.hpdpg(&["run", "again/manifest.toml", "--out", "taken"]).is_refused(&[&first]);
}
