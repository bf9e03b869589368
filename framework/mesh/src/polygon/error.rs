//! What can be wrong with a polygonal domain.

use std::fmt;

use super::polylines::MAX_MAGNITUDE;
use super::{MAX_POINTS, MAX_TRIANGLES};
use crate::{MeshError, Point, Segment};

/// One polyline of a domain. Indices are from 0, and messages count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The outer boundary.
    Outer,
    /// A hole.
    Hole(usize),
    /// A slit.
    Slit(usize),
    /// A region.
    Region(usize),
}

impl Part {
    /// Whether the domain is on one side only.
    pub(super) fn is_loop(self) -> bool {
        matches!(self, Self::Outer | Self::Hole(_))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outer => write!(f, "the outer boundary"),
            Self::Hole(index) => write!(f, "hole {}", index + 1),
            Self::Slit(index) => write!(f, "slit {}", index + 1),
            Self::Region(index) => write!(f, "region {}", index + 1),
        }
    }
}

/// Why a domain cannot be meshed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum PolygonError {
    #[error("{part} needs at least {needed} different points, but has {found}")]
    TooFewPoints { part: Part, needed: usize, found: usize },
    #[error(
        "the domain has more than the limit of {MAX_POINTS} points and crossings, of which a circle or an ellipse \
         takes at least 4; use a mesh file"
    )]
    TooManyPoints,
    #[error("{part} has the point {at:?}; coordinates must be finite and at most {MAX_MAGNITUDE:e} in size")]
    Coordinate { part: Part, at: Point },
    #[error("{part} has the point {at:?} twice in a row")]
    RepeatedPoint { part: Part, at: Point },
    #[error("{part} has {found} names, but needs one for each of its {needed} sides or one for all")]
    NameCount { part: Part, needed: usize, found: usize },
    #[error("{part} crosses or touches itself at {at:?}")]
    SelfIntersection { part: Part, at: Point },
    #[error("{part} crosses or touches {other} at {at:?}; leave a gap between them, which may be thin")]
    Intersection { part: Part, other: Part, at: Point },
    #[error("{part} runs along {other} {along}")]
    RunsAlong { part: Part, other: Part, along: Segment },
    #[error("{part} is outside the domain at {at:?}")]
    Outside { part: Part, at: Point },
    #[error("the region `{name}` is empty: it is outside the domain, or later regions cover it")]
    EmptyRegion { name: String },
    #[error("the size must be positive and finite, not {0:?}")]
    Size(f64),
    #[error(
        "a size of {size:?} needs about {triangles:.1e} triangles, more than the limit of {MAX_TRIANGLES}"
    )]
    TooManyTriangles { size: f64, triangles: f64 },
    #[error("the lines near {at:?} are too close together for double precision; make them meet or part")]
    TooFine { at: Point },
    #[error("the domain cannot be meshed in double precision: {0}")]
    Unrepresentable(#[from] MeshError),
}
