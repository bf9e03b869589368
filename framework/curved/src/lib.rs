//! Curved domains as images of polygons, and problems pulled back onto those.
//!
//! A [`Drawing`] or a mesh with curves gives a straight *reference mesh* and a [`Map`] from its polygon onto
//! the true domain. The map is the identity except on *patches*: the triangles of that mesh which have a
//! curved side. Each patch has a region tag of its own, so every remesher keeps its sides, and every later
//! element lies in one patch or in none. The solver sees straight triangles with variable coefficients.
//!
//! ```
//! use hpdpg_curved::{Drawing, Ellipse, Path};
//!
//! let circle = Ellipse { center: [0.0, 0.0], radii: [1.0, 1.0] };
//! let disc = Drawing::new(Path::ellipse(circle)).mesh(&[])?;
//! assert!((disc.map.area(&disc.mesh) - std::f64::consts::PI).abs() < 1e-14);
//! # Ok::<(), hpdpg_curved::CurveError>(())
//! ```

mod bend;
mod bent_mesh;
mod chain;
mod curve;
mod drawing;
mod error;
mod inscribed;
mod level_set;
mod lines;
mod map;
mod meshed;
mod note;
mod patch;
mod picture;
mod pullback;

use hpdpg_mesh::{Matrix2 as Matrix, Vector};

pub use chain::{Chain, Ends, Parametric, Spline};
pub use curve::{Curve, Ellipse, NamedCurve};
pub use drawing::{Drawing, Layout, Path};
pub use error::CurveError;
pub use level_set::LevelSet;
pub use map::{Map, MappedMesh};
pub use note::Note;
pub use picture::SideFormula;

type Result<T> = std::result::Result<T, CurveError>;
