//! The test norm on one element.

use hpdpg_abi::{Square, TestSpace};
use hpdpg_linalg::dense::axpy;

use super::Local;
use super::block::Mixture;
use crate::quadrature::Cell;
use crate::{Origin, Result};

/// The constant of an H1 variable has a norm like `sqrt(area)`, so on a tiny element the conservation
/// row would swamp the others in the normal equations. Its Gram entry is floored as if the element
/// had this share of the domain's area.
const AREA_FLOOR: f64 = 1e-8;

/// A square whose coefficients are constant, as an operator on each of its components.
pub(super) type ConstantSquare = Vec<(usize, Mixture)>;

/// `c D v`, with `c` on the Gauss grid.
pub(super) struct Summand {
    pub component: usize,
    pub operator: Mixture,
    pub coefficient: Cell,
}

/// The squares on one element, in reference coordinates and scaled by their weights.
#[derive(Default)]
pub(super) struct Squares {
    pub constant: Vec<ConstantSquare>,
    pub varying: Vec<Vec<Summand>>,
    /// The components whose constants [`AREA_FLOOR`] raises, each with the share that it adds.
    pub floors: Vec<(usize, f64)>,
}

pub(super) fn has_only_values(square: &ConstantSquare) -> bool {
    square.iter().all(|(_, mixture)| mixture[1..] == [0.0; 2])
}

impl Local<'_> {
    pub(super) fn squares(&self) -> Result<Squares> {
        let mut squares = Squares::default();
        for (square, weight) in self.problem.squares.iter().zip(self.norm_weights()?) {
            if weight > 0.0 {
                self.add_square(&mut squares, square, weight)?;
            }
        }
        let excess = AREA_FLOOR * self.space.domain.area / (0.5 * self.geometry.determinant) - 1.0;
        let tests = self.problem.system().tests.iter().enumerate();
        let floored = tests.filter(|(_, test)| excess > 0.0 && test.space == TestSpace::H1);
        squares.floors =
            floored.map(|(variable, _)| (self.problem.first_component(variable), excess)).collect();
        Ok(squares)
    }

    fn add_square(&self, squares: &mut Squares, square: &Square, weight: f64) -> Result<()> {
        let scale = (weight * self.geometry.determinant).sqrt();
        let summands = square.summands.iter().map(|summand| {
            let operator = self.geometry.operator(summand.test.derivative).map(|factor| scale * factor);
            (self.problem.component(summand.test), operator, &summand.coefficient)
        });
        let mut sum = ConstantSquare::new();
        let is_constant = summands.clone().all(|(component, operator, coefficient)| {
            let Some(constant) = self.geometry.constant(coefficient) else { return false };
            match sum.iter_mut().find(|known| known.0 == component) {
                Some(known) => axpy(&mut known.1, constant, &operator),
                None if constant != 0.0 => sum.push((component, operator.map(|factor| constant * factor))),
                None => {}
            }
            true
        });
        if is_constant {
            squares.constant.extend((!sum.is_empty()).then_some(sum));
            return Ok(());
        }
        let sampled = summands.map(|(component, operator, coefficient)| {
            let grid = self.sampler(Origin::TestNorm, &[coefficient]).grid(self.coefficient_points())?;
            Ok(Summand { component, operator, coefficient: grid })
        });
        squares.varying.push(sampled.collect::<Result<_>>()?);
        Ok(())
    }
}
