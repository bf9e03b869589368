//! Checks that a mesh is valid, and that two meshes cover the same domain.

mod contact;
mod domain;
mod error;
mod validate;

pub(crate) use contact::{Contact, contacts};
pub use domain::DomainError;
pub use error::MeshError;
pub use validate::MAX_COORDINATE;

use crate::{Mesh, Point};

impl Mesh {
    /// How far repeated rounding may have moved a vertex off the straight line it belongs on.
    pub(crate) fn round_off(&self) -> f64 {
        round_off(&self.vertices)
    }
}

/// The accumulated rounding error to allow in coordinates as large as those of some points.
pub(crate) fn round_off(points: &[Point]) -> f64 {
    64.0 * f64::EPSILON * points.as_flattened().iter().fold(0.0, |max: f64, value| max.max(value.abs()))
}
