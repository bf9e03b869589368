//! The integral, the largest and the least value of any expression in the fields.

use hpdpg_sdk::expr::Variable;
use hpdpg_sdk::mesh::Tag;
use hpdpg_sdk::{Boundaries, Complex, Expr, Given, Goal, GoalForm, OptionSpec, Place, Plugin, Result, Setup};

pub fn option() -> OptionSpec {
    OptionSpec::new(
        "of",
        "expression",
        "An expression in x, y and the columns of `hpdpg eval`, such as `u^2` or `sigma_0`; `u_x` and `u_y` serve for a gradient.",
    )
}

/// The option `of`, which must have a field, and may have the normal only on sides.
pub fn read(given: &Given, form: &GoalForm, has_normal: bool) -> Result<Complex> {
    let function = form.expression(given)?;
    if !has_normal && function.parts().iter().any(|part| part.depends_on_normal()) {
        return Err(given.error("the normal `nx`, `ny` exists only in an integral `on` sides"));
    }
    Ok(function)
}

/// The tags that the option `on` names, if it is given.
pub fn sides(setup: &Setup, on: Option<Boundaries>) -> Option<Vec<Tag>> {
    on.map(|on| match on {
        Boundaries::All => setup.walls().into_iter().collect(),
        Boundaries::Tags(tags) => tags,
    })
}

fn options() -> Vec<OptionSpec> {
    vec![
        option(),
        OptionSpec::new(
            "in",
            "regions",
            "A region's name or tag, or a list of them; by default the whole domain.",
        ),
        OptionSpec::new(
            "on",
            "boundaries",
            "A side's name or tag, a list of them, or \"all\", in place of the domain.",
        ),
    ]
}

fn place(setup: &Setup) -> Result<Place> {
    let regions = setup.optional::<Given>("in")?.map(|given| given.regions()).transpose()?;
    Ok(Place { regions, sides: sides(setup, setup.optional("on")?) })
}

pub struct Integral;

impl Plugin for Integral {
    const NAME: &str = "integral";
    const DESCRIPTION: &str =
        "The integral of an expression in the fields over the domain, over regions or along sides.";
    const EXAMPLE: &str = r#"of = "u^2 + x * u_y""#;

    fn options() -> Vec<OptionSpec> {
        options()
    }
}

impl Goal for Integral {
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        let Place { regions, sides } = place(setup)?;
        let mut function = read(&setup.get("of")?, form, sides.is_some())?;
        if let Some(regions) = regions {
            let distance = |&tag: &Tag| (Expr::variable(Variable::Region) - f64::from(tag)).abs();
            let is_inside = regions.iter().map(|tag| distance(tag).less_than(0.5)).sum::<Expr>();
            let is_zero = |part: &Expr| part.as_constant() == Some(0.0);
            function = function
                .map(|part| if is_zero(part) { part.clone() } else { Expr::select(&is_inside, part, 0.0) });
        }
        match sides {
            Some(tags) => form.along(&tags, &function),
            None => form.volume(&function),
        }
        Ok(())
    }
}

/// The largest value, or with `IS_LEAST` the least.
pub struct Extremum<const IS_LEAST: bool>;

impl<const IS_LEAST: bool> Plugin for Extremum<IS_LEAST> {
    const NAME: &str = if IS_LEAST { "minimum" } else { "maximum" };
    const DESCRIPTION: &str = match IS_LEAST {
        true => {
            "The least value of an expression in the fields, in the domain, in regions or on sides, and its place."
        }
        false => {
            "The largest value of an expression in the fields, in the domain, in regions or on sides, and its place."
        }
    };
    const EXAMPLE: &str = r#"of = "u * (1 + x)""#;

    fn options() -> Vec<OptionSpec> {
        options()
    }
}

impl<const IS_LEAST: bool> Goal for Extremum<IS_LEAST> {
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        let given: Given = setup.get("of")?;
        let function = read(&given, form, false)?;
        if !function.is_real() {
            return Err(given.error("a complex value has no extremum; take its `abs`"));
        }
        form.extremum(&function.re, if IS_LEAST { -1.0 } else { 1.0 }, place(setup)?);
        Ok(())
    }
}
