//! Telling the smooth pieces of an expression apart.

use crate::expr::{Expr, Kind};
use crate::operation::Operation::{self, *};

impl Expr {
    /// An expression that is constant on each smooth piece of this one, and differs between them.
    ///
    /// It adds up the outcomes of the comparisons in force, each with a weight of its own. Those of unknowns alone are
    /// left out, since they are no data.
    pub fn piece_label(&self) -> Self {
        let mut count = 0.0_f64;
        self.fold(Self::depends_on_position, |expr, labels: &[Self]| {
            let (Kind::Operation(operation), true) = (expr.kind(), expr.depends_on_position()) else {
                return 0.0.into();
            };
            count += 1.0;
            // No sum of a few of these equals another.
            let weight = 2.0 + (count * count).sin();
            label(operation, expr, labels, weight)
        })
    }
}

fn label(operation: Operation, expr: &Expr, labels: &[Expr], weight: f64) -> Expr {
    let operands = expr.operands();
    let outcome = match operation {
        Select if labels[1..].iter().all(|label| label.as_constant() == Some(0.0)) => 0.0.into(),
        Select => return &labels[0] + Expr::select(&operands[0], &labels[1], &labels[2]),
        Min => return Expr::select(operands[1].less_than(&operands[0]), &labels[1] + weight, &labels[0]),
        Max => return Expr::select(operands[0].less_than(&operands[1]), &labels[1] + weight, &labels[0]),
        Chop => return labels[2].clone(),
        Abs | Sign | Atan2 => operands[0].less_than(0.0),
        Less | LessOrEqual | Floor | Ceil => expr.clone(),
        Table(lookup) => lookup.piece(operands),
        Modulo => (&operands[0] / &operands[1]).unary(Floor),
        _ => 0.0.into(),
    };
    // A mean, so that the labels of a deep graph do not outgrow the weights.
    let inner: Vec<&Expr> = labels.iter().filter(|label| label.as_constant().is_none()).collect();
    weight * outcome + inner.iter().copied().sum::<Expr>() / inner.len().max(1) as f64
}
