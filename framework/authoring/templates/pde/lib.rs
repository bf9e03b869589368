//! `-div(k grad u) + c u = f`, as the first-order system `sigma = grad u`, `-div(k sigma) + c u = f`.
//!
//! Multiply the equations by `tau` and `v`, and move every derivative onto those. On each element, with
//! the traces `uhat = u` and `qhat = k sigma.n`:
//!
//! ```text
//! (sigma, tau) + (u, div tau) - <uhat, tau.n> = 0
//! (k sigma, grad v) + (c u, v) - <qhat, v>    = (f, v)
//! ```

use hpdpg_sdk::expr::Variable;
use hpdpg_sdk::{
    Error, Expr, FieldRole, Form, Interior, NormalFactor, OptionSpec, Pde, Plugin, Result, Setup, System,
    TraceSpace,
};

hpdpg_sdk::export_plugins! { pde: ReactionDiffusion }

struct ReactionDiffusion;

impl Plugin for ReactionDiffusion {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "-div(k grad u) + c u = f.";
    // `hpdpg check-plugin` solves this problem on the unit square. A term that is 0 here is not checked.
    const EXAMPLE: &str = r#"
        diffusion = "2 + x*y"
        reaction = 3
        exact = "sin(2*x + 1) * exp(y)"
        boundary = [{ on = "right", neumann = "exact" }]
    "#;

    // The host refuses other keys, and fills in the defaults.
    fn options() -> Vec<OptionSpec> {
        const DATA: &str = "coefficient or \"exact\"";
        vec![
            OptionSpec::new("diffusion", "coefficient", "The diffusion k, positive.").with_default(1),
            OptionSpec::new("reaction", "coefficient", "The reaction c.").with_default(1),
            OptionSpec::new("source", "coefficient", "The source f; by default that of `exact`, or 0."),
            OptionSpec::new("exact", "coefficient", "The exact solution, if it is known."),
            OptionSpec::new("boundary", "list of tables", "Where no entry applies, u is `exact`, or 0."),
            OptionSpec::new("boundary.on", "boundaries", "A name, a tag, a list of them, or \"all\"."),
            OptionSpec::new("boundary.dirichlet", DATA, "The value of u."),
            OptionSpec::new("boundary.neumann", DATA, "The value of k grad u.n."),
        ]
    }
}

impl Pde for ReactionDiffusion {
    fn system(setup: &Setup) -> Result<System> {
        let (Interior(k), Interior(c)) = (setup.get("diffusion")?, setup.get("reaction")?);
        let positive = setup.domain().samples().check(&k, |value| value > 0.0);
        positive.map_err(|found| Error::option("diffusion", format!("must be positive, but is {found}")))?;

        // Expressions have exact derivatives, so the data can follow from the solution.
        let exact = setup.optional::<Interior>("exact")?.map(|exact| exact.0);
        let known = exact.clone().unwrap_or(Expr::constant(0.0));
        let flux = [&k * known.dx(), &k * known.dy()];
        let source = match setup.optional("source")? {
            Some(Interior(source)) => source,
            None => &c * &known - flux[0].dx() - flux[1].dy(),
        };
        let normal_flux = &flux[0] * Expr::variable(Variable::Nx) + &flux[1] * Expr::variable(Variable::Ny);

        let mut form = Form::new(setup);
        let u = form.field("u", FieldRole::Primary);
        let sigma = form.fields("sigma", FieldRole::Gradient);
        let uhat = form.trace("uhat", TraceSpace::Continuous);
        let qhat = form.trace("qhat", TraceSpace::Flux);
        let (v, tau) = (form.h1_test("v"), form.hdiv_test("tau"));

        form.dot(1.0, sigma, tau.value());
        form.divergence(1.0, u, tau);
        form.edge_normal(-1.0, uhat, tau);

        form.dot(&k, sigma, v.grad());
        form.volume(&c, u, v.value());
        form.edge(-1.0, NormalFactor::One, qhat, v.value());
        form.load(source, v.value());

        let kinds = [("dirichlet", (uhat, &known)), ("neumann", (qhat, &normal_flux))];
        for part in setup.boundary_parts(&kinds)? {
            match part.condition {
                Some(((trace, derived), given)) => {
                    let value = given.read_or_exact(exact.is_some().then(|| derived.clone()))?;
                    form.prescribe(&part.tags, trace, value);
                }
                None => form.prescribe(&part.tags, uhat, &known),
            }
        }
        if let Some(exact) = exact {
            form.exact(u, &exact);
            form.exact(sigma[0], exact.dx());
            form.exact(sigma[1], exact.dy());
        }
        // The goal `boundary-flux` integrates what is offered here.
        form.boundary_quantity("flux", [(1.0, qhat)]);
        Ok(form.finish())
    }
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    #[test]
    fn the_source_follows_from_the_exact_solution() -> Result<()> {
        let mesh = rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
        let setup = Setup::for_test::<ReactionDiffusion>(mesh, &[("exact", "x^2".into())]);
        let source = &ReactionDiffusion::system(&setup)?.loads[0].coefficient;
        assert_eq!(source.value_at([0.5, 0.5], 0)?, -2.0 + 0.25);
        Ok(())
    }
}
