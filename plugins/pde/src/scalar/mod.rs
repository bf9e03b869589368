//! `div(b u - A grad u) + c u = f`, as the plugins `poisson` and `convection-diffusion`.

mod boundary;
mod equation;
mod form;
mod uniqueness;

use hpdpg_sdk::{Expr, Interior, OptionSpec, Pde, Plugin, Result, Setup, System};

use equation::Equation;
pub use equation::{Diffusion, unit};

pub struct Poisson;

impl Plugin for Poisson {
    const NAME: &str = "poisson";
    const DESCRIPTION: &str = "-div(A grad u) + c u = f, with the fields `u` and `sigma` = grad u.";
    const EXAMPLE: &str = r#"
        diffusion = [["2 + x", 0.5], [0.5, "1 + y"]]
        reaction = 1
        exact = "sin(2*x + 1) * exp(y)"
        boundary = [{ on = "right", neumann = "exact" }, { on = "top", robin = { c = 2 } }]
    "#;

    fn options() -> Vec<OptionSpec> {
        std::iter::once(diffusion_option().with_default(1)).chain(shared_options()).collect()
    }
}

impl Pde for Poisson {
    fn system(setup: &Setup) -> Result<System> {
        system(setup, [0.0; 2].map(Expr::constant))
    }
}

pub struct ConvectionDiffusion;

impl Plugin for ConvectionDiffusion {
    const NAME: &str = "convection-diffusion";
    const DESCRIPTION: &str = "div(b u - A grad u) + c u = f, with the fields `u` and `sigma` = grad u.";
    const EXAMPLE: &str = r#"
        diffusion = 0.5
        velocity = ["1 + y", 0.5]
        exact = "sin(2*x + 1) * exp(y)"
        boundary = [{ on = "left", flux = "exact" }, { on = "top", neumann = "exact" }]
    "#;

    fn options() -> Vec<OptionSpec> {
        let velocity = OptionSpec::new(
            "velocity",
            "[coefficient, coefficient]",
            "The velocity b. Required. The equation is in conservative form: for b.grad u, subtract div b \
            from the reaction.",
        );
        [diffusion_option().with_default(1), velocity].into_iter().chain(shared_options()).collect()
    }
}

impl Pde for ConvectionDiffusion {
    fn system(setup: &Setup) -> Result<System> {
        system(setup, setup.get::<[Interior; 2]>("velocity")?.map(|component| component.0))
    }
}

fn system(setup: &Setup, velocity: [Expr; 2]) -> Result<System> {
    let equation = Equation::read(setup, velocity)?;
    let conditions = boundary::read(setup, &equation)?;
    let fixed_by = uniqueness::check(setup, &equation, &conditions)?;
    Ok(form::state(setup, &equation, &conditions, fixed_by))
}

fn diffusion_option() -> OptionSpec {
    OptionSpec::new(
        "diffusion",
        "coefficient, or 2 x 2 of them",
        "The diffusion A: positive, or a positive definite tensor [[xx, xy], [yx, yy]].",
    )
}

fn shared_options() -> impl Iterator<Item = OptionSpec> {
    const DATA: &str = "coefficient or \"exact\"";
    let reaction = OptionSpec::new("reaction", "coefficient", "The reaction c.").with_default(0);
    let others = [
        ("source", DATA, "The source f. Left out, it is derived from `exact`, or is 0 without that."),
        ("exact", "coefficient", "The exact solution u. It gives the true errors, and any data left out."),
        (
            "boundary",
            "list of tables",
            "The boundary conditions, one to an entry; their data may use the outward normal nx, ny. Where \
            no entry applies, u is `exact`, or 0 without that. An entry may also be on a tagged line inside the \
            domain, where a flux is the sum of those from its two sides. With fluxes alone, u has mean zero.",
        ),
        (
            "boundary.on",
            "boundaries",
            "A name, a tag or a list of them; \"all\" is whatever no other entry names.",
        ),
        ("boundary.dirichlet", DATA, "The value of u."),
        ("boundary.neumann", DATA, "The value of A grad u.n."),
        ("boundary.flux", DATA, "The total outward flux (b u - A grad u).n."),
        ("boundary.source", "coefficient", "On a tagged line inside the domain, the source per length."),
        ("boundary.robin", "table", "The condition A grad u.n + c u = g."),
        ("boundary.robin.c", "coefficient", "The factor of u."),
        ("boundary.robin.g", DATA, "The data. Left out, it is derived from `exact`, or is 0 without that."),
    ];
    std::iter::once(reaction).chain(others.map(|(name, takes, text)| OptionSpec::new(name, takes, text)))
}
