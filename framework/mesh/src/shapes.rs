//! Structured meshes of the built-in domains.

use crate::{Group, Groups, Mesh, MeshError, Point, Tag, TaggedEdge, Topology, UNTAGGED};

/// The most cells, of two triangles each, that the bounding box of a shape may have.
pub const MAX_CELLS: usize = 1_000_000;

/// Why a shape cannot be meshed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ShapeError {
    /// A direction has no cells.
    #[error("`cells` must be at least 1")]
    NoCells,
    /// There are more than [`MAX_CELLS`] cells.
    #[error("{} by {} cells are more than the limit of {MAX_CELLS} in all", .0[0], .0[1])]
    TooManyCells([usize; 2]),
    /// The re-entrant corner would not be a vertex.
    #[error("an L-shape needs an even number of `cells`, so that its corner is a vertex, not {0}")]
    OddCells(usize),
    /// An interval is empty, reversed or not finite.
    #[error("`{axis}` must be two finite numbers in increasing order, not {range:?}")]
    BadRange {
        /// `x` or `y`.
        axis: char,
        /// The interval as given.
        range: [f64; 2],
    },
    /// The coordinates are too large, or too close together, for double precision.
    #[error("the cells cannot be represented in double precision: {0}")]
    Unrepresentable(#[from] MeshError),
}

/// A rectangle with sides `left`, `right`, `bottom` and `top`, numbered 1 to 4.
///
/// Vertices and cells go row by row from the bottom, and diagonals from lower left to upper right.
pub fn rectangle(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Mesh, ShapeError> {
    let mut mesh = grid(x, y, cells)?;
    name_sides(&mut mesh, &["left", "right", "bottom", "top"], outer_side);
    mesh.validate()?;
    Ok(mesh)
}

/// `(-1, 1)^2` without `[0, 1] x [-1, 0]`, with `cells` along each side of the bounding box.
///
/// The sides, numbered 1 to 6, are `left`, `right`, `bottom`, `top`, and the two that meet at the
/// origin, `inner-vertical` and `inner-horizontal`.
pub fn l_shape(cells: usize) -> Result<Mesh, ShapeError> {
    if cells % 2 == 1 {
        return Err(ShapeError::OddCells(cells));
    }
    let mut mesh = grid([-1.0, 1.0], [-1.0, 1.0], [cells; 2])?;
    let in_notch = |[x, y]: Point| x >= 0.0 && y <= 0.0;
    mesh.triangles.retain(|corners| !corners.iter().all(|&vertex| in_notch(mesh.vertices[vertex])));
    mesh.regions.truncate(mesh.triangles.len());
    mesh.drop_unused_vertices();
    let names = ["left", "right", "bottom", "top", "inner-vertical", "inner-horizontal"];
    name_sides(&mut mesh, &names, |[from, to]| match (in_notch(from) && in_notch(to), from[0] == to[0]) {
        (true, true) => 5,
        (true, false) => 6,
        (false, _) => outer_side([from, to]),
    });
    Ok(mesh)
}

/// Left, right, bottom or top, from the direction of an edge that has the domain on its left.
fn outer_side([from, to]: [Point; 2]) -> Tag {
    match (from[0] == to[0], from < to) {
        (true, false) => 1,
        (true, true) => 2,
        (false, true) => 3,
        (false, false) => 4,
    }
}

fn grid(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Mesh, ShapeError> {
    let [columns, rows] = cells;
    match columns.saturating_mul(rows) {
        0 => return Err(ShapeError::NoCells),
        1..=MAX_CELLS => {}
        _ => return Err(ShapeError::TooManyCells(cells)),
    }
    let (xs, ys) = (ticks('x', x, columns)?, ticks('y', y, rows)?);
    let triangles: Vec<_> = (0..rows)
        .flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column))
        .flat_map(|low| [[low, low + 1, low + columns + 2], [low, low + columns + 2, low + columns + 1]])
        .collect();
    Ok(Mesh {
        vertices: ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y])).collect(),
        regions: vec![UNTAGGED; triangles.len()],
        triangles,
        region_groups: Groups(vec![Group::plain(UNTAGGED, None)]),
        ..Mesh::default()
    })
}

/// Equally spaced values; the ends, and the middle of a symmetric range, are exact.
fn ticks(axis: char, range: [f64; 2], cells: usize) -> Result<Vec<f64>, ShapeError> {
    let [low, high] = range;
    if !(low < high && (high - low).is_finite()) {
        return Err(ShapeError::BadRange { axis, range });
    }
    Ok((0..cells).map(|tick| low + (high - low) * (tick as f64 / cells as f64)).chain([high]).collect())
}

fn name_sides(mesh: &mut Mesh, names: &[&str], tag_of: impl Fn([Point; 2]) -> Tag) {
    mesh.tagged_edges = Topology::new(mesh)
        .boundary()
        .map(|edge| TaggedEdge { vertices: edge.vertices, tag: tag_of(mesh.ends(edge.vertices)) })
        .collect();
    let groups = names.iter().zip(1..).map(|(&name, number)| Group::plain(number, Some(name.to_owned())));
    mesh.boundary_groups = Groups(groups.collect());
}
