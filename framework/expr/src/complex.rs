//! Complex expressions, as pairs of real ones.
//!
//! While text is read, `1j`, `re`, `im`, `conj` and `arg` are operations like any other, so that a user's function takes
//! complex arguments. [`Expr::split`] then removes them, and nothing else ever meets one.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::error::ParseCause;
use crate::expr::{Expr, Kind};
use crate::operation::Operation::{self, *};
use crate::{bessel, builtin};

/// A complex function of the real [`Variable`](crate::Variable)s and unknowns.
#[derive(Clone, Debug)]
pub struct Complex {
    /// The real part.
    pub re: Expr,
    /// The imaginary part.
    pub im: Expr,
}

impl Complex {
    /// The one with these parts.
    pub fn new(re: impl Into<Expr>, im: impl Into<Expr>) -> Self {
        Self { re: re.into(), im: im.into() }
    }

    /// The imaginary unit.
    pub fn i() -> Self {
        Self::new(0.0, 1.0)
    }

    /// The real part and the imaginary part.
    pub fn parts(&self) -> [&Expr; 2] {
        [&self.re, &self.im]
    }

    /// The same thing done to both parts.
    pub fn map(&self, function: impl Fn(&Expr) -> Expr) -> Self {
        Self { re: function(&self.re), im: function(&self.im) }
    }

    /// Whether the imaginary part is the constant 0.
    pub fn is_real(&self) -> bool {
        self.im.as_constant() == Some(0.0)
    }

    /// Whether both parts are.
    pub fn is_zero(&self) -> bool {
        self.is_real() && self.re.as_constant() == Some(0.0)
    }

    /// Both parts, if they depend on no variable.
    pub fn as_constant(&self) -> Option<[f64; 2]> {
        Some([self.re.as_constant()?, self.im.as_constant()?])
    }

    /// The complex conjugate.
    pub fn conj(&self) -> Self {
        Self::new(&self.re, -&self.im)
    }

    /// The modulus.
    pub fn abs(&self) -> Expr {
        if self.is_real() { self.re.abs() } else { self.re.binary(Hypot, &self.im) }
    }

    /// The exponential.
    pub fn exp(&self) -> Self {
        Self::polar(self.re.exp(), &self.im)
    }

    /// The derivative with respect to x.
    pub fn dx(&self) -> Self {
        self.map(Expr::dx)
    }

    /// The derivative with respect to y.
    pub fn dy(&self) -> Self {
        self.map(Expr::dy)
    }

    fn polar(modulus: Expr, phase: &Expr) -> Self {
        Self::new(&modulus * phase.cos(), &modulus * phase.sin())
    }

    fn arg(&self) -> Expr {
        // A negative zero must not cross the branch cut.
        if self.is_real() { Expr::constant(0.0).atan2(&self.re) } else { self.im.atan2(&self.re) }
    }

    fn ln(&self) -> Self {
        Self::new(self.abs().ln(), self.arg())
    }

    fn sinh(&self) -> Self {
        Self::new(self.re.unary(Sinh) * self.im.cos(), self.re.unary(Cosh) * self.im.sin())
    }

    fn cosh(&self) -> Self {
        Self::new(self.re.unary(Cosh) * self.im.cos(), self.re.unary(Sinh) * self.im.sin())
    }

    /// Without `cosh`, which overflows.
    fn tanh(&self) -> Self {
        let (tanh, cos, sin) = (self.re.unary(Tanh), self.im.cos(), self.im.sin());
        Self::new(&tanh * &cos, &sin) / Self::new(cos, tanh * sin)
    }

    /// One graph that [`Expr::split`] turns into this.
    pub(crate) fn joined(&self) -> Expr {
        &self.re + Expr::constant(1.0).unary(TimesI) * &self.im
    }

    /// An operation of which some operand is complex, if it has a meaning then.
    fn apply(operation: &Operation, operands: &[Self]) -> Option<Self> {
        let (z, i) = (&operands[0], Self::i());
        Some(match (operation, &operands[1..]) {
            (Negate, _) => -z,
            (Add, [w]) => z + w,
            (Subtract, [w]) => z - w,
            (Multiply, [w]) => z * w,
            (Divide, [w]) => z / w,
            (Power, [w]) if w.is_real() => Self::polar(z.abs().pow(&w.re), &(&w.re * z.arg())),
            (Power, [w]) => (w * z.ln()).exp(),
            (Select, [then, otherwise]) if z.is_real() => Self::new(
                Expr::select(&z.re, &then.re, &otherwise.re),
                Expr::select(&z.re, &then.im, &otherwise.im),
            ),
            (Abs, _) => z.abs().into(),
            // The cosine of a right angle would leave a real part of round-off.
            (Sqrt, _) if z.is_real() => Self::new(z.re.max(0.0).sqrt(), (-&z.re).max(0.0).sqrt()),
            (Sqrt, _) => Self::polar(z.abs().sqrt(), &(0.5 * z.arg())),
            (Exp, _) => z.exp(),
            (Ln, _) => z.ln(),
            (Sinh, _) => z.sinh(),
            (Cosh, _) => z.cosh(),
            (Tanh, _) => z.tanh(),
            (Sin, _) => -&i * (&i * z).sinh(),
            (Cos, _) => (i * z).cosh(),
            (Tan, _) => -&i * (&i * z).tanh(),
            _ => return None,
        })
    }
}

impl Expr {
    /// The two parts of what was read. It also checks the order of each Bessel function, which is known only now.
    pub(crate) fn split(&self) -> Result<Complex, ParseCause> {
        if let Some(found) = self.is_fixed().then(|| self.outside_table(0.0, 0.0)).flatten() {
            return Err(ParseCause::Unexpected { expected: "a value that a table has", found });
        }
        // With each value goes whether it was written as a complex one: `-4 + 0j` has a root, and `-4` has none.
        let split = self.fold(Self::is_unsplit, |expr, operands: &[Result<(Complex, bool), ParseCause>]| {
            let (Kind::Operation(operation), true) = (expr.kind(), expr.is_unsplit()) else {
                return Ok((expr.into(), false));
            };
            let (operands, written): (Vec<_>, Vec<_>) = operands.iter().cloned().collect::<Result<_, _>>()?;
            let is_complex =
                written.contains(&true) && !matches!(operation, RealPart | ImaginaryPart | Phase | Abs);
            let has_cut = is_complex && matches!(operation, Sqrt | Ln | Power);
            let z = &operands[0];
            let value = match operation {
                TimesI => return Ok((Complex::i() * z, true)),
                RealPart => (&z.re).into(),
                ImaginaryPart => (&z.im).into(),
                Conjugate => z.conj(),
                Phase => z.arg().into(),
                _ if operation.is_bessel()
                    && !z.re.as_constant().is_some_and(|n| n.abs() <= bessel::MAX_ORDER) =>
                {
                    return Err(ParseCause::BesselOrder);
                }
                _ if !has_cut && operands.iter().all(Complex::is_real) => {
                    let parts: Vec<Self> = operands.into_iter().map(|operand| operand.re).collect();
                    Self::apply(operation, &parts).into()
                }
                _ => Complex::apply(&operation, &operands)
                    .ok_or_else(|| ParseCause::RealArguments(builtin::describe(&operation)))?,
            };
            Ok((value, is_complex))
        });
        split.map(|(value, _)| value)
    }
}

impl<T: Into<Expr>> From<T> for Complex {
    fn from(value: T) -> Self {
        Self::new(value, 0.0)
    }
}

impl From<&Self> for Complex {
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$z:ident, $w:ident| $formula:expr) => {
        impl<T: Into<Complex>> $name<T> for &Complex {
            type Output = Complex;

            fn $method(self, other: T) -> Complex {
                let ($z, $w) = (self, &other.into());
                $formula
            }
        }

        impl<T: Into<Complex>> $name<T> for Complex {
            type Output = Complex;

            fn $method(self, other: T) -> Complex {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add, add, |z, w| Complex::new(&z.re + &w.re, &z.im + &w.im));
operator!(Sub, sub, |z, w| Complex::new(&z.re - &w.re, &z.im - &w.im));
operator!(Mul, mul, |z, w| product(z, w));
operator!(Div, div, |z, w| quotient(z, w));

fn product(z: &Complex, w: &Complex) -> Complex {
    Complex::new(&z.re * &w.re - &z.im * &w.im, &z.re * &w.im + &z.im * &w.re)
}

fn quotient(z: &Complex, w: &Complex) -> Complex {
    if w.is_real() {
        return z.map(|part| part / &w.re);
    }
    let square = &w.re * &w.re + &w.im * &w.im;
    product(z, &w.conj()).map(|part| part / &square)
}

impl Neg for &Complex {
    type Output = Complex;

    fn neg(self) -> Complex {
        self.map(|part| -part)
    }
}

impl Neg for Complex {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}
