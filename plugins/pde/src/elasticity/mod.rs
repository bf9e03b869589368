//! Linear elasticity, `-div stress = f`. It is also the worked example of a PDE plugin.
//!
//! A PDE plugin reads its options, refuses what has no unique solution, and states its ultraweak form
//! term by term. The host does the rest: solving, estimating, adapting, and the dual problem of a goal.
//!
//! - This file declares the options and puts the steps in order.
//! - `material` reads coefficients and checks them.
//! - `exact` derives data from an exact solution.
//! - `boundary` reads the conditions.
//! - `form` states the equations.

mod boundary;
mod exact;
mod form;
mod material;

use hpdpg_sdk::{Expr, Given, Interior, OptionSpec, Pde, Plugin, Result, Setup, System};

use boundary::Condition;
use exact::Exact;
use material::Material;

pub struct Elasticity;

impl Plugin for Elasticity {
    const NAME: &str = "elasticity";
    const DESCRIPTION: &str = "Isotropic linear elasticity in plane strain, plane stress or about an axis, with the fields \
        `displacement`, `stress` (xx, xy, yx, yy), `rotation` and `von_mises`, and about an axis `hoop_stress`.";
    // `hpdpg check-plugin` solves this problem on the unit square.
    const EXAMPLE: &str = r#"
        young = "1 + x*y"
        poisson = 0.3
        exact = ["sin(2*x + 1) * exp(y)", "cos(x + 2*y)"]
        boundary = [{ on = ["right", "top"], traction = "exact" }]
    "#;

    // The host refuses keys that are not listed here, fills in the defaults, and prints this list
    // for `hpdpg plugins elasticity`.
    fn options() -> Vec<OptionSpec> {
        const VECTOR: &str = "[coefficient, coefficient] or \"exact\"";
        vec![
            OptionSpec::new("young", "coefficient", "Young's modulus E, positive. Required."),
            OptionSpec::new("poisson", "coefficient", "Poisson's ratio, above -1 and below 0.5. Required."),
            OptionSpec::new(
                "plane",
                "\"strain\" or \"stress\"",
                "Which of the two has no part across the plane.",
            )
            .with_default("strain"),
            OptionSpec::new(
                "force",
                VECTOR,
                "The body force f. Left out, it is derived from `exact`, or is 0 without that.",
            ),
            OptionSpec::new(
                "exact",
                "[coefficient, coefficient]",
                "The exact displacement. It gives the true errors, and any data left out.",
            ),
            OptionSpec::new(
                "boundary",
                "list of tables",
                "The boundary conditions, one to an entry; their data may use the outward normal nx, ny. Where \
                no entry applies, the displacement is the exact one, or 0 without that.",
            ),
            OptionSpec::new(
                "boundary.on",
                "boundaries",
                "A name, a tag or a list of them; \"all\" is whatever no other entry names.",
            ),
            OptionSpec::new("boundary.displacement", VECTOR, "The displacement."),
            OptionSpec::new("boundary.traction", VECTOR, "The stress times the outward normal."),
            OptionSpec::new(
                "boundary.roller",
                "true",
                "A support of any shape without friction, or a line of symmetry.",
            ),
        ]
    }
}

impl Pde for Elasticity {
    fn system(setup: &Setup) -> Result<System> {
        let material = Material::read(setup)?;
        let displacement = setup.optional::<[Interior; 2]>("exact")?;
        let exact = displacement.map(|[x, y]| Exact::new([x.0, y.0], &material));
        let (force, hoop_force) = read_force(setup, exact.as_ref())?;
        let conditions = boundary::read(setup, exact.as_ref())?;
        Ok(form::state(setup, &Problem { material, force, hoop_force, conditions, exact }))
    }
}

/// Everything that the manifest says.
struct Problem {
    material: Material,
    force: [Expr; 2],
    /// About an axis, a force that is derived from `exact` also has this over `x`.
    hoop_force: [Expr; 2],
    conditions: Vec<Condition>,
    exact: Option<Exact>,
}

fn read_force(setup: &Setup, exact: Option<&Exact>) -> Result<([Expr; 2], [Expr; 2])> {
    let zero = || [0.0; 2].map(Expr::constant);
    let given = setup.optional::<Given>("force")?;
    let is_derived =
        given.as_ref().is_none_or(|given| given.read::<String>().is_ok_and(|text| text == "exact"));
    match (exact.filter(|_| is_derived), given) {
        (Some(exact), _) => Ok((exact.force(), exact.hoop_force())),
        (None, Some(given)) => Ok((given.read_or_exact::<[Interior; 2]>(None)?.map(|part| part.0), zero())),
        (None, None) => Ok((zero(), zero())),
    }
}
