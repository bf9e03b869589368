//! The true domain, where the mesh covers the reference polygon of a curved one.
//!
//! The system then has the map among its parameters. Its terms need nothing more, but means, norms and places do.

use hpdpg_abi::Coefficient;
use hpdpg_mesh::{Point, Tag};

use crate::element::Local;
use crate::{Origin, Problem, Result};

impl Problem {
    /// The true position of a point of the mesh, in an element with this tag.
    pub fn position(&self, point: Point, region: Tag) -> Point {
        let coordinate = |name| self.system().parameter(name)?.value_at(point, region).ok();
        coordinate("map_x").zip(coordinate("map_y")).map_or(point, Into::into)
    }

    /// The user's tag of an element with this tag.
    pub fn region(&self, region: Tag) -> Tag {
        let own = self.system().parameter("map_region").and_then(|own| own.constant_on(region));
        own.map_or(region, |own| own as Tag)
    }

    /// The true area per area of the mesh, unless that is 1 in this region.
    pub fn area_ratio(&self, region: Tag) -> Option<&Coefficient> {
        self.system().parameter("map_determinant").filter(|ratio| ratio.constant_on(region) != Some(1.0))
    }

    /// The weight in means and norms, unless that is 1 in this region: that ratio, and about an axis that times `x / R`.
    pub fn measure(&self, region: Tag) -> Option<&Coefficient> {
        self.system().parameter(Self::REVOLVED_MEASURE).or_else(|| self.area_ratio(region))
    }

    /// The parameter by which the host gives the latter.
    pub const REVOLVED_MEASURE: &str = "revolved_measure";

    /// That by which it gives `2 pi R`.
    pub const CIRCUMFERENCE: &str = "revolved_circumference";

    /// What takes a norm in that measure to the user's, which about an axis has the weight `2 pi x`.
    pub fn norm_unit(&self) -> f64 {
        self.system().parameter(Self::CIRCUMFERENCE).and_then(|own| own.constant_on(0)).map_or(1.0, f64::sqrt)
    }
}

impl Local<'_> {
    /// The integral over the true element of each basis function up to a degree.
    pub fn true_moments(&self, degree: usize) -> Result<Vec<f64>> {
        match self.problem.measure(self.geometry.region) {
            Some(ratio) => self.sampler(Origin::Pde, &[ratio]).moments(degree, 1.0),
            None => Ok(vec![self.geometry.determinant * std::f64::consts::FRAC_1_SQRT_2]),
        }
    }
}
