//! The graph norm of the adjoint operator.

use hpdpg_sdk::{Element, Plugin, Result, Setup, Square, System, TestNorm};

use crate::squares::{adjoint, of_all, values};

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
        for (index, field) in system.fields.iter().enumerate() {
            squares.push(adjoint(system, index));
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
