//! The shape over which the error density has the least integral.

use hpdpg_sdk::{Anisotropy, OptionSpec, OrderChoice, Plugin, Result, Setup, Shape, View};

use crate::frame::{Stretch, shape};
use crate::isotropic::ROUND;
use crate::parts::{EvenParts, MAX_STRETCH};

pub struct Residual {
    predict_gain: bool,
}

impl Plugin for Residual {
    const NAME: &str = "residual";
    const DESCRIPTION: &str = "Among ellipses of the element's area, takes the one over which the even homogeneous \
        parts of the error density have the least integral.";

    fn options() -> Vec<OptionSpec> {
        let gain = "Lowers the predicted error by what the new shape gains, before sizes are chosen.";
        vec![OptionSpec::new("predict_gain", "boolean", gain).with_default(false)]
    }
}

impl Anisotropy for Residual {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { predict_gain: setup.get("predict_gain")? })
    }

    fn shape(&self, view: &View, element: usize, _: OrderChoice) -> Result<Shape> {
        let Some(parts) = EvenParts::of(view, element)? else { return Ok(ROUND) };
        let stretch = best_stretch(&parts);
        let gain = (parts.integral(stretch) / parts.integral([0.0; 2])).sqrt();
        Ok(shape(&view.element(element), stretch, if self.predict_gain && gain > 0.0 { gain } else { 1.0 }))
    }
}

/// A compass search from the element's own shape; the integral is convex in the hyperbolic plane of shapes.
pub fn best_stretch(parts: &EvenParts) -> Stretch {
    let (mut best, mut least, mut step) = ([0.0; 2], parts.integral([0.0; 2]), 0.4);
    while step > 0.005 {
        let moves = [[step, 0.0], [-step, 0.0], [0.0, step], [0.0, -step]]
            .map(|[a, b]: Stretch| [best[0] + a, best[1] + b]);
        let allowed = moves.into_iter().filter(|stretch| stretch[0].hypot(stretch[1]) <= MAX_STRETCH);
        match allowed.map(|stretch| (stretch, parts.integral(stretch))).find(|&(_, value)| value < least) {
            Some(better) => (best, least) = better,
            None => step *= 0.5,
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_density_gives_its_own_level_sets() {
        // (s + t)^2 + (s - t)^2 / 16 is four times as long along (1, -1) as along (1, 1).
        let stretch = best_stretch(&EvenParts::of_squares(&[vec![0.0, 1.0, 1.0], vec![0.0, 0.25, -0.25]]));
        assert!(stretch[0].abs() < 0.01 && (stretch[1] - 4f64.ln()).abs() < 0.01, "{stretch:?}");
    }
}
