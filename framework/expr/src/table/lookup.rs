//! Reading a table, as an operation of an expression.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Orders, Shape, Table};
use crate::expr::Expr;
use crate::operation::Operation;

/// An operation with an operand for each argument of its table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lookup {
    pub table: Table,
    pub output: Output,
    /// Whether it only serves to go on beyond the ends, so that nothing asks for its bounds.
    pub is_stand_in: bool,
}

/// What is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// The function, or a derivative of it within a cell.
    Derivative(Orders),
    /// The number of the cell.
    Piece,
    /// For scattered points, a function that is linear along each ray from their centre and 1 on their hull; or its
    /// slope along an axis.
    Gauge(Option<usize>),
}

impl Lookup {
    /// The function itself.
    pub fn of(table: &Table) -> Self {
        Self { table: table.clone(), output: Output::Derivative([0, 0]), is_stand_in: false }
    }

    /// `second` means nothing to a table of one variable.
    pub fn at(&self, first: f64, second: f64) -> f64 {
        let at = [first, if self.table.arity() == 2 { second } else { 0.0 }];
        match (self.output, &self.table.0.shape) {
            (Output::Derivative(orders), _) => self.table.derivative(orders, at),
            (Output::Piece, Shape::Grid(grid)) => grid.piece(at) as f64,
            (Output::Piece, Shape::Scatter(scatter)) => scatter.piece(at).map_or(-1.0, |piece| piece as f64),
            (Output::Gauge(None), Shape::Scatter(scatter)) => scatter.gauge(at).0,
            (Output::Gauge(Some(axis)), Shape::Scatter(scatter)) => scatter.gauge(at).1[axis],
            (Output::Gauge(_), Shape::Grid(_)) => unreachable!("a grid has ends in place of a gauge"),
        }
    }

    /// Something else of the same table.
    pub fn read(&self, output: Output, arguments: &[Expr]) -> Expr {
        Expr::apply(Operation::Table(Self { output, ..self.clone() }), arguments)
    }

    /// The derivative by one argument.
    pub fn slope(&self, axis: usize, arguments: &[Expr]) -> Expr {
        match self.output {
            Output::Derivative(mut orders) => {
                orders[axis] += 1;
                let vanishes = self.table.is_beyond_degree(orders);
                if vanishes { 0.0.into() } else { self.read(Output::Derivative(orders), arguments) }
            }
            Output::Gauge(None) => self.read(Output::Gauge(Some(axis)), arguments),
            Output::Gauge(Some(_)) | Output::Piece => 0.0.into(),
        }
    }

    /// The number of the cell. An argument of a grid that is no function of the position has no say in it.
    pub fn piece(&self, arguments: &[Expr]) -> Expr {
        let has_say = |argument: &Expr| argument.depends_on_position() || !self.table.is_grid();
        let arguments = arguments.iter().map(|own| if has_say(own) { own.clone() } else { 0.0.into() });
        self.read(Output::Piece, &arguments.collect::<Vec<_>>())
    }
}

/// A table equals only its clones.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
