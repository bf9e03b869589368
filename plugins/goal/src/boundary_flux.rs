//! A weighted integral over a part of the boundary.

use hpdpg_sdk::{
    Boundaries, Error, Expr, Functional, Given, Goal, OptionSpec, Plugin, Result, Setup, System, TraceWeight,
    combine,
};

pub struct BoundaryFlux;

impl Plugin for BoundaryFlux {
    const NAME: &str = "boundary-flux";
    const DESCRIPTION: &str = "The integral over a part of the boundary of a weight times a flux, or another quantity of the traces.";
    const EXAMPLE: &str = r#"on = "right""#;

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("on", "boundaries", "A name, a tag, a list of them, or \"all\". Required."),
            OptionSpec::new("weight", "coefficient", "The weight; it may use the outward normal nx, ny.")
                .with_default(1),
            OptionSpec::new(
                "quantity",
                "name",
                "One of the PDE's boundary quantities; by default its first. The scalar PDEs have \
                `normal-derivative`, `diffusive-flux`, `total-flux` and `value`. `stokes` has `traction-x`, \
                `traction-y`, `normal-traction`, `velocity-x`, `velocity-y` and `normal-velocity`.",
            ),
        ]
    }
}

impl Goal for BoundaryFlux {
    fn functional(setup: &Setup, system: &System) -> Result<Functional> {
        let offered: Vec<_> =
            system.boundary_quantities.iter().map(|item| (item.name.as_str(), item)).collect();
        let Some(&(_, first)) = offered.first() else {
            return Err(Error::input("this PDE offers no quantity on the boundary"));
        };
        let quantity =
            setup.optional::<Given>("quantity")?.map_or(Ok(first), |name| name.one_of(&offered))?;
        let tags = match setup.get("on")? {
            Boundaries::All => setup.domain().boundary_tags.iter().copied().collect(),
            Boundaries::Tags(tags) => tags,
        };
        let weight: Expr = setup.get("weight")?;
        if weight.as_constant() == Some(0.0) {
            return Err(Error::option("weight", "the weight is 0, which leaves nothing to adapt to"));
        }
        let weight = setup.coefficient(weight);
        let terms = quantity.terms.iter().map(|term| TraceWeight {
            weight: combine([weight.clone(), term.coefficient.clone()], |[weight, factor]| weight * factor),
            trace: term.trace,
            tags: tags.clone().into(),
        });
        Ok(Functional { traces: terms.collect(), ..Functional::default() })
    }
}
