//! The minimal surface equation with a load: `-div F = f` with `F = sigma / sqrt(1 + |sigma|^2)` and `sigma = grad u`.
//!
//! On each element, with the traces `uhat = u` and `qhat = F.n`:
//!
//! ```text
//! (sigma, tau) + (u, div tau) - <uhat, tau.n> = 0
//! (F(sigma), grad v) - <qhat, v>              = (f, v)
//! ```
//!
//! A nonlinear term is an expression in the fields. The SDK differentiates it, and the host iterates.

use hpdpg_sdk::{
    Expr, FieldId, FieldRole, Form, Interior, NormalFactor, OptionSpec, Pde, Plugin, Result, Setup, System,
    TraceSpace,
};

hpdpg_sdk::export_plugins! { pde: MinimalSurface }

struct MinimalSurface;

impl Plugin for MinimalSurface {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "-div(grad u / sqrt(1 + |grad u|^2)) = f.";
    // `hpdpg check-plugin` checks the form and its linearisation at this solution, on the unit square.
    const EXAMPLE: &str = r#"exact = "sin(2*x + 1) * exp(y) / 5""#;

    // The host refuses other keys, and fills in the defaults.
    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("source", "coefficient", "The load f; by default that of `exact`, or 0."),
            OptionSpec::new("height", "coefficient", "u on the boundary; by default `exact`, or 0."),
            OptionSpec::new("exact", "coefficient", "The exact solution, if it is known."),
            OptionSpec::new("initial", "coefficient", "Where the iteration starts.").with_default(0),
        ]
    }
}

/// `F`, of the fields or of a known gradient.
fn flux([x, y]: [Expr; 2]) -> [Expr; 2] {
    let area = (1.0 + &x * &x + &y * &y).sqrt();
    [x / &area, y / &area]
}

impl Pde for MinimalSurface {
    // The host calls this again for each iterate.
    fn system(setup: &Setup) -> Result<System> {
        let exact = setup.optional::<Interior>("exact")?.map(|exact| exact.0);
        let known = exact.clone().unwrap_or(Expr::constant(0.0));
        let [along_x, along_y] = flux([known.dx(), known.dy()]);
        let Interior(source) = setup.optional("source")?.unwrap_or(Interior(-along_x.dx() - along_y.dy()));
        let height: Expr = setup.optional("height")?.unwrap_or(known);
        let Interior(initial) = setup.get("initial")?;

        let mut form = Form::new(setup);
        let u = form.field("u", FieldRole::Primary);
        let sigma = form.fields("sigma", FieldRole::Gradient);
        let uhat = form.trace("uhat", TraceSpace::Continuous);
        let qhat = form.trace("qhat", TraceSpace::Flux);
        let (v, tau) = (form.h1_test("v"), form.hdiv_test("tau"));

        form.dot(1.0, sigma, tau.value());
        form.divergence(1.0, u, tau);
        form.edge_normal(-1.0, uhat, tau);

        for (flux, test) in flux(sigma.map(FieldId::value)).iter().zip(v.grad()) {
            form.term(flux, test);
        }
        form.edge(-1.0, NormalFactor::One, qhat, v.value());
        form.load(source, v.value());

        let boundary: Vec<_> = setup.domain().boundary_tags.iter().copied().collect();
        form.prescribe(&boundary, uhat, height);

        let fields_of = |value: &Expr| [(u, value.clone()), (sigma[0], value.dx()), (sigma[1], value.dy())];
        for (field, value) in fields_of(&initial) {
            form.initial(field, value);
        }
        for (field, value) in exact.iter().flat_map(fields_of) {
            form.exact(field, value);
        }
        Ok(form.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flux_is_the_sine_of_the_slope() {
        let [x, _] = flux([0.75, 0.0].map(Expr::constant));
        assert_eq!(x.as_constant(), Some(0.6));
    }
}
