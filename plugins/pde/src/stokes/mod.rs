//! Steady incompressible flow, as the plugins `stokes` and `navier-stokes`:
//! `rho (u.grad) u - div(mu (grad u + grad u^T) - p I) = f`, `div u = 0`.

mod boundary;
mod flow;
mod form;

use hpdpg_sdk::{OptionSpec, Pde, Plugin, Result, Setup, System};

use flow::Flow;

pub struct Stokes;

impl Plugin for Stokes {
    const NAME: &str = "stokes";
    const DESCRIPTION: &str = "-div(mu (grad u + grad u^T) - p I) = f and div u = 0, with the fields `velocity`, \
        `gradient` (du_x/dx, du_x/dy, du_y/dx, du_y/dy), `pressure` and the stress's `asymmetry`, which tends to 0. Where no traction is given, the pressure \
        has mean zero.";
    const EXAMPLE: &str = r#"
        viscosity = "1 + x*y"
        exact.velocity = ["sin(2*x + 1) * exp(y)", "-2 * cos(2*x + 1) * exp(y)"]
        exact.pressure = "cos(x + 2*y)"
        boundary = [{ on = "right", traction = "exact" }]
    "#;

    fn options() -> Vec<OptionSpec> {
        const VECTOR: &str = "[coefficient, coefficient] or \"exact\"";
        vec![
            OptionSpec::new("viscosity", "coefficient", "The dynamic viscosity mu, positive.")
                .with_default(1),
            OptionSpec::new(
                "force",
                VECTOR,
                "The force f per area. Left out, it is derived from `exact`, or is 0 without that.",
            ),
            OptionSpec::new(
                "exact",
                "table",
                "The exact solution. It gives the true errors, and any data left out.",
            ),
            OptionSpec::new(
                "exact.velocity",
                "[coefficient, coefficient]",
                "The velocity, free of divergence.",
            ),
            OptionSpec::new(
                "exact.pressure",
                "coefficient",
                "The pressure. Where no traction is given, its mean does not count as an error.",
            ),
            OptionSpec::new(
                "boundary",
                "list of tables",
                "The boundary conditions, one to an entry; their data may use the outward normal nx, ny. Where \
                no entry applies, the velocity is the exact one, or 0 without that.",
            ),
            OptionSpec::new(
                "boundary.on",
                "boundaries",
                "A name, a tag or a list of them; \"all\" is whatever no other entry names.",
            ),
            OptionSpec::new("boundary.velocity", VECTOR, "The velocity."),
            OptionSpec::new("boundary.traction", VECTOR, "The traction (mu (grad u + grad u^T) - p I) n."),
            OptionSpec::new(
                "boundary.outflow",
                "true",
                "An outlet, mu du/dn - p n = 0, through which a developed flow passes undisturbed.",
            ),
            OptionSpec::new(
                "boundary.slip",
                "true",
                "A wall of any shape without friction, or a line of symmetry.",
            ),
            OptionSpec::new(
                "boundary.pressure",
                "coefficient or \"exact\"",
                "An inlet or outlet with no flow along it, and the normal traction -p. On a plane side p is the pressure.",
            ),
        ]
    }
}

impl Pde for Stokes {
    fn system(setup: &Setup) -> Result<System> {
        let flow = Flow::read(setup)?;
        let conditions = boundary::read(setup, &flow)?;
        Ok(form::state(setup, &flow, &conditions))
    }
}

pub struct NavierStokes;

impl Plugin for NavierStokes {
    const NAME: &str = "navier-stokes";
    const DESCRIPTION: &str =
        "Steady incompressible flow: `stokes` with the inertia rho (u.grad) u, and its fields.";
    const EXAMPLE: &str = r#"
        viscosity = "1 + x*y"
        density = 2
        exact.velocity = ["sin(2*x + 1) * exp(y)", "-2 * cos(2*x + 1) * exp(y)"]
        exact.pressure = "cos(x + 2*y)"
        boundary = [{ on = "right", traction = "exact" }]
    "#;

    fn options() -> Vec<OptionSpec> {
        let mut options = Stokes::options();
        options.insert(1, OptionSpec::new("density", "coefficient", "The density rho.").with_default(1));
        options.push(OptionSpec::new(
            "initial",
            "[coefficient, coefficient]",
            "The velocity from which the iteration starts; by default 0.",
        ));
        options
    }
}

impl Pde for NavierStokes {
    fn system(setup: &Setup) -> Result<System> {
        Stokes::system(setup)
    }
}
