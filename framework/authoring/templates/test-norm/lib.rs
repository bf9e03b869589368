//! `mass |v|^2 + |grad v|^2 + mass |tau|^2 + |div tau|^2`, over the test variables of any system.
//!
//! A norm is a list of squares, which is the same everywhere, and a weight for each on each element.

use hpdpg_sdk::{
    Element, Given, OptionSpec, Plugin, Result, ScalarTest, Setup, Square, System, TestNorm, TestOperand,
    TestSpace, VectorTest, WeightedTest,
};

hpdpg_sdk::export_plugins! { test_norm: WeightedSobolev }

struct WeightedSobolev {
    values: Vec<Square>,
    derivatives: Vec<Square>,
    mass: f64,
}

impl Plugin for WeightedSobolev {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "The broken Sobolev norm, with a weight on the L2 terms.";

    fn options() -> Vec<OptionSpec> {
        vec![OptionSpec::new("mass", "number", "The weight of the L2 terms.").with_default(2.0)]
    }
}

impl TestNorm for WeightedSobolev {
    fn new(setup: &Setup, system: &System) -> Result<Self> {
        let mass = setup.get::<Given>("mass")?.within(1e-6..=1e6)?;
        let (mut values, mut derivatives) = (Vec::new(), Vec::new());
        for (index, test) in system.tests.iter().enumerate() {
            // The scales that the PDE gives keep the norm independent of the user's units.
            let value = |operand| square(setup, test.scale / system.length, &[operand]);
            let (v, tau) = (ScalarTest(index), VectorTest(index));
            match test.space {
                TestSpace::H1 => {
                    values.push(value(v.value()));
                    derivatives.extend(v.grad().map(|operand| square(setup, test.scale, &[operand])));
                }
                TestSpace::HDiv => {
                    values.extend(tau.value().map(value));
                    derivatives.push(square(setup, test.scale, &tau.div()));
                }
                TestSpace::L2 => values.push(value(v.value())),
            }
        }
        Ok(Self { values, derivatives, mass })
    }

    fn squares(&self) -> Vec<Square> {
        self.values.iter().chain(&self.derivatives).cloned().collect()
    }

    // A weight may depend on the element, for example on its `area`.
    fn weights(&self, _element: &Element, weights: &mut [f64]) -> Result<()> {
        let (of_values, of_derivatives) = weights.split_at_mut(self.values.len());
        of_values.fill(self.mass);
        of_derivatives.fill(1.0);
        Ok(())
    }
}

/// `|factor (sum of the operands)|^2`.
fn square(setup: &Setup, factor: f64, operands: &[TestOperand]) -> Square {
    let summand = |&test| WeightedTest { coefficient: setup.coefficient(factor), test };
    Square { summands: operands.iter().map(summand).collect() }
}

#[cfg(test)]
mod tests {
    use hpdpg_sdk::Form;
    use hpdpg_sdk::mesh::shapes::rectangle;

    use super::*;

    #[test]
    fn the_mass_weights_the_value_and_not_the_gradient() -> Result<()> {
        let mesh = rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
        let element = Element { corners: mesh.triangle(0).0, area: 0.5, region: 0 };
        let setup = Setup::for_test::<WeightedSobolev>(mesh, &[("mass", 5.0.into())]);
        let mut form = Form::new(&setup);
        form.h1_test("v");
        let norm = WeightedSobolev::new(&setup, &form.finish())?;
        let mut weights = vec![0.0; norm.squares().len()];
        norm.weights(&element, &mut weights)?;
        assert_eq!(weights, [5.0, 1.0, 1.0]);
        Ok(())
    }
}
