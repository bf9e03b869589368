//! What can be wrong with a curved domain.

use hpdpg_mesh::polygon::{MAX_POINTS, PolygonError};
use hpdpg_mesh::{Point, Segment};

/// Why a curved domain cannot be meshed and mapped.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum CurveError {
    #[error("a curve is on `{name}`, but no side or region has that name; the known ones are: {known}")]
    UnknownName { name: String, known: String },
    #[error("a curve is on the region `{name}`, which borders no other region")]
    NoInterface { name: String },
    #[error("the side {side} is on two curves")]
    TwoCurves { side: Segment },
    #[error("the curve on `{name}` misses its side: the corner at {at:?} is {distance:.1e} away from it")]
    Misses { name: String, at: Point, distance: f64 },
    #[error(
        "the curve on `{name}` misses its side: no point of it is found near the corner at {at:?}; \
         a level set needs a finite gradient there that is not 0"
    )]
    NotFound { name: String, at: Point },
    #[error("the side {side} could follow its curve either way round; add a corner on the way that is meant")]
    Ambiguous { side: Segment },
    #[error("the curve cannot be followed {side}: it leads elsewhere, or is not smooth, beyond {at:?}")]
    Astray { side: Segment, at: Point },
    #[error("the curve is not smooth near {at:?}; put a corner there, with a curve for each side of it")]
    Rough { at: Point },
    #[error(
        "the curve is not smooth near t = {t:?}, at {at:?}; if it has a corner there, list that `t` in `corners`"
    )]
    Kinked { t: f64, at: Point },
    #[error("the curve jumps {jump} at t = {t:?}")]
    Jumps { t: f64, jump: Segment },
    #[error("the curve is not finite at t = {t:?}")]
    NotFinite { t: f64 },
    #[error("the curve stays at one point")]
    NoLength,
    #[error("the spline needs from {least} to {MAX_POINTS} different points, but has {found}")]
    PointCount { least: usize, found: usize },
    #[error("the corner {at:?} is none of the spline's points")]
    StrayCorner { at: Point },
    #[error("the spline doubles back near {at:?}; put its points in order, or list that one in `corners`")]
    DoublesBack { at: Point },
    #[error(
        "a curve crosses or touches another line near {at:?}; leave a gap between them, which may be thin"
    )]
    Touches { at: Point },
    #[error(
        "no triangle can follow the curve near {at:?}: it meets another line there at an angle of 0, \
         or comes too close to one; leave a gap between them, which may be thin"
    )]
    Unmappable { at: Point },
    #[error(
        "the triangle near {at:?} is {} by its curved side, which {} another side; mesh more finely there, or \
         untangle the mesh, as `gmsh -optimize_ho` does",
        if *is_wholly { "inverted" } else { "all but inverted" },
        if *is_wholly { "reaches across" } else { "nearly reaches" }
    )]
    Inverted { at: Point, is_wholly: bool },
    #[error("the triangle near {at:?} is inverted once its corners are moved onto their curves")]
    Overturned { at: Point },
    #[error(transparent)]
    Polygon(#[from] PolygonError),
}
