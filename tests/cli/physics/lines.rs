//! Scalar problems with fluxes alone, and conditions on lines inside the domain.

use super::{Case, assert_close, last};
use crate::support::{History, Sandbox};

/// `(0, 2) x (0, 1)` with the line `x = 1`. The tags are 1 at both ends, 2 above and below, and 5 on the line.
const DIVIDED: &str = "MeshVersionFormatted 2\nDimension 2
Vertices 6\n0 0 0\n1 0 0\n2 0 0\n0 1 0\n1 1 0\n2 1 0
Edges 7\n1 4 1\n3 6 1\n1 2 2\n2 3 2\n4 5 2\n5 6 2\n2 5 5
Triangles 4\n1 2 5 0\n1 5 4 0\n2 3 6 0\n2 6 5 0
End\n";

/// Adapts to `u = sinh(1 - |x - 1|) cos(y)`, which is harmonic on both sides of the line.
fn ridge(pde: &str) -> History {
    let sandbox = Sandbox::new();
    sandbox.write("divided.mesh", DIVIDED);
    let functions = "[functions]\nridge = 'sinh(1 - abs(x - 1)) * cos(y)'\nkink = '2 * cosh(1) * cos(y)'";
    sandbox.write("case.toml", format!("mesh.file = 'divided.mesh'\n{functions}\n[pde]\n{pde}"));
    sandbox.run("case.toml", "out", &["adapt.cycles=3", "adapt.growth=1.6", "output.report=false"])
}

#[test]
fn a_value_or_a_source_on_a_line_makes_a_ridge() {
    let poisson =
        |condition| format!("plugin = 'poisson'\nexact = 'ridge'\nboundary = {{ on = 5, {condition} }}");
    let law = |condition| {
        format!(
            "plugin = 'conservation-law'\nunknowns = ['u']\nflux.u = ['-u_x', '-u_y']\nexact.u = 'ridge'
            boundary = {{ on = 5, {condition} }}"
        )
    };
    for pde in [
        poisson("dirichlet = 'sinh(1) * cos(y)'"),
        poisson("source = 'kink'"),
        poisson("robin = { c = 3, g = 'kink + 3*ridge' }"),
        law("value.u = 'exact'"),
        law("source.u = 'kink + ridge^3 - u^3'"),
    ] {
        let error = last(&ridge(&pde), "h1_error");
        assert!(error < 1e-3, "{error:e} with {pde}");
    }
}

#[test]
fn with_fluxes_alone_the_solution_has_mean_zero() {
    let goal = "[goal]\nplugin = 'point'\nat = [0, 0]";
    // `u = exp(x) - (e - 1)`.
    let poisson =
        "plugin = 'poisson'\nsource = '-exp(x)'\nboundary = { on = 'all', neumann = 'exp(x) * nx' }";
    let law = "plugin = 'conservation-law'\nunknowns = ['u']\nflux.u = ['-u_x', '-u_y']\nsource.u = '-exp(x)'
        boundary = { on = 'all', flux.u = '-exp(x) * nx' }";
    for pde in [poisson, law] {
        let case = Case::on_square(&format!("{pde}\n{goal}")).set("space.order=6");
        assert_close(last(&case.run(), "goal_value"), 2.0 - std::f64::consts::E, 1e-8);
    }
}

#[test]
fn fluxes_that_do_not_balance_the_source_are_refused() {
    let case = |source: f64| {
        Case::on_square(&format!(
            "plugin = 'poisson'\nsource = {source}\nboundary = {{ on = 'all', flux = 1 }}"
        ))
    };
    case(4.0).check().succeeds();
    case(4.001).check().is_refused(&["no solution", "net outflow of -1.00e-3"]);
}
