//! Stretches elements along the level lines of the solution.
//!
//! An anisotropy gives each element a shape; the host chooses its size. `View::residual` tells more than
//! the solution does: how the error varies inside the element.

use std::f64::consts::FRAC_PI_2;

use hpdpg_sdk::{Anisotropy, Given, OptionSpec, OrderChoice, Plugin, Result, Setup, Shape, View};

hpdpg_sdk::export_plugins! { anisotropy: LevelLines }

struct LevelLines {
    aspect_ratio: f64,
}

impl Plugin for LevelLines {
    const NAME: &str = "my-plugin";
    const DESCRIPTION: &str = "Stretches elements along the level lines of the first field.";

    fn options() -> Vec<OptionSpec> {
        vec![OptionSpec::new("aspect_ratio", "number", "The long axis over the short one.").with_default(3.0)]
    }
}

impl Anisotropy for LevelLines {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { aspect_ratio: setup.get::<Given>("aspect_ratio")?.within(1.0..=1e3)? })
    }

    // The host calls this for each element, from many threads.
    fn shape(&self, view: &View, element: usize, _choice: OrderChoice) -> Result<Shape> {
        // The first coefficient of a field is proportional to its mean.
        let mean = |element| view.field_coefficients(element, 0)[0];
        let [x, y] = view.element(element).centroid();
        let mut uphill = [0.0; 2];
        for neighbour in view.neighbours(element).into_iter().flatten() {
            let [there_x, there_y] = view.element(neighbour).centroid();
            let (dx, dy) = (there_x - x, there_y - y);
            let slope = (mean(neighbour) - mean(element)) / (dx * dx + dy * dy);
            uphill = [uphill[0] + slope * dx, uphill[1] + slope * dy];
        }
        Ok(self.across(uphill))
    }
}

impl LevelLines {
    /// The shape whose long axis is at right angles to a direction. A flat field has none.
    fn across(&self, [x, y]: [f64; 2]) -> Shape {
        let aspect_ratio = if [x, y] == [0.0; 2] { 1.0 } else { self.aspect_ratio };
        Shape { aspect_ratio, angle: y.atan2(x) + FRAC_PI_2, gain: 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_that_varies_with_x_stretches_elements_along_y() {
        let rule = LevelLines { aspect_ratio: 3.0 };
        assert_eq!(rule.across([2.0, 0.0]), Shape { aspect_ratio: 3.0, angle: FRAC_PI_2, gain: 1.0 });
        assert_eq!(rule.across([0.0, 0.0]).aspect_ratio, 1.0);
    }
}
