//! The option that names a field.

use std::ops::Range;

use hpdpg_sdk::{Given, OptionSpec, Result, Setup, System};

pub fn option() -> OptionSpec {
    OptionSpec::new("field", "name", "The field, such as `u` or `sigma`; by default the PDE's first.")
}

/// The field's name and the indices of its components.
pub fn chosen<'a>(setup: &Setup, system: &'a System) -> Result<(&'a str, Range<usize>)> {
    let groups = system.field_groups();
    let names: Vec<_> = groups.iter().map(|group| (group.0, group)).collect();
    Ok(match setup.optional::<Given>("field")? {
        Some(field) => field.one_of(&names)?.clone(),
        None => groups[0].clone(),
    })
}
