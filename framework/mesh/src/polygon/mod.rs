//! Meshes of polygons with holes, slits and regions.
//!
//! ```
//! use hpdpg_mesh::polygon::{Polygon, Loop, Slit};
//!
//! let square = vec![[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
//! let cracked = Polygon {
//!     outer: Loop { points: square, sides: vec!["wall".into()] },
//!     slits: vec![Slit { points: vec![[0.0, 0.0], [1.0, 0.0]], faces: vec!["crack".into()] }],
//!     ..Polygon::default()
//! };
//! let mesh = cracked.triangulate()?;
//! assert_eq!(mesh.boundary_groups.labels(), ["wall", "crack"]);
//! # Ok::<(), hpdpg_mesh::polygon::PolygonError>(())
//! ```

mod arrangement;
mod error;
mod extract;
mod polylines;
mod refinement;
mod triangulation;

pub use error::{Part, PolygonError};

use crate::{Mesh, Point};
use arrangement::Arrangement;
use polylines::Polylines;
use triangulation::Triangulation;

/// The most points, counting crossings, that a domain may have.
pub const MAX_POINTS: usize = 10_000;

/// The most triangles that a target size may ask for.
pub const MAX_TRIANGLES: usize = 2_000_000;

/// A polygon with holes, slits and regions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polygon {
    /// The outer boundary.
    pub outer: Loop,
    /// Holes, which touch neither the outer boundary nor each other.
    pub holes: Vec<Loop>,
    /// Cuts of no width.
    pub slits: Vec<Slit>,
    /// Named parts; a later one overrides an earlier one, and what none covers is untagged.
    pub regions: Vec<Region>,
    /// The longest that an edge may be. Without it the mesh is as coarse as its quality allows.
    pub size: Option<f64>,
}

/// A closed boundary.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loop {
    /// The corners in either direction; the first may be repeated at the end.
    pub points: Vec<Point>,
    /// No names, one for all sides, or one for each side from a point to the next. Sides may share
    /// a name, and an empty name leaves a side untagged.
    pub sides: Vec<String>,
}

/// A cut along a polyline, whose two faces get vertices of their own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slit {
    /// The polyline, which may touch the boundary and cross other slits.
    pub points: Vec<Point>,
    /// No names, one for both faces, or those of the left and the right face, seen along the polyline.
    pub faces: Vec<String>,
}

/// The part of the domain within a polygon.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    /// The name, which several regions may share.
    pub name: String,
    /// The corners. The polygon may share sides with, or cross, the boundary and other regions.
    pub points: Vec<Point>,
}

/// What a mesh should be like from place to place. Each function is asked at the centroid of a triangle.
#[derive(Clone, Copy)]
pub struct Spacing<'a> {
    /// The longest that an edge may be, which must be positive and may be infinite.
    pub longest_edge: &'a dyn Fn(Point) -> f64,
    /// Whether this is a thin gap, whose triangles stay as long as its walls' sides.
    pub is_gap: &'a dyn Fn(Point) -> bool,
}

impl Polygon {
    /// A valid mesh that follows every side, slit and region.
    ///
    /// Names are numbered from 1 in order of first use. Angles are at least 25 degrees, except in
    /// sharp corners of the domain and where thin parts would need thousands more triangles.
    pub fn triangulate(&self) -> Result<Mesh, PolygonError> {
        self.triangulate_with(Spacing { longest_edge: &|_| f64::INFINITY, is_gap: &|_| false })
    }

    /// The same with local wishes, beside the `size`.
    pub fn triangulate_with(&self, spacing: Spacing) -> Result<Mesh, PolygonError> {
        let polylines = Polylines::new(self)?;
        let arrangement = Arrangement::new(&polylines)?;
        let size = self.size.map_or(Ok(f64::INFINITY), |size| arrangement.checked_size(&polylines, size))?;
        let mut triangulation = Triangulation::new(&arrangement, size)?;
        refinement::refine(&mut triangulation, size, spacing)?;
        let mesh = extract::mesh(&triangulation, &polylines)?;
        mesh.validate()?;
        Ok(mesh)
    }
}
