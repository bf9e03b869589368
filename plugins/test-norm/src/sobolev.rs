//! Norms that measure each test variable by itself, in its own space.

use hpdpg_sdk::{Element, Plugin, Result, Setup, Square, System, TestNorm};

use crate::squares::{derivatives, of_all, values};

pub struct ScaledV {
    values: Vec<Square>,
    derivatives: Vec<Square>,
    length: f64,
}

impl Plugin for ScaledV {
    const NAME: &str = "scaled-v";
    const DESCRIPTION: &str =
        "|v|^2 + |tau|^2 + sqrt(area) (|grad v|^2 + |div tau|^2), over all test variables of any system.";
}

impl TestNorm for ScaledV {
    fn new(_: &Setup, system: &System) -> Result<Self> {
        Ok(Self {
            values: of_all(system, values),
            derivatives: of_all(system, derivatives),
            length: system.length,
        })
    }

    fn squares(&self) -> Vec<Square> {
        [self.values.as_slice(), &self.derivatives].concat()
    }

    fn weights(&self, element: &Element, weights: &mut [f64]) -> Result<()> {
        let (values, derivatives) = weights.split_at_mut(self.values.len());
        values.fill(1.0);
        derivatives.fill(element.area.sqrt() / self.length);
        Ok(())
    }
}

pub struct Standard(Vec<Square>);

impl Plugin for Standard {
    const NAME: &str = "standard";
    const DESCRIPTION: &str =
        "|v|^2 + |tau|^2 + |grad v|^2 + |div tau|^2, over all test variables of any system.";
}

impl TestNorm for Standard {
    fn new(_: &Setup, system: &System) -> Result<Self> {
        Ok(Self([of_all(system, values), of_all(system, derivatives)].concat()))
    }

    fn squares(&self) -> Vec<Square> {
        self.0.clone()
    }

    fn weights(&self, _: &Element, weights: &mut [f64]) -> Result<()> {
        weights.fill(1.0);
        Ok(())
    }
}
