//! Mesh files in, and mesh and field files out.

use std::fs;

use hpdpg_mesh::{Metric, io, shapes};
use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, assert_close, repository};

fn info(sandbox: &Sandbox, mesh: &str) -> Value {
    serde_json::from_str(&sandbox.hpdpg(&["mesh-info", mesh, "--json"]).succeeds().stdout).unwrap()
}

#[test]
fn mesh_info_gives_counts_area_and_names() {
    let sandbox = Sandbox::new();
    io::write(sandbox.path("r.msh"), &shapes::rectangle([0.0, 3.0], [0.0, 2.0], [3, 2]).unwrap()).unwrap();
    let facts = info(&sandbox, "r.msh");
    let numbers =
        ["vertices", "triangles", "boundary_edges", "area"].map(|name| facts[name].as_f64().unwrap());
    assert_eq!(numbers, [12.0, 12.0, 10.0, 6.0]);
    assert_eq!(facts["boundaries"], json!(["left", "right", "bottom", "top"]));
    assert!(sandbox.hpdpg(&["mesh-info", "r.msh"]).succeeds().stdout.contains("boundary_edges  10\n"));
    sandbox.write("cut.msh", &sandbox.read("r.msh")[..200]);
    sandbox.hpdpg(&["mesh-info", "cut.msh"]).is_refused(&["cut.msh: line"]);
}

#[test]
fn a_ring_is_the_same_by_control_points_and_in_another_ordering() {
    let sandbox = Sandbox::new();
    let area = |name: &str| {
        info(&sandbox, &repository(&format!("tests/fixtures/meshes/{name}.mesh")))["curved_area"]
            .as_f64()
            .unwrap()
    };
    assert_close(area("ring"), 0.84 * std::f64::consts::PI, 1e-3);
    for name in ["ring-bezier", "ring-reordered"] {
        assert_close(area(name), area("ring"), 1e-12);
    }
}

#[test]
fn an_inverted_element_is_refused_as_one() {
    let sandbox = Sandbox::new();
    let nodes = "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0.7 0\n5 0.5 0.5 0\n6 0 0.5 0";
    let elements = "$Elements\n1\n1 9 2 1 1 1 2 3 4 5 6\n$EndElements";
    sandbox.write(
        "bent.msh",
        format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n{nodes}\n$EndNodes\n{elements}\n"),
    );
    let outcome = sandbox.hpdpg(&["check", "small.toml", "--set", "mesh.file=bent.msh"]);
    outcome.is_refused(&["bent.msh: the triangle near [", "is inverted by its curved side"]);
}

#[test]
fn remesh_follows_the_metric_and_refuses_bad_input() {
    let sandbox = Sandbox::new();
    let mesh = shapes::l_shape(2).unwrap();
    io::write(sandbox.path("l.mesh"), &mesh).unwrap();
    sandbox.write("m.mtr", io::mtr_to_string(&[Metric { xx: 1600.0, xy: 0.0, yy: 25.0 }; 8]));
    let remesh = |more: &[&str]| sandbox.hpdpg(&[&["remesh", "l.mesh", "--metric", "m.mtr"], more].concat());
    remesh(&["--out", "new.msh"]).succeeds();
    let new = io::read(sandbox.path("new.msh")).unwrap().mesh;
    new.check_same_domain(&mesh).unwrap();
    let ideal = 3.0 * 40.0 * 5.0 / (3_f64.sqrt() / 4.0);
    assert!((new.triangles.len() as f64 / ideal - 1.0).abs() < 0.15, "{}", new.triangles.len());
    remesh(&["--out", "new.vtk"]).is_refused(&[".mesh"]);
    remesh(&["--out", "a.mesh", "--plugin", "natvie"]).is_refused(&["did you mean `native`"]);
    remesh(&["--out", "a.mesh", "--set", "max_triangles=10"]).is_refused(&["the limit is 10"]);
    remesh(&["--out", "absent/a.mesh"]).exits(1, &["cannot write absent/a.mesh"]);
    sandbox.write("m.mtr", "2 1\n1\n1\n");
    remesh(&["--out", "a.mesh"]).is_refused(&["m.mtr"]);
    assert!(!sandbox.has("a.mesh"));
}

#[test]
fn slanted_sides_with_six_digits_coarsen() {
    let sandbox = Sandbox::new();
    let mut mesh = shapes::rectangle([0.0, 1.0], [0.0, 1.0], [16, 16]).unwrap();
    let (sin, cos) = 0.4_f64.sin_cos();
    for point in &mut mesh.vertices {
        let [x, y] = *point;
        *point = [cos * x - sin * y, sin * x + cos * y].map(|value| format!("{value:.5e}").parse().unwrap());
    }
    io::write(sandbox.path("r.mesh"), &mesh).unwrap();
    // Later cycles would adapt to round-off.
    let sets = ["mesh.file=r.mesh", "adapt={cycles=2, dofs=400, growth=1}", "output.report=false"];
    let arguments =
        [&["run", "small.toml", "--out", "out"][..], &sets.map(|set| ["--set", set]).concat()].concat();
    sandbox.hpdpg(&arguments).exits(0, &["r.mesh: its coordinates have 6 digits"]);
    let history = sandbox.history("out");
    assert!(
        history.last("ndof") < Some(450.0) && history.last("elements") < Some(30.0),
        "{}",
        history.to_csv()
    );

    sandbox.write("m.mtr", io::mtr_to_string(&vec![Metric::isotropic(10.0); mesh.vertices.len()]));
    sandbox.hpdpg(&["remesh", "r.mesh", "--metric", "m.mtr", "--out", "c.mesh"]).exits(0, &["6 digits"]);
    assert_eq!(info(&sandbox, "c.mesh")["triangles"], 2);
}

#[test]
fn a_plate_of_quadrilaterals_and_triangles_gives_its_flux() {
    let sandbox = Sandbox::new();
    let history = sandbox.run(&repository("tests/cases/quadrilaterals.toml"), "out", &[]);
    assert_close(history.last("goal_value").unwrap(), 0.5, 1e-4);
    assert_eq!(sandbox.record("out")["result"]["reached"], true);
}

#[test]
#[ignore = "needs ../shared/meshes"]
fn meshes_from_other_projects_adapt_and_keep_their_area_and_names() {
    let entries = fs::read_dir(repository("../shared/meshes")).expect("../shared/meshes is there");
    let sandbox = Sandbox::new();
    let problem = "pde = { plugin = 'poisson', source = 1, boundary = [{ on = 'all', dirichlet = 0 }] }";
    sandbox.write(
        "m.toml",
        format!("{problem}\nmesh.curved = false\nspace.order = 1\nadapt.cycles = 2\noutput.report = false"),
    );
    let mut adapted = 0;
    for path in entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() != "tsv") {
        let (file, out) = (path.to_str().unwrap(), path.file_name().unwrap().to_str().unwrap());
        let outcome = sandbox.hpdpg(&["run", "m.toml", "--out", out, "--set", &format!("mesh.file={file}")]);
        outcome.succeeds();
        let history = sandbox.history(out);
        assert!(history.last("energy_error") < history.get(0, "energy_error"), "{out}");
        let (before, after) = (info(&sandbox, file), info(&sandbox, &format!("{out}/final.mesh")));
        assert!((after["area"].as_f64().unwrap() / before["area"].as_f64().unwrap() - 1.0).abs() < 1e-12);
        assert!(["boundaries", "regions"].iter().all(|names| before[names] == after[names]), "{out}");
        adapted += 1;
    }
    assert!(adapted >= 9);
}

#[test]
#[ignore = "needs python3 with meshio and vtk"]
fn meshio_and_vtk_read_the_exact_solution_from_the_outputs() {
    let sandbox = Sandbox::new();
    let sets = ["pde.exact=x^4 * y - 3 * y^5 + x", "mesh.shape=l-shape", "mesh.cells=4", "adapt.cycles=0"];
    let orders = ["space.order=random", "space.min_order=5", "space.max_order=9"];
    sandbox.run("small.toml", "out", &[&sets[..], &orders].concat());
    let mut python = sandbox.tool("python3", &[&repository("tests/cli/read_outputs.py"), "out"]);
    Outcome::of(python.spawn().unwrap()).succeeds();
}
