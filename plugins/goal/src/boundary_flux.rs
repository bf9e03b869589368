//! A weighted integral over a part of the boundary.

use hpdpg_sdk::{Complex, Error, Goal, GoalForm, OptionSpec, Plugin, Result, Setup};

use crate::{expression, field};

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
                `traction-y`, `normal-traction`, `velocity-x`, `velocity-y` and `normal-velocity`. \
                `compressible-flow` has `drag`, `lift`, `force-x`, `force-y`, `mass-flux` and `heat-flux`.",
            ),
        ]
    }
}

impl Goal for BoundaryFlux {
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        let offered = form.quantities();
        if offered.is_empty() {
            return Err(Error::input("this PDE offers no quantity on the boundary"));
        }
        let (_, quantity) = field::named(setup.optional("quantity")?, &offered)?;
        let tags = expression::sides(setup, Some(setup.get("on")?)).unwrap_or_default();
        let weight: Complex = setup.get("weight")?;
        if weight.is_zero() {
            return Err(Error::option("weight", "the weight is 0, which leaves nothing to adapt to"));
        }
        form.boundary(&tags, &(weight * &quantity[0]))
    }
}
