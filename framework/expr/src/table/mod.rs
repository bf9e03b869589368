//! Functions of one or two variables that interpolate a table.

mod bezier;
mod grid;
mod lookup;
mod reach;
mod scatter;
mod slopes;

use std::fmt;
use std::sync::Arc;

use thiserror::Error;

use crate::error::{DefinitionKind, ScopeCause};
use crate::interval::Interval;
use crate::signature::Signature;
use grid::Grid;
pub(crate) use lookup::{Lookup, Output};
pub use reach::TableEnd;
use scatter::Scatter;

/// An argument is outside only if it passes an end by more than this share of the table's span.
const ROUND_OFF: f64 = 1e-10;

/// How often a function is differentiated by each argument.
pub(crate) type Orders = [usize; 2];

/// A range of each argument. A table of one variable has the second at 0.
pub(crate) type Window = [Interval; 2];

/// What joins the values of a [`Table`]. It never passes the least or the largest of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// Linear, or bilinear on a grid.
    Linear,
    /// Cubic. On a grid it has a continuous gradient, and keeps monotone data monotone.
    Cubic,
}

/// Why numbers do not make a [`Table`].
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum TableError {
    /// No function can have its name.
    #[error(transparent)]
    Name(#[from] ScopeCause),
    /// An axis is too short, or does not rise.
    #[error("each argument needs two or more distinct values")]
    Axis,
    /// The values or triangles do not fit the points.
    #[error("it needs one or two arguments, and one value for each point")]
    Shape,
    /// No triangle has an area.
    #[error("its points lie on one line; for a function of one variable, give two columns")]
    Collinear,
    /// A number or a difference quotient is not finite.
    #[error("its numbers or their slopes are not finite")]
    NotFinite,
}

/// A named function for a [`Scope`](crate::Scope). It is NaN outside its points. Clones share the numbers.
#[derive(Clone)]
pub struct Table(Arc<Contents>);

struct Contents {
    name: String,
    shape: Shape,
    extremes: Interval,
}

enum Shape {
    Grid(Grid),
    Scatter(Scatter),
}

/// The borders between a table's cells that pass through a window.
pub(crate) struct Borders {
    /// How many each argument may cross.
    pub counts: [usize; 2],
    /// The least distance between two of them along each argument, or for triangles the mean.
    pub gaps: [f64; 2],
    /// Whether they are few, and leave no cell as an island.
    pub are_simple: bool,
}

impl Table {
    /// From one or two rising axes, and a value for each node. The last axis runs fastest.
    pub fn grid(
        name: &str,
        axes: &[&[f64]],
        values: &[f64],
        interpolation: Interpolation,
    ) -> Result<Self, TableError> {
        Self::new(name, Shape::Grid(Grid::new(axes, values, interpolation)?), values)
    }

    /// From points, a value for each, and triangles that fill their convex hull.
    pub fn scattered(
        name: &str,
        points: &[[f64; 2]],
        triangles: &[[usize; 3]],
        values: &[f64],
        interpolation: Interpolation,
    ) -> Result<Self, TableError> {
        Self::new(name, Shape::Scatter(Scatter::new(points, triangles, values, interpolation)?), values)
    }

    fn new(name: &str, shape: Shape, values: &[f64]) -> Result<Self, TableError> {
        if Signature::parse(DefinitionKind::Constant, name)?.name != name {
            return Err(ScopeCause::InvalidName.into());
        }
        let extremes = Interval::around(values.iter().copied());
        Ok(Self(Arc::new(Contents { name: name.to_owned(), shape, extremes })))
    }

    /// What expressions call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The number of its arguments.
    pub fn arity(&self) -> usize {
        if self.window()[1].width() == 0.0 { 1 } else { 2 }
    }

    /// The least window that holds its points.
    pub(crate) fn window(&self) -> Window {
        match &self.0.shape {
            Shape::Grid(grid) => grid.window(),
            Shape::Scatter(scatter) => scatter.window,
        }
    }

    /// The range of its values.
    pub(crate) fn extremes(&self) -> Interval {
        self.0.extremes
    }

    /// Whether each border between its cells is a level of one argument.
    pub(crate) fn is_grid(&self) -> bool {
        matches!(self.0.shape, Shape::Grid(_))
    }

    /// How many derivatives across a border are continuous.
    pub(crate) fn smoothness(&self) -> usize {
        usize::from(matches!(&self.0.shape, Shape::Grid(grid) if grid.degree == 3))
    }

    /// Whether this derivative vanishes on every cell.
    fn is_beyond_degree(&self, [i, j]: Orders) -> bool {
        match &self.0.shape {
            Shape::Grid(grid) => i.max(j) > grid.degree,
            Shape::Scatter(scatter) => i + j > scatter.degree,
        }
    }

    pub(crate) fn derivative(&self, orders: Orders, at: [f64; 2]) -> f64 {
        match &self.0.shape {
            _ if self.is_beyond_degree(orders) => 0.0,
            Shape::Grid(grid) => grid.derivative(orders, at),
            Shape::Scatter(scatter) => scatter.derivative(orders, at),
        }
    }

    /// Bounds on a derivative within the cells, on a part of [`Self::window`].
    pub(crate) fn bounds(&self, orders: Orders, window: Window) -> Interval {
        match &self.0.shape {
            _ if self.is_beyond_degree(orders) => Interval::point(0.0),
            Shape::Grid(grid) => grid.bounds(orders, window),
            Shape::Scatter(scatter) => scatter.bounds(orders, window),
        }
    }

    pub(crate) fn borders(&self, window: Window) -> Borders {
        match &self.0.shape {
            Shape::Grid(grid) => grid.borders(window),
            Shape::Scatter(scatter) => scatter.borders(window),
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Table").field(&self.name()).finish()
    }
}

impl Interpolation {
    fn degree(self) -> usize {
        match self {
            Self::Linear => 1,
            Self::Cubic => 3,
        }
    }
}

/// The arguments that count as within a range.
fn with_round_off(range: Interval) -> Interval {
    let margin = ROUND_OFF * range.width() + noise(range);
    range + Interval::new(-margin, margin)
}

/// A part of `whole` without its very ends, so that a border along one of them does not cut it.
fn without_round_off(part: Interval, whole: Interval) -> Interval {
    Interval::new((part.low + noise(whole)).min(part.middle()), (part.high - noise(whole)).max(part.middle()))
}

/// The error of a number in this range after a few operations.
fn noise(range: Interval) -> f64 {
    64.0 * f64::EPSILON * range.magnitude()
}
