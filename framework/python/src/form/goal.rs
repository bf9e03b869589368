//! A goal from its record.

use std::sync::OnceLock;

use hpdpg_abi::{GoalBox, Outcome, SetupRef};
use hpdpg_sdk::export::goal_from;
use hpdpg_sdk::{Boundaries, Complex, GoalForm, Result, Setup, System};
use pyo3::prelude::*;

use super::{Plain, Record, inside};
use crate::plugin::Instance;
use crate::services::Session;

/// With neither, it is an integral over the domain.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Place {
    on: Option<Plain>,
    at: Option<Plain>,
}

/// Calls the function, and configures the goal that it states.
pub fn goal(instance: Instance, host: &SetupRef<'_>, system: &System) -> Outcome<GoalBox> {
    let record = OnceLock::new();
    goal_from(host, system, move |setup, form| {
        let ask = || {
            let named = |(kind, name, components): (&'static str, &str, Vec<Complex>)| {
                (kind, name.to_owned(), components.len())
            };
            let variables: Vec<_> = variables(form).map(named).collect();
            instance
                .call(Session::default(), |object, _| object.call_method1("state", (variables,))?.extract())
        };
        state(record.get_or_init(ask).as_ref().map_err(Clone::clone)?, setup, form)
    })
}

/// The kind, the name and the components of each.
fn variables<'a>(
    form: &GoalForm<'a>,
) -> impl Iterator<Item = (&'static str, &'a str, Vec<Complex>)> + use<'a> {
    let kinds = [("field", form.fields()), ("trace", form.traces()), ("quantity", form.quantities())];
    kinds
        .into_iter()
        .flat_map(|(kind, all)| all.into_iter().map(move |(name, components)| (kind, name, components)))
}

fn state(record: &Record<Place>, setup: &Setup, form: &mut GoalForm) -> Result<()> {
    let variables: Vec<_> = variables(form).map(|(.., components)| components).collect();
    for (statement, value) in record.evaluate(setup, &variables)? {
        let outcome = match &statement.about {
            Place { on: None, at: None } => inside(&value).map(|value| form.volume(value)),
            Place { at: Some(at), .. } => {
                let at = statement.read(setup, at, |given| given.read())?;
                inside(&value).and_then(|value| form.point(at, value))
            }
            Place { on: Some(on), .. } => match statement.sides(setup, on)? {
                Boundaries::All => form.boundary(&Vec::from_iter(setup.walls()), &value),
                Boundaries::Tags(tags) => form.boundary(&tags, &value),
            },
        };
        outcome.map_err(|error| statement.blame(error))?;
    }
    Ok(())
}
