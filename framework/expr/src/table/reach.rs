//! Where tables end: saying so, and going on beyond it for an iteration.

use super::{Lookup, Output, ROUND_OFF, Shape, Table, with_round_off};
use crate::expr::{Expr, Kind, Variable};
use crate::operation::Operation::{self, Chop, Select};

/// An end of a table whose argument depends on unknowns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableEnd {
    /// The table, the argument and its range, in words.
    pub name: String,
    /// Negative beyond the end, round-off apart.
    pub distance: Expr,
    /// Not 0 where the expression reads the table, which may be in one branch of a choice.
    pub is_used: Expr,
}

impl Expr {
    /// If it is NaN at a point because it reads a table outside its range, says which and where. As for
    /// [`Expr::value_at`], all else that it depends on must have been substituted.
    pub fn outside_table(&self, x: f64, y: f64) -> Option<String> {
        let visit = |expr: &Self, operands: &[(f64, Option<String>)]| {
            let values: Vec<f64> = operands.iter().map(|operand| operand.0).collect();
            let operation = match expr.kind() {
                Kind::Operation(operation) => operation,
                Kind::Variable(Variable::X) => return (x, None),
                Kind::Variable(Variable::Y) => return (y, None),
                _ => return (expr.as_constant().unwrap_or(f64::NAN), None),
            };
            let (value, is_given) = (operation.apply(&values), !values.iter().any(|value| value.is_nan()));
            let cause = match operation {
                _ if !value.is_nan() => None,
                Operation::Table(lookup) if is_given => Some(lookup.table.describe_outside(&values)),
                Select | Chop if !values[0].is_nan() => {
                    operands[if values[0] == 0.0 { 2 } else { 1 }].1.clone()
                }
                _ => operands.iter().find_map(|operand| operand.1.clone()),
            };
            (value, cause)
        };
        self.has_tables().then(|| self.fold(|_| true, visit).1)?
    }

    /// The ends that its unknowns can pass.
    pub fn table_ends(&self) -> Vec<TableEnd> {
        let found = self.find_with_uses(|expr| match expr.kind() {
            Kind::Operation(Operation::Table(lookup)) if expr.has_unknowns() => {
                Some(lookup.ends(expr.operands()))
            }
            _ => None,
        });
        let each = found.into_iter().flat_map(|(ends, is_used)| {
            ends.into_iter().map(move |(name, distance)| TableEnd {
                name,
                distance,
                is_used: is_used.clone(),
            })
        });
        each.collect()
    }

    /// The same function within its [tables' ends](Self::table_ends), and one that follows their tangents beyond. Whoever
    /// uses it must watch those ends.
    ///
    /// A table of one sign keeps that: a tangent `v + d` that heads for 0 gives way to `v / (1 - d / v)`.
    pub fn beyond_tables(&self) -> Self {
        let is_affected = |expr: &Self| expr.has_tables() && expr.has_unknowns();
        self.fold(is_affected, |expr, operands: &[Self]| match expr.kind() {
            _ if !is_affected(expr) => expr.clone(),
            Kind::Operation(Operation::Table(lookup)) => lookup.continued(operands),
            Kind::Operation(operation) => Self::apply(operation, operands),
            _ => expr.clone(),
        })
    }
}

impl Lookup {
    fn ends(&self, arguments: &[Expr]) -> Vec<(String, Expr)> {
        let (table, name) = (&self.table, self.table.name());
        if !matches!(self.output, Output::Derivative(_)) {
            return Vec::new();
        }
        if !table.is_grid() {
            let distance = (1.0 + ROUND_OFF) - self.read(Output::Gauge(None), arguments);
            return vec![(format!("the edge of the table `{name}`, {}", table.describe_range()), distance)];
        }
        let each =
            arguments.iter().zip(table.window()).enumerate().filter(|(_, (own, _))| own.has_unknowns());
        let ends = each.flat_map(|(axis, (argument, range))| {
            let (wide, which) = (with_round_off(range), table.describe_argument(axis));
            let words = |end: f64| format!("the end {end:?} of the table `{name}`, whose {which}");
            [(words(range.low), argument - wide.low), (words(range.high), wide.high - argument)]
        });
        ends.collect()
    }

    fn continued(&self, arguments: &[Expr]) -> Expr {
        let plain = self.read(self.output, arguments);
        let Output::Derivative(orders) = self.output else { return plain };
        let nearest: Vec<Expr> = match &self.table.0.shape {
            Shape::Grid(_) => (arguments.iter().zip(self.table.window()))
                .map(
                    |(own, range)| {
                        if own.has_unknowns() { own.max(range.low).min(range.high) } else { own.clone() }
                    },
                )
                .collect(),
            Shape::Scatter(scatter) => {
                let gauge = self.read(Output::Gauge(None), arguments).max(1.0);
                arguments
                    .iter()
                    .zip(scatter.centre)
                    .map(|(own, centre)| centre + (own - centre) / &gauge)
                    .collect()
            }
        };
        let at_end = Self { is_stand_in: true, ..self.clone() };
        let is_free = |axis: &usize| arguments[*axis].has_unknowns() || !self.table.is_grid();
        let along = |axis: usize| at_end.slope(axis, &nearest) * (&arguments[axis] - &nearest[axis]);
        let (value, rise) = (
            at_end.read(self.output, &nearest),
            (0..arguments.len()).filter(is_free).map(along).sum::<Expr>(),
        );
        let mut beyond = &value + &rise;
        if orders == [0, 0] && !self.table.extremes().contains(0.0) {
            let share = rise / &value;
            beyond = Expr::select(share.less_than(0.0), value / (1.0 - share), beyond);
        }
        let is_beyond = self.ends(arguments).into_iter().map(|(_, distance)| distance.less_than(0.0));
        Expr::apply(Chop, &[is_beyond.sum(), beyond, plain])
    }
}

impl Table {
    fn describe_outside(&self, arguments: &[f64]) -> String {
        let arguments: Vec<String> = arguments.iter().map(|value| format!("{value:?}")).collect();
        let name = self.name();
        format!("{name}({}), outside the table `{name}`, {}", arguments.join(", "), self.describe_range())
    }

    fn describe_range(&self) -> String {
        let arguments: Vec<String> = (0..self.arity()).map(|axis| self.describe_argument(axis)).collect();
        let hull = if self.is_grid() { "" } else { "which covers only the convex hull of its points, and " };
        format!("{hull}whose {}", arguments.join(" and whose "))
    }

    fn describe_argument(&self, axis: usize) -> String {
        let (which, range) =
            (if self.arity() == 1 { "" } else { ["first ", "second "][axis] }, self.window()[axis]);
        format!("{which}argument runs from {:?} to {:?}", range.low, range.high)
    }
}
