//! A weighted integral of a field.

use hpdpg_sdk::{
    FieldWeight, Functional, Given, Goal, Interior, OptionSpec, Plugin, Result, Setup, System, Value,
};

use crate::field;

pub struct Volume;

impl Plugin for Volume {
    const NAME: &str = "volume";
    const DESCRIPTION: &str = "The integral over the domain of a weight times a field.";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new(
                "weight",
                "coefficient, or a list of them",
                "The weight; a vector or tensor field takes one per component. A table by region restricts \
                the goal to regions.",
            )
            .with_default(1),
            field::option(),
        ]
    }
}

impl Goal for Volume {
    fn functional(setup: &Setup, system: &System) -> Result<Functional> {
        let (name, components) = field::chosen(setup, system)?;
        let given: Given = setup.get("weight")?;
        let weights: Vec<Interior> =
            if matches!(given.value, Value::List(_)) { given.read()? } else { vec![given.read()?] };
        if weights.len() != components.len() {
            return Err(given.expected(&match components.len() {
                1 => format!("one weight for the scalar `{name}`"),
                count => format!("a list of {count} weights, one per component of `{name}`"),
            }));
        }
        let terms = components.clone().zip(weights).filter(|(_, weight)| weight.0.as_constant() != Some(0.0));
        let terms = terms.map(|(field, weight)| FieldWeight { weight: setup.coefficient(weight.0), field });
        let functional = Functional { fields: terms.collect(), ..Functional::default() };
        if functional.fields.is_empty() {
            return Err(given.error("the weight is 0, which leaves nothing to adapt to"));
        }
        Ok(functional)
    }
}
