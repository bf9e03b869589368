//! No anisotropy.

use hpdpg_sdk::{Anisotropy, OrderChoice, Plugin, Result, Setup, Shape, View};

/// The shape of an equilateral triangle.
pub const ROUND: Shape = Shape { aspect_ratio: 1.0, angle: 0.0, gain: 1.0 };

pub struct Isotropic;

impl Plugin for Isotropic {
    const NAME: &str = "isotropic";
    const DESCRIPTION: &str = "Asks for equilateral triangles everywhere.";
}

impl Anisotropy for Isotropic {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn shape(&self, _: &View, _: usize, _: OrderChoice) -> Result<Shape> {
        Ok(ROUND)
    }
}
