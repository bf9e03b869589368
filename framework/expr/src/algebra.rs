//! Building expressions from others, with constant folding and simplification.

use std::f64::consts::E;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::expr::{Expr, Kind};
use crate::operation::Operation;

/// Larger whole powers stay calls of `powf`, as the rounding error of a product grows with them.
const MAX_MULTIPLIED_POWER: f64 = 8.0;

macro_rules! unary_methods {
    ($($(#[$doc:meta])* $method:ident => $operation:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(&self) -> Self {
            self.unary(Operation::$operation)
        }
    )*};
}

macro_rules! binary_methods {
    ($($(#[$doc:meta])* $method:ident => $operation:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(&self, other: impl Into<Self>) -> Self {
            self.binary(Operation::$operation, other)
        }
    )*};
}

impl Expr {
    unary_methods! {
        /// The square root.
        sqrt => Sqrt,
        /// The absolute value.
        abs => Abs,
        /// The exponential.
        exp => Exp,
        /// The natural logarithm.
        ln => Ln,
        /// The sine.
        sin => Sin,
        /// The cosine.
        cos => Cos,
    }

    binary_methods! {
        /// `self` to the power `other`.
        pow => Power,
        /// The smaller of the two, or NaN if either is.
        min => Min,
        /// The larger of the two, or NaN if either is.
        max => Max,
        /// The angle of the point (`other`, `self`), from -pi to pi.
        atan2 => Atan2,
        /// 1 where `self < other`, NaN where either is NaN, and 0 elsewhere.
        less_than => Less,
        /// 1 where `self == other`, NaN where either is NaN, and 0 elsewhere.
        equals => Equal,
    }

    /// `otherwise` where `condition` is 0, NaN where it is NaN, and `then` elsewhere.
    pub fn select(condition: impl Into<Self>, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::apply(Operation::Select, &[condition.into(), then.into(), otherwise.into()])
    }

    /// 0 where the magnitude is below `round_off`. Unlike the same by [`Expr::select`], it counts as no jump.
    pub fn chop(&self, round_off: impl Into<Self>) -> Self {
        Self::apply(Operation::Chop, &[self.abs().less_than(round_off), 0.0.into(), self.clone()])
    }

    pub(crate) fn unary(&self, operation: Operation) -> Self {
        Self::apply(operation, std::slice::from_ref(self))
    }

    pub(crate) fn binary(&self, operation: Operation, other: impl Into<Self>) -> Self {
        Self::apply(operation, &[self.clone(), other.into()])
    }

    /// The simplest known form of `operation` on `operands`.
    pub(crate) fn apply(operation: Operation, operands: &[Self]) -> Self {
        simplify(&operation, operands)
            .unwrap_or_else(|| Self::node(Kind::Operation(operation), operands.to_vec()))
    }

    pub(crate) fn is_nan(&self) -> bool {
        self.as_constant().is_some_and(f64::is_nan)
    }
}

fn simplify(operation: &Operation, operands: &[Expr]) -> Option<Expr> {
    if let [condition, then, otherwise] = operands {
        let value = condition.as_constant()?;
        let taken = if value == 0.0 { otherwise } else { then };
        return Some(if value.is_nan() { condition } else { taken }.clone());
    }
    if let Some(nan) = operands.iter().find(|operand| operand.is_nan()) {
        return Some(nan.clone());
    }
    if let Operation::Table(_) = operation {
        // A call outside the table stays, so that a message can name it.
        let value = operation.apply(&operands.iter().map(Expr::as_constant).collect::<Option<Vec<_>>>()?);
        return (!value.is_nan()).then(|| value.into());
    }
    match operands {
        [a] => match (operation, a.kind()) {
            (Operation::TimesI, _) => None,
            (_, Kind::Constant(value)) => Some(operation.apply(&[value]).into()),
            (Operation::Negate, Kind::Operation(Operation::Negate)) => Some(a.operands()[0].clone()),
            _ => None,
        },
        [a, b] => simplify_binary(operation, a, b),
        _ => None,
    }
}

fn simplify_binary(operation: &Operation, a: &Expr, b: &Expr) -> Option<Expr> {
    use Operation::*;
    Some(match (operation, a.as_constant(), b.as_constant()) {
        (Power, Some(E), _) => b.exp(),
        (_, Some(a), Some(b)) => operation.apply(&[a, b]).into(),
        (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a.clone(),
        (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b.clone(),
        (Subtract, Some(0.0), _) => -b,
        (Multiply | Divide, Some(0.0), _) | (Multiply, _, Some(0.0)) => 0.0.into(),
        (GuardedMultiply, _, Some(_)) => a * b,
        (GuardedMultiply, Some(factor), _) if factor.is_finite() => a * b,
        (Power, _, Some(0.5)) => a.sqrt(),
        (Power, _, Some(n)) if n.fract() == 0.0 && n.abs() <= MAX_MULTIPLIED_POWER => {
            whole_power(a, n as i32)
        }
        _ => return None,
    })
}

fn whole_power(base: &Expr, exponent: i32) -> Expr {
    match exponent {
        ..0 => 1.0 / whole_power(base, -exponent),
        0 => 1.0.into(),
        _ => {
            let half = whole_power(base, exponent / 2);
            if exponent % 2 == 0 { &half * &half } else { &half * &half * base }
        }
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        operator!($name, $method, $operation: Expr, Expr; Expr, &Expr; Expr, f64; &Expr, Expr;
            &Expr, &Expr; &Expr, f64; f64, Expr; f64, &Expr);
    };
    ($name:ident, $method:ident, $operation:ident: $($left:ty, $right:ty);*) => {$(
        impl $name<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::apply(Operation::$operation, &[self.into(), other.into()])
            }
        }
    )*};
}

operator!(Add, add, Add);
operator!(Sub, sub, Subtract);
operator!(Mul, mul, Multiply);
operator!(Div, div, Divide);

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.unary(Operation::Negate)
    }
}

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        -&self
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::constant(0.0), |sum, term| sum + term.into())
    }
}
