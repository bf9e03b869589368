//! The value of a field at a point.

use hpdpg_sdk::{Complex, Given, Goal, GoalForm, OptionSpec, Plugin, Result, Setup};

use crate::{expression, field};

pub struct Point;

impl Plugin for Point {
    const NAME: &str = "point";
    const DESCRIPTION: &str = "The value of a field, or of an expression in the fields, at a point inside the domain or on its boundary.";
    const EXAMPLE: &str = "at = [0.3, 0.6]";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("at", "two numbers", "The point."),
            OptionSpec::new("minus", "two numbers", "A second point, whose value is subtracted."),
            field::option(),
            OptionSpec::new("component", "integer", "The component of a vector or tensor field, from 0."),
            expression::option(),
        ]
    }
}

impl Goal for Point {
    fn state(setup: &Setup, form: &mut GoalForm) -> Result<()> {
        let at: [f64; 2] = setup.get("at")?;
        let minus: Option<[f64; 2]> = setup.optional("minus")?;
        let value = match setup.optional::<Given>("of")? {
            Some(of) if ["field", "component"].iter().any(|key| setup.get::<Given>(key).is_ok()) => {
                return Err(of.error("this takes the place of `field` and `component`; leave those out"));
            }
            Some(of) => expression::read(&of, form, false)?,
            None => component(setup, form)?,
        };
        form.point(at, &value)?;
        minus.map_or(Ok(()), |at| form.point(at, &-&value))
    }
}

fn component(setup: &Setup, form: &GoalForm) -> Result<Complex> {
    let (name, components) = field::chosen(setup, form)?;
    let last = components.len() - 1;
    let component = match setup.optional::<Given>("component")? {
        Some(given) => match given.read::<usize>()? {
            component if component <= last => component,
            _ if last == 0 => return Err(given.expected(&format!("0, since `{name}` is a scalar"))),
            _ => return Err(given.expected(&format!("a component of `{name}`, from 0 to {last}"))),
        },
        None if last == 0 => 0,
        None => {
            let message = format!("`{name}` has {} components; choose one with `component`", last + 1);
            return Err(hpdpg_sdk::Error::input(message));
        }
    };
    Ok(components[component].clone())
}
