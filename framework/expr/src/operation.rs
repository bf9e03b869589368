//! The arithmetic of each operation, stated once for single values and for columns of values.

use crate::bessel;
use crate::table::Lookup;

/// An operand at a run of points.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    Uniform(f64),
    Varying(&'a [f64]),
}

/// Sets `out[i] = f(out[i], a[i], b[i])`, with a branch-free loop for each mix of operands.
#[inline(always)]
fn update(out: &mut [f64], a: Column, b: Column, f: impl Fn(f64, f64, f64) -> f64) {
    use Column::{Uniform, Varying};
    match (a, b) {
        (Varying(a), Varying(b)) => out.iter_mut().zip(a).zip(b).for_each(|((o, &a), &b)| *o = f(*o, a, b)),
        (Varying(a), Uniform(b)) => out.iter_mut().zip(a).for_each(|(o, &a)| *o = f(*o, a, b)),
        (Uniform(a), Varying(b)) => out.iter_mut().zip(b).for_each(|(o, &b)| *o = f(*o, a, b)),
        (Uniform(a), Uniform(b)) => out.iter_mut().for_each(|o| *o = f(*o, a, b)),
    }
}

/// Each pass fills the points of one branch; a NaN condition belongs to neither.
fn select(out: &mut [f64], condition: Column, then: Column, otherwise: Column) {
    update(out, condition, otherwise, |_, c, value| if c == 0.0 { value } else { f64::NAN });
    update(out, condition, then, |old, c, value| if c.abs() > 0.0 { value } else { old });
}

/// Declares [`Operation`] from formulas in the first operand `$a` and the second `$b`.
macro_rules! operations {
    (
        |$a:ident, $b:ident|
        unary { $($unary:ident => $f:expr,)* }
        binary { $($binary:ident => $g:expr,)* }
    ) => {
        /// What an inner node of an expression does with its one, two or three operands.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Operation {
            $($unary,)*
            $($binary,)*
            Select,
            /// A `Select` whose first branch only stands in for the second, so that it counts as no jump.
            Chop,
            Table(Lookup),
        }

        impl Operation {
            /// Evaluates the operation at every point of `out`.
            pub(crate) fn apply_to_columns(&self, operands: &[Column], out: &mut [f64]) {
                match self {
                    $(Self::$unary => update(out, operands[0], Column::Uniform(0.0), |_, $a, _| $f),)*
                    $(Self::$binary => update(out, operands[0], operands[1], |_, $a, $b| $g),)*
                    Self::Select | Self::Chop => select(out, operands[0], operands[1], operands[2]),
                    Self::Table(lookup) => {
                        update(out, operands[0], operands[lookup.table.arity() - 1], |_, a, b| lookup.at(a, b))
                    }
                }
            }

            /// Evaluates the operation at one point.
            pub(crate) fn apply(&self, operands: &[f64]) -> f64 {
                let $a = operands[0];
                match self {
                    $(Self::$unary => $f,)*
                    $(Self::$binary => {
                        let $b = operands[1];
                        $g
                    })*
                    Self::Select | Self::Chop if $a.is_nan() => f64::NAN,
                    Self::Select | Self::Chop => operands[if $a == 0.0 { 2 } else { 1 }],
                    Self::Table(lookup) => lookup.at($a, operands[lookup.table.arity() - 1]),
                }
            }
        }
    };
}

operations! {
    |a, b|
    unary {
        Negate => -a,
        Sin => a.sin(),
        Cos => a.cos(),
        Tan => a.tan(),
        Asin => a.asin(),
        Acos => a.acos(),
        Atan => a.atan(),
        Sinh => a.sinh(),
        Cosh => a.cosh(),
        Tanh => a.tanh(),
        SechSquared => a.cosh().recip().powi(2),
        Asinh => a.asinh(),
        Acosh => acosh(a),
        Atanh => a.abs().atanh().copysign(a),
        Exp => a.exp(),
        Expm1 => a.exp_m1(),
        Ln => a.ln(),
        Log10 => a.log10(),
        Log2 => a.log2(),
        Log1p => a.ln_1p(),
        Sqrt => a.sqrt(),
        Cbrt => a.cbrt(),
        Abs => a.abs(),
        Sign => if a == 0.0 { 0.0 } else { a.signum() },
        Floor => a.floor(),
        Ceil => a.ceil(),
        FiniteOrZero => if a.is_finite() { a } else { 0.0 },
        Erf => libm::erf(a),
        Erfc => libm::erfc(a),
        // These five last only until an expression is split into its parts.
        TimesI => a * f64::NAN,
        RealPart => a,
        ImaginaryPart => 0.0 * a,
        Conjugate => a,
        Phase => 0f64.atan2(a),
    }
    binary {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        // A product that is zero wherever its second factor is, even if the first is not finite.
        GuardedMultiply => if b == 0.0 { 0.0 } else { a * b },
        Divide => a / b,
        Power => a.powf(b),
        Modulo => floored_remainder(a, b),
        Atan2 => a.atan2(b),
        Hypot => a.hypot(b),
        BesselJ => bessel::j(a, b),
        BesselY => bessel::y(a, b),
        BesselI => bessel::i(a, b),
        BesselK => bessel::k(a, b),
        Min => unless_nan(a, b, if b < a { b } else { a }),
        Max => unless_nan(a, b, if b > a { b } else { a }),
        Less => unless_nan(a, b, f64::from(a < b)),
        LessOrEqual => unless_nan(a, b, f64::from(a <= b)),
        Equal => unless_nan(a, b, f64::from(a == b)),
        NotEqual => unless_nan(a, b, f64::from(a != b)),
    }
}

impl Operation {
    /// Whether the result is made of pieces, so that it can be flat on a whole area.
    pub(crate) fn is_piecewise(&self) -> bool {
        self.is_step()
            || matches!(self, Self::Abs | Self::Min | Self::Max | Self::Select | Self::Chop | Self::Table(_))
    }

    /// Whether its operands are an order and an argument.
    pub(crate) fn is_bessel(&self) -> bool {
        matches!(self, Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK)
    }

    /// Whether it has a meaning only among complex numbers.
    pub(crate) fn is_complex(&self) -> bool {
        matches!(self, Self::TimesI | Self::RealPart | Self::ImaginaryPart | Self::Conjugate | Self::Phase)
    }

    /// Whether the result is constant between jumps.
    pub(crate) fn is_step(&self) -> bool {
        use Operation::*;
        matches!(self, Sign | Floor | Ceil | Less | LessOrEqual | Equal | NotEqual)
    }
}

#[inline(always)]
fn unless_nan(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { value }
}

/// `a - b floor(a / b)`, which has the sign of `b`.
fn floored_remainder(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}

/// The inverse hyperbolic cosine; the standard library's loses digits near 1.
fn acosh(a: f64) -> f64 {
    let excess = a - 1.0;
    if (0.0..1.0).contains(&excess) { (excess + (excess * (a + 1.0)).sqrt()).ln_1p() } else { a.acosh() }
}
