//! The mean of the solution around a point.
//!
//! A goal is a sum of integrals: of weights times fields, and of weights times traces on the boundary.
//! The host solves its dual problem, estimates its error and adapts to it.

use std::f64::consts::PI;

use hpdpg_sdk::{
    Error, FieldWeight, Functional, Goal, OptionSpec, Plugin, Result, Setup, System, coefficient_from_fn,
};

hpdpg_sdk::export_plugins! { goal: LocalMean }

struct LocalMean;

impl Plugin for LocalMean {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "The mean of the first field around a point, with a Gaussian weight.";
    // `hpdpg check-plugin` uses these options on the unit square.
    const EXAMPLE: &str = "at = [0.5, 0.5]";

    fn options() -> Vec<OptionSpec> {
        vec![
            OptionSpec::new("at", "[x, y]", "The point. Required."),
            OptionSpec::new("radius", "number", "The width of the weight, positive.").with_default(0.1),
        ]
    }
}

impl Goal for LocalMean {
    // `_system` names the fields and traces, and what the PDE offers on the boundary.
    fn functional(setup: &Setup, _system: &System) -> Result<Functional> {
        let [at_x, at_y]: [f64; 2] = setup.get("at")?;
        let radius: f64 = setup.get("radius")?;
        if radius <= 0.0 {
            return Err(Error::option("radius", "must be positive"));
        }
        let weight = coefficient_from_fn(move |[x, y]| {
            let distance = (x - at_x).hypot(y - at_y) / radius;
            (-distance * distance).exp() / (PI * radius * radius)
        });
        Ok(Functional { fields: vec![FieldWeight { weight, field: 0 }].into(), ..Functional::default() })
    }
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::Form;
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    #[test]
    fn the_weight_integrates_to_one() -> Result<()> {
        let mesh = rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
        let setup = Setup::for_test::<LocalMean>(mesh, &[("at", [0.5, 0.5].into())]);
        let goal = LocalMean::functional(&setup, &Form::new(&setup).finish())?;
        let mut integral = 0.0;
        for cell in 0..2500 {
            let centre = [cell / 50, cell % 50].map(|index| (f64::from(index) + 0.5) / 50.0);
            integral += goal.fields[0].weight.value_at(centre, 0)? / 2500.0;
        }
        assert!((integral - 1.0).abs() < 1e-9, "{integral}");
        Ok(())
    }
}
