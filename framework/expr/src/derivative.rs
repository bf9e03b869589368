//! Symbolic differentiation.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use crate::bessel;
use crate::expr::{Expr, Kind, Variable};
use crate::operation::Operation::{self, *};

impl Expr {
    /// The exact partial derivative. A piecewise expression has the derivative of the piece in force,
    /// and jumps contribute nothing.
    pub fn derivative(&self, variable: Variable) -> Self {
        self.chain_rule(|expr| expr.depends_on(variable), |_| true, chain)
    }

    /// The same with respect to an [unknown](Self::unknown). A slope that is not finite counts as 0, which is the
    /// limit where it meets a factor that vanishes, as in `hypot(u, w) * u` at the origin.
    pub fn derivative_in(&self, unknown: usize) -> Self {
        let is_variable = |leaf| matches!(leaf, Kind::Parameter(index) if index == unknown);
        self.chain_rule(Self::has_unknowns, is_variable, |outer, inner| outer.unary(FiniteOrZero) * inner)
    }

    /// Among the leaves for which `varies` holds, `is_variable` picks the one to differentiate by.
    fn chain_rule(
        &self,
        varies: impl Fn(&Self) -> bool,
        is_variable: impl Fn(Kind) -> bool,
        chain: Chain,
    ) -> Self {
        self.fold(&varies, |expr, slopes: &[Self]| match expr.kind() {
            _ if expr.is_nan() => expr.clone(),
            _ if !varies(expr) => 0.0.into(),
            Kind::Operation(_) if slopes.iter().all(|slope| slope.as_constant() == Some(0.0)) => 0.0.into(),
            Kind::Operation(operation) => differentiate(&operation, expr, slopes, chain),
            leaf => f64::from(is_variable(leaf)).into(),
        })
    }

    /// The derivative with respect to x.
    pub fn dx(&self) -> Self {
        self.derivative(Variable::X)
    }

    /// The derivative with respect to y.
    pub fn dy(&self) -> Self {
        self.derivative(Variable::Y)
    }
}

/// Multiplies an outer function's slope by the inner one's.
type Chain = fn(Expr, &Expr) -> Expr;

/// The derivative of `f`, which is `operation` on operands whose derivatives are `slopes`.
fn differentiate(operation: &Operation, f: &Expr, slopes: &[Expr], chain: Chain) -> Expr {
    if let Table(lookup) = operation {
        return slopes
            .iter()
            .enumerate()
            .map(|(axis, inner)| chain(lookup.slope(axis, f.operands()), inner))
            .sum();
    }
    match (f.operands(), slopes) {
        _ if operation.is_step() => 0.0.into(),
        ([a], [da]) => unary_rule(operation, f, a, da, chain),
        ([a, b], [da, db]) => binary_rule(operation, f, [a, b], [da, db], chain),
        (operands, _) => {
            Expr::apply(operation.clone(), &[operands[0].clone(), slopes[1].clone(), slopes[2].clone()])
        }
    }
}

/// The chain rule's product. Where a piecewise inner function is flat, so is the composition, even if
/// the outer one has an infinite slope there, as in `sqrt(max(0, x))`.
fn chain(outer: Expr, inner: &Expr) -> Expr {
    if inner.is_piecewise() { guarded(&outer, inner) } else { outer * inner }
}

/// `factor * guard`, and zero wherever `guard` is.
fn guarded(factor: &Expr, guard: &Expr) -> Expr {
    factor.binary(GuardedMultiply, guard)
}

fn unary_rule(operation: &Operation, f: &Expr, a: &Expr, da: &Expr, chain: Chain) -> Expr {
    // 1 - a^2 without cancellation near 1.
    let complement = || (1.0 - a) * (1.0 + a);
    let outer = match operation {
        Negate => return -da,
        FiniteOrZero => return da.unary(FiniteOrZero),
        Abs => return Expr::select(a.less_than(0.0), -da, da),
        Sin => a.cos(),
        Cos => -a.sin(),
        Tan => 1.0 + f * f,
        Asin => 1.0 / complement().sqrt(),
        Acos => -1.0 / complement().sqrt(),
        Atan => 1.0 / (1.0 + a * a),
        Sinh => a.unary(Cosh),
        Cosh => a.unary(Sinh),
        // 1 - tanh^2 would lose every digit away from a layer.
        Tanh => a.unary(SechSquared),
        SechSquared => -2.0 * f * a.unary(Tanh),
        Asinh => 1.0 / a.binary(Hypot, 1.0),
        Acosh => 1.0 / (-complement()).sqrt(),
        Atanh => 1.0 / complement(),
        Exp => f.clone(),
        Expm1 => a.exp(),
        Ln => 1.0 / a,
        Log10 => (1.0 / LN_10) / a,
        Log2 => (1.0 / LN_2) / a,
        Log1p => 1.0 / (1.0 + a),
        Sqrt => 0.5 / f,
        Cbrt => (1.0 / 3.0) / (f * f),
        Erf => FRAC_2_SQRT_PI * (-(a * a)).exp(),
        Erfc => -FRAC_2_SQRT_PI * (-(a * a)).exp(),
        _ => unreachable!("{operation:?} is a step or takes more operands"),
    };
    chain(outer, da)
}

fn binary_rule(
    operation: &Operation,
    f: &Expr,
    [a, b]: [&Expr; 2],
    [da, db]: [&Expr; 2],
    chain: Chain,
) -> Expr {
    match operation {
        Add => da + db,
        Subtract => da - db,
        Multiply => da * b + a * db,
        GuardedMultiply => guarded(da, b) + guarded(a, db),
        // This form never squares b, and stays zero once b has overflowed.
        Divide => (da - guarded(db, f)) / b,
        Power if db.as_constant() == Some(0.0) => chain(b * a.pow(b - 1.0), da),
        Power => chain(guarded(&a.pow(b - 1.0), b), da) + chain(guarded(&a.ln(), f), db),
        Modulo => da - (a / b).unary(Floor) * db,
        Atan2 => chain(1.0 / (a * a + b * b), &(b * da - a * db)),
        Hypot => chain(a / f, da) + chain(b / f, db),
        BesselJ | BesselY | BesselI | BesselK => {
            let [below, above] = bessel::neighbours(operation);
            chain(
                below * (a - 1.0).binary(operation.clone(), b)
                    + above * (a + 1.0).binary(operation.clone(), b),
                db,
            )
        }
        Min | Max => {
            // A tie goes to a constant operand, so that max(x, 0) and max(0, x) agree at 0.
            let (a, b, da, db) = if b.as_constant().is_some() { (b, a, db, da) } else { (a, b, da, db) };
            let second_wins = if *operation == Min { b.less_than(a) } else { a.less_than(b) };
            Expr::select(second_wins, db, da)
        }
        _ => unreachable!("{operation:?} is a step or does not take two operands"),
    }
}
