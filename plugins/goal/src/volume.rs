//! A weighted integral of a field.

use hpdpg_sdk::{Complex, Given, Goal, GoalForm, OptionSpec, Plugin, Result, Setup, Value};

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
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        let (name, components) = field::chosen(setup, form)?;
        let given: Given = setup.get("weight")?;
        let items = if matches!(given.value, Value::List(_)) { given.read()? } else { vec![given.clone()] };
        let weights = items.iter().map(Given::interior).collect::<Result<Vec<_>>>()?;
        if weights.len() != components.len() {
            return Err(given.expected(&match components.len() {
                1 => format!("one weight for the scalar `{name}`"),
                count => format!("a list of {count} weights, one per component of `{name}`"),
            }));
        }
        if weights.iter().all(Complex::is_zero) {
            return Err(given.error("the weight is 0, which leaves nothing to adapt to"));
        }
        weights.iter().zip(&components).for_each(|(weight, component)| form.volume(&(weight * component)));
        Ok(())
    }
}
