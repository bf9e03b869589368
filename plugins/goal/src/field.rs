//! The option that names a field.

use hpdpg_sdk::{Complex, Given, GoalForm, OptionSpec, Result, Setup};

pub fn option() -> OptionSpec {
    OptionSpec::new("field", "name", "The field, such as `u` or `sigma`; by default the PDE's first.")
}

/// The variable that an option names, or else the first, with its components.
pub fn named<'a>(
    option: Option<Given>,
    variables: &[(&'a str, Vec<Complex>)],
) -> Result<(&'a str, Vec<Complex>)> {
    let names: Vec<_> = variables.iter().map(|variable| (variable.0, variable)).collect();
    option.map_or(Ok(&variables[0]), |name| name.one_of(&names)).cloned()
}

/// The field that the option `field` names, which may be a derived scalar.
pub fn chosen<'a>(setup: &Setup, form: &GoalForm<'a>) -> Result<(&'a str, Vec<Complex>)> {
    let option: Option<Given> = setup.optional("field")?;
    let derived =
        option.as_ref().and_then(|given| Some((given, form.derived_name(&given.read::<String>().ok()?)?)));
    match derived {
        Some((given, name)) => Ok((name, vec![form.expression(given)?])),
        None => named(option, &form.fields()),
    }
}
