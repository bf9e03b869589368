//! Expressions in the unknowns of an equation, which are numbered from 0.

use std::cell::Cell;

use crate::expr::{Expr, Kind, Variable};
use crate::operation::{Column, Operation};

impl Expr {
    /// The expression that is just this unknown.
    pub fn unknown(index: usize) -> Self {
        Self::node(Kind::Parameter(index), Vec::new())
    }

    /// The unknowns that are still present after simplification, in order.
    pub fn unknowns(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.fold(Self::has_unknowns, |expr, _: &[()]| {
            if let Kind::Parameter(index) = expr.kind() {
                found.push(index);
            }
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Puts an expression in place of each unknown, and simplifies again.
    pub fn replace_unknowns(&self, value: impl Fn(usize) -> Self) -> Self {
        let count = self.unknowns().last().map_or(0, |last| last + 1);
        self.instantiate(&(0..count).map(value).collect::<Vec<_>>())
    }

    /// Whether the expression is `a + b u` in the unknown `u`, with `b` free of all unknowns.
    pub fn is_affine_in(&self, unknown: usize) -> bool {
        let mut jumps = false;
        self.fold(Self::has_unknowns, |expr, depends: &[bool]| match expr.kind() {
            Kind::Parameter(index) => index == unknown,
            Kind::Operation(operation) if !depends.is_empty() => {
                let varies = depends.contains(&true);
                jumps |= match operation {
                    Operation::Select => depends[0],
                    _ => varies && (operation.is_step() || operation == Operation::Modulo),
                };
                varies
            }
            _ => false,
        });
        !jumps && !self.derivative_in(unknown).has_unknowns()
    }

    /// The quotient by `x`. Where `x` is a factor it cancels, which keeps the digits of the derivatives near `x = 0`.
    pub fn over_x(&self) -> Self {
        let cancelled = self.fold(
            |expr| expr.depends_on(Variable::X),
            |expr, parts: &[Option<Self>]| match (expr.kind(), expr.operands(), parts) {
                (Kind::Variable(Variable::X), ..) => Some(1.0.into()),
                (Kind::Constant(0.0), ..) => Some(0.0.into()),
                (
                    Kind::Operation(operation @ (Operation::Add | Operation::Subtract | Operation::Negate)),
                    _,
                    [_, ..],
                ) => Some(Self::apply(operation, &parts.iter().cloned().collect::<Option<Vec<_>>>()?)),
                (Kind::Operation(Operation::Multiply), [_, other], [Some(own), _])
                | (Kind::Operation(Operation::Multiply), [other, _], [_, Some(own)]) => Some(own * other),
                (Kind::Operation(Operation::Divide), [_, divisor], [Some(own), _]) => Some(own / divisor),
                (Kind::Operation(Operation::Power), [base, exponent], [Some(own), _]) => exponent
                    .as_constant()
                    .filter(|&power| power >= 1.0)
                    .map(|power| own * base.pow(power - 1.0)),
                _ => None,
            },
        );
        cancelled.unwrap_or_else(|| self / Self::x())
    }

    /// The summands that are free of unknowns, and the others.
    pub fn split_sum(&self) -> [Self; 2] {
        let is_sum = |expr: &Self| {
            let adds = matches!(
                expr.kind(),
                Kind::Operation(Operation::Add | Operation::Subtract | Operation::Negate)
            );
            adds && expr.has_unknowns()
        };
        self.fold(is_sum, |expr, parts: &[[Self; 2]]| match expr.kind() {
            Kind::Operation(operation) if is_sum(expr) => [0, 1].map(|half| {
                Self::apply(
                    operation.clone(),
                    &parts.iter().map(|part| part[half].clone()).collect::<Vec<_>>(),
                )
            }),
            _ if expr.has_unknowns() => [0.0.into(), expr.clone()],
            _ => [expr.clone(), 0.0.into()],
        })
    }

    /// Prepares an expression in unknowns for evaluation at many points.
    pub fn compose(&self) -> Composition {
        let mut composition = Composition { arguments: Vec::new(), steps: Vec::new() };
        self.fold(Self::has_unknowns, |expr, operands: &[usize]| {
            let step = match expr.kind() {
                Kind::Constant(value) => Step::Constant(value),
                Kind::Operation(operation) if expr.has_unknowns() => {
                    Step::Apply(operation, operands.to_vec())
                }
                Kind::Parameter(index) => composition.argument(Argument::Unknown(index)),
                _ => composition.argument(Argument::Known(expr.clone())),
            };
            composition.steps.push(step);
            composition.steps.len() - 1
        });
        composition
    }
}

/// What a [`Composition`] is a function of.
#[derive(Clone, Debug)]
pub enum Argument {
    /// An unknown.
    Unknown(usize),
    /// A part of the expression that is free of unknowns.
    Known(Expr),
}

#[derive(Clone, Debug)]
enum Step {
    Constant(f64),
    Argument(usize),
    /// An operation on the results of earlier steps.
    Apply(Operation, Vec<usize>),
}

/// An expression as a pointwise function of its unknowns and of its known parts.
#[derive(Clone, Debug)]
pub struct Composition {
    arguments: Vec<Argument>,
    steps: Vec<Step>,
}

impl Composition {
    /// What it is a function of.
    pub fn arguments(&self) -> &[Argument] {
        &self.arguments
    }

    /// Writes the value at each point, given the values of each argument there.
    pub fn evaluate(&self, arguments: &[Vec<f64>], out: &mut [f64]) {
        thread_local! {
            static SCRATCH: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
        }
        let width = out.len();
        let mut results = SCRATCH.take();
        results.resize(self.steps.len() * width, 0.0);
        for (index, step) in self.steps.iter().enumerate() {
            let (earlier, rest) = results.split_at_mut(index * width);
            let target = &mut rest[..width];
            match step {
                Step::Constant(value) => target.fill(*value),
                Step::Argument(argument) => target.copy_from_slice(&arguments[*argument]),
                Step::Apply(operation, operands) => {
                    let column = |&step: &usize| Column::Varying(&earlier[step * width..][..width]);
                    operation.apply_to_columns(&operands.iter().map(column).collect::<Vec<_>>(), target);
                }
            }
        }
        out.copy_from_slice(&results[results.len() - width..]);
        SCRATCH.set(results);
    }

    fn argument(&mut self, argument: Argument) -> Step {
        let is_same = |known: &Argument| matches!((known, &argument), (Argument::Unknown(a), Argument::Unknown(b)) if a == b);
        Step::Argument(self.arguments.iter().position(is_same).unwrap_or_else(|| {
            self.arguments.push(argument.clone());
            self.arguments.len() - 1
        }))
    }
}
