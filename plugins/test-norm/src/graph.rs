//! The graph norm of the adjoint operator.

use hpdpg_sdk::{Element, Plugin, Result, Setup, Square, System, TestNorm, WeightedTest};

use crate::squares::{of_all, values};

pub struct Graph {
    squares: Vec<Square>,
    weights: Vec<f64>,
}

impl Plugin for Graph {
    const NAME: &str = "graph";
    const DESCRIPTION: &str = "The square of the adjoint operator, read off the volume terms of any system, plus \
        the L2 norm of the test variables.";
}

impl TestNorm for Graph {
    fn new(_: &Setup, system: &System) -> Result<Self> {
        let mut squares = of_all(system, values);
        let mut weights = vec![1.0; squares.len()];
        // What multiplies a field in the form is one component of the adjoint.
        for (index, field) in system.fields.iter().enumerate() {
            let terms = system.volume_terms.iter().filter(|term| term.field == index);
            let summands =
                terms.map(|term| WeightedTest { coefficient: term.coefficient.clone(), test: term.test });
            squares.push(Square { summands: summands.collect() });
            weights.push((field.scale * system.length).powi(2));
        }
        Ok(Self { squares, weights })
    }

    fn squares(&self) -> Vec<Square> {
        self.squares.clone()
    }

    fn weights(&self, _: &Element, weights: &mut [f64]) -> Result<()> {
        weights.copy_from_slice(&self.weights);
        Ok(())
    }
}
