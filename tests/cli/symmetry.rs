//! Periodic and axisymmetric domains.

use std::f64::consts::PI;

use crate::goals::{assert_confirmed, assert_shipped};
use crate::support::{Sandbox, column, last};

const CELL: &str = "
mesh = { shape = 'rectangle', cells = 1, periodic = [['left', 'right'], ['bottom', 'top']] }
pde = { plugin = 'convection-diffusion', velocity = [3, 1], reaction = 1, exact = 'exp(2 * sin(2*pi*x + 1) + cos(2*pi*y - 0.4))' }
output.report = false
";

const PIPE: &str = "
mesh = { shape = 'rectangle', cells = 2, axisymmetric = true }
pde.plugin = 'poisson'
output.report = false
";

#[test]
fn the_cell_of_rods_and_the_sphere_reach_their_values() {
    assert_shipped("permeability", &[("integral", 0.010_975_314_543_2)], 1e-8);
    assert_shipped("sphere", &[("boundary-flux", 68.745_439_243_259)], 1e-7);
}

#[test]
fn every_scheme_keeps_the_sides_joined() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", CELL);
    for scheme in ["guarded", "paper", "hessian", "bisection", "uniform", "swift"] {
        let budget =
            if scheme == "uniform" { "adapt.cycles=3" } else { "adapt={cycles=4, dofs=500, growth=1.4}" };
        let history =
            sandbox.run("m.toml", scheme, &[&format!("scheme.plugin={scheme}"), budget, "space.order=3"]);
        assert!(
            last(&history, "relative_error_u") < 1e-3,
            "{scheme}: {:?}",
            column(&history, "relative_error_u")
        );
    }
}

#[test]
fn a_periodic_cell_without_walls_has_its_free_constants_removed_and_its_loads_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", CELL);
    let solid = "pde={plugin='elasticity', young=1, poisson=0.3, exact=['sin(2*pi*(x + y))', 'cos(2*pi*x)']}";
    let flow =
        "pde={plugin='stokes', exact={velocity=['sin(2*pi*y)', 'cos(2*pi*x)'], pressure='sin(2*pi*x)'}}";
    for (index, pde) in
        ["pde={plugin='poisson', exact='sin(2*pi*(x + y))'}", solid, flow].into_iter().enumerate()
    {
        let history = sandbox.run("m.toml", &index.to_string(), &[pde, "adapt.accuracy=1e-3"]);
        assert!(last(&history, "h1_error") < 1e-2, "{pde}");
    }
    sandbox.hpdpg(&["check", "m.toml", "--set", "pde={plugin='poisson', source=1}"]).is_refused(&["outflow"]);
}

#[test]
fn a_rotation_turns_vectors_and_a_later_run_inherits_it() {
    let sandbox = Sandbox::new();
    let text = "mesh = { outline = [[0, 0], [1, 0], [0, 1]], sides = ['a', 'rim', 'b'], periodic = [['a', 'b']], \
                curve = { on = 'rim', circle = { radius = 1 } } }\n\
                pde = { plugin = 'stokes', force = [0, 0], \
                exact = { velocity = ['x^3 - 3*x*y^2 - y', 'y^3 - 3*x^2*y + x'], pressure = 0 } }\n\
                goal = { plugin = 'point', at = [0.01, 0.5], component = 0 }\nadapt.accuracy = 1e-6\noutput.report = false";
    sandbox.write("m.toml", text);
    sandbox.run("m.toml", "first", &[]);
    // With the sides as walls it would be right too, so the second run gives the rim alone.
    let rim =
        "pde={plugin='stokes', boundary=[{on='rim', velocity=['x^3 - 3*x*y^2 - y', 'y^3 - 3*x^2*y + x']}]}";
    sandbox.run("m.toml", "second", &["mesh={run='first'}", rim]);
    for run in ["first", "second"] {
        assert_confirmed(&sandbox.record(run)["result"], 1e-6 - 0.0075 - 0.5, 1e-6);
    }
}

#[test]
fn a_quarter_with_slip_walls_has_the_flow_of_the_whole_square() {
    let sandbox = Sandbox::new();
    let text = "mesh = { shape = 'rectangle', periodic = [['bottom', 'left']] }\noutput.report = false\n\
                pde = { plugin = 'stokes', force = ['-y', 'x'], boundary = [{ on = 'all', slip = true }] }\n\
                goal = { plugin = 'point', at = [1, 0], component = 1 }\nadapt.accuracy = 1e-4";
    sandbox.write("m.toml", text);
    sandbox.run("m.toml", "quarter", &[]);
    sandbox.run(
        "m.toml",
        "whole",
        &["mesh={shape='rectangle', x=[-1, 1], y=[-1, 1]}", "adapt.accuracy=1e-6"],
    );
    let whole = sandbox.record("whole")["result"]["value"].as_f64().unwrap();
    assert_confirmed(&sandbox.record("quarter")["result"], whole, 1e-4);
}

#[test]
fn every_stock_pde_converges_about_an_axis() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", PIPE);
    let flow = "exact={velocity=['-x * cos(y) * (1 + 2*x^2)', 'sin(y) * (2 + 8*x^2)'], pressure='x^2 * y'}, viscosity='1 + y', \
                boundary=[{on='top', traction='exact'}]";
    let scalar = "exact='cos(2*x) * exp(y)'";
    for (index, pde) in [
        format!("plugin='convection-diffusion', {scalar}, velocity=['x', 1], boundary=[{{on='top', robin={{c=2}}}}]"),
        "plugin='helmholtz', wavenumber=2, exact='besselj(0, x) * exp(1j*y)', boundary=[{on='top', impedance={}}]".into(),
        format!("plugin='stokes', {flow}"),
        format!("plugin='navier-stokes', {flow}"),
        "plugin='elasticity', young=2, poisson=0.3, exact=['x * exp(y)', 'cos(x) * y'], boundary=[{on='right', traction='exact'}]".into(),
        "plugin='conservation-law', unknowns=['u'], flux.u=['-(1 + u^2) * u_x', 'u - u_y'], exact.u='cos(x) * y', \
         boundary=[{on='top', flux.u='exact'}]"
            .into(),
    ]
    .into_iter()
    .enumerate()
    {
        // The norm widens a layer to its element, so a law with convection shows its rate only on finer meshes.
        let cycles = if pde.contains("conservation-law") { 4 } else { 2 };
        let sets = [&format!("pde={{{pde}}}"), "scheme.plugin=uniform", "space.order=3", &format!("adapt.cycles={cycles}")];
        let errors = column(&sandbox.run("m.toml", &index.to_string(), &sets), "h1_error");
        // A gradient loses up to half an order beside the axis.
        assert!((errors[cycles - 1] / errors[cycles]).log2() > 3.4 && errors[2] < 1e-3, "{pde}: {errors:?}");
    }
}

#[test]
fn integrals_are_over_the_body_of_revolution() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", PIPE);
    let goals = "goal=[{plugin='integral', of='velocity_1'}, {plugin='boundary-flux', on='top', quantity='normal-velocity', name='flow'}, \
                 {plugin='boundary-flux', on='right', quantity='traction-y', name='drag'}, {plugin='point', at=[0, 0], of='pressure'}]";
    for outlet in ["outflow=true", "pressure=0"] {
        let pde = format!(
            "pde={{plugin='stokes', boundary=[{{on='bottom', velocity=[0, '1 - x^2']}}, {{on='top', {outlet}}}]}}"
        );
        sandbox.run("m.toml", outlet, &[&pde, goals, "adapt.accuracy=1e-8"]);
        for (name, exact) in [("integral", 0.5 * PI), ("flow", 0.5 * PI), ("drag", -4.0 * PI), ("point", 4.0)]
        {
            assert_confirmed(&sandbox.record(outlet)["result"]["goals"][name], exact, 1e-8);
        }
    }
}

#[test]
fn mistakes_in_a_symmetry_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("cell.toml", CELL);
    sandbox.write("pipe.toml", PIPE);
    let wall = "pde.boundary=[{on='left', dirichlet=0}]";
    for (manifest, sets, words) in [
        ("cell.toml", &[wall][..], &["`left` is periodic"][..]),
        ("cell.toml", &["mesh.periodic=[['left', 'rigth']]"], &["mesh.periodic[0][1]", "right"]),
        ("cell.toml", &["mesh.periodic=['left', 'right']"], &["a list of pairs"]),
        ("cell.toml", &["mesh.periodic=true"], &["$Periodic"]),
        ("cell.toml", &["mesh.periodic=[['left', 'right'], ['right', 'top']]"], &["joined already"]),
        ("cell.toml", &["mesh.x=[0, 2]", "mesh.periodic=[['left', 'top']]"], &["no translation or rotation"]),
        ("cell.toml", &["mesh.periodic=[['left', 'right']]", "pde.exact=x"], &["differ", "one point"]),
        ("pipe.toml", &[wall], &["`left` lies on the axis"]),
        ("pipe.toml", &["mesh.x=[-1, 1]"], &["x = -1.0000e0", "half"]),
        ("pipe.toml", &["mesh.periodic=[['left', 'right']]"], &["only along its axis"]),
    ] {
        let mut arguments = vec!["check", manifest];
        arguments.extend(sets.iter().flat_map(|set| ["--set", set]));
        sandbox.hpdpg(&arguments).is_refused(words);
    }
}

#[test]
#[ignore = "needs gmsh"]
fn gmshs_periodic_curves_are_joined_unless_they_have_conditions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cell.geo",
        "Point(1) = {0,0,0,0.4}; Point(2) = {1,0,0,0.4}; Point(3) = {1,1,0,0.4}; Point(4) = {0,1,0,0.4};\n\
         Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {4,3}; Line(4) = {1,4}; Curve Loop(1) = {1,2,-3,-4}; Plane Surface(1) = {1};\n\
         Periodic Curve{2} = {4} Translate{1,0,0};\n\
         Physical Curve(\"ends\") = {2,4}; Physical Curve(\"walls\") = {1,3}; Physical Surface(1) = {1};\n",
    );
    assert!(sandbox.tool("gmsh", &["-2", "cell.geo"]).output().unwrap().status.success());
    sandbox.write("m.toml", "mesh.file = 'cell.msh'\npde = { plugin = 'poisson', source = 1 }\ngoal.plugin = 'volume'\nadapt.accuracy = 1e-6");
    sandbox.run("m.toml", "joined", &[]);
    sandbox.run("joined/manifest.toml", "again", &[]);
    sandbox.run("m.toml", "walled", &["pde.boundary=[{on='ends', dirichlet=0}]"]);
    for (run, exact) in [("joined", 1.0 / 12.0), ("again", 1.0 / 12.0), ("walled", 0.035_144_253_738_8)] {
        assert_confirmed(&sandbox.record(run)["result"], exact, 1e-6);
    }
}
