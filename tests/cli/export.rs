//! `hpdpg export`, and the matrices behind it.

use hpdpg_host::{Matrices, Registry};

use crate::support::{Outcome, SMALL, Sandbox, assert_close, last, repository};

const STOKES: &str =
    "pde={plugin='stokes', exact={velocity=['sin(x)*cos(y)', '-cos(x)*sin(y)'], pressure='x*y'}}";

/// The numbers on each line of a Matrix Market file, after its size.
fn entries(text: &str) -> Vec<Vec<f64>> {
    let lines = text.lines().filter(|line| !line.starts_with('%')).skip(1);
    lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
}

#[test]
fn the_runs_traces_solve_the_exported_system() {
    let sandbox = Sandbox::new();
    let robin = "pde.boundary=[{on='top', robin={c=2}}, {on='left', neumann='exact'}]";
    let waves = "pde={plugin='helmholtz', wavenumber=3, exact='exp(3j*x) + y'}";
    for (index, set) in [robin, STOKES, waves, "mesh.shape=disc"].into_iter().enumerate() {
        let out = format!("run{index}");
        sandbox.run("small.toml", &out, &[set, "adapt.cycles=1"]);
        sandbox.hpdpg(&["export", &out, "--matrix"]).succeeds();
        let [matrix, load, solution] = ["matrix", "load", "solution"]
            .map(|name| entries(&sandbox.read(&format!("{out}/matrix/{name}.mtx"))));
        let (mut residual, mut sizes) = (load.concat(), vec![0.0; load.len()]);
        for entry in matrix {
            let [row, column] = [entry[0], entry[1]].map(|number| number as usize - 1);
            for (to, from) in [(row, column), (column, row)].into_iter().take(1 + usize::from(row != column))
            {
                residual[to] -= entry[2] * solution[from][0];
                sizes[to] += (entry[2] * solution[from][0]).abs();
            }
        }
        assert!(
            residual.len() > 20 && residual.iter().zip(sizes).all(|(own, size)| own.abs() < 1e-10 * size),
            "{set}"
        );
    }
}

#[test]
fn the_elements_matrices_give_the_energy_error() {
    let (sandbox, registry) = (Sandbox::new(), Registry::load_only(&[]).unwrap());
    for (index, set) in ["constants.k=3", STOKES, "mesh.shape=disc"].into_iter().enumerate() {
        let history = sandbox.run("small.toml", &index.to_string(), &[set, "adapt.cycles=0"]);
        let matrices = Matrices::open(&sandbox.path(&index.to_string()), None, &registry).unwrap();
        let squares = (0..).map_while(|element| matrices.element(element).unwrap()).map(|own| {
            assert_eq!((own.rows.len(), own.columns.len()), (own.form.len(), own.form[0].len()));
            let residual = own
                .form
                .iter()
                .zip(&own.load)
                .map(|(row, load)| hpdpg_linalg::dense::dot(row, &own.solution) - load);
            let mut residual: Vec<f64> = residual.collect();
            let mut factor = hpdpg_linalg::Matrix::from_fn(residual.len(), residual.len(), |row, column| {
                own.gram[row][column]
            });
            hpdpg_linalg::dense::cholesky(&mut factor);
            hpdpg_linalg::Lower::of(factor.view()).solve(&mut residual);
            hpdpg_linalg::dense::dot(&residual, &residual)
        });
        assert_close(squares.sum::<f64>().sqrt(), last(&history, "energy_error"), 1e-6);
    }
}

#[test]
fn an_export_replaces_only_its_own_files() {
    let sandbox = Sandbox::new();
    sandbox.run("small.toml", "out", &[]);
    for _ in 0..2 {
        sandbox.hpdpg(&["export", "out", "--latex"]).succeeds();
    }
    sandbox.write("out/latex/orders.tex", "edited");
    sandbox.hpdpg(&["export", "out", "--latex"]).is_refused(&["orders.tex", "--out"]);
    assert_eq!(sandbox.read("out/latex/orders.tex"), "edited");
    sandbox
        .hpdpg(&["export", "out", "--latex", "--measure", "goal_error"])
        .is_refused(&["no run has `goal_error`"]);
    sandbox.hpdpg(&["export", ".", "--latex"]).is_refused(&["not a run folder"]);
}

#[test]
fn a_run_that_was_replaced_since_its_comparison_is_not_exported() {
    let sandbox = Sandbox::new();
    for out in ["a", "b"] {
        sandbox.run("small.toml", out, &[]);
    }
    sandbox.hpdpg(&["compare", "a", "b", "--out", "both"]).succeeds();
    sandbox.hpdpg(&["export", "both", "--latex"]).succeeds();
    sandbox.hpdpg(&["run", "small.toml", "--out", "a", "--force", "--set", "constants.k=3"]).succeeds();
    sandbox.hpdpg(&["export", "both", "--latex"]).is_refused(&["has changed since it was compared"]);
}

#[test]
#[ignore = "needs pdflatex"]
fn tables_and_figures_compile_whatever_the_labels() {
    let sandbox = Sandbox::new();
    let label = r#"[a_b] 5% & $x^2$ #1 ~{}} \input{missing} <|> "q" ε=é 中, =]"#;
    let cases =
        format!("case = [{{ label = '{label}', constants.k = 1 }}, {{ label = '*', constants.k = 3 }}]");
    let lists = format!("[sweep]\nrepeats = 2\n{cases}\n'selection.plugin' = ['patch', 'fixed']");
    sandbox.write("odd.toml", SMALL.replace("\"small\"", &format!("'{label}'")) + &lists);
    sandbox.hpdpg(&["sweep", "odd.toml", "--out", "odd"]).succeeds();
    sandbox.hpdpg(&["run", "odd.toml", "--out", "one"]).succeeds();
    let orders = repository("experiments/comparisons/orders.toml");
    sandbox.hpdpg(&["sweep", &orders, "--out", "orders", "--set", "adapt.cycles=3"]).succeeds();
    for folder in ["odd", "one", "orders"] {
        sandbox.hpdpg(&["export", folder, "--latex"]).succeeds();
        let mut latex = sandbox.tool(
            "pdflatex",
            &["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"],
        );
        Outcome::of(latex.current_dir(sandbox.path(folder).join("latex")).spawn().expect("pdflatex starts"))
            .succeeds();
    }
    let table = sandbox.read("orders/latex/orders.tex");
    assert!(
        ["space.order=4", "$2.00$", "$3.00$", "$4.00$", "$5.00$"].iter().all(|cell| table.contains(cell)),
        "{table}"
    );
}
