//! Whether a function of the unknowns can turn back within their ranges.
//!
//! The exponential of one that cannot is largest at an end of a range. However steep it is, it hides no peak.

use crate::interval::Interval;
use crate::operation::Operation::{self, *};
use crate::program::Instruction;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Turns {
    has_crest: bool,
    has_trough: bool,
}

impl Turns {
    pub const NONE: Self = Self { has_crest: false, has_trough: false };
    const ANY: Self = Self { has_crest: true, has_trough: true };
    const TROUGH: Self = Self { has_crest: false, has_trough: true };

    /// Whether this operation makes no peak of an argument with these turns.
    pub fn is_tame_under(self, operation: &Operation) -> bool {
        match operation {
            Exp | Expm1 => !self.has_crest,
            Sinh | Cosh => self == Self::NONE,
            _ => false,
        }
    }

    /// Those of a step's result, from the turns and ranges of its first two operands.
    pub fn after(step: &Instruction, [(a, first), (b, second)]: [(Self, Interval); 2]) -> Self {
        let [is_first_constant, is_second_constant] = [first, second].map(|range| range.width() == 0.0);
        match step.operation {
            Negate => a.times(-1.0),
            Exp | Expm1 | Ln | Sqrt | Sinh => a,
            Add => a.or(b),
            Subtract => a.or(b.times(-1.0)),
            Multiply if step.operands[0] == step.operands[1] && a == Self::NONE => Self::TROUGH,
            Multiply | Divide if is_second_constant => a.times(second.low),
            Multiply if is_first_constant => b.times(first.low),
            Divide if is_first_constant && !second.contains(0.0) => b.times(-first.low),
            _ => Self::ANY,
        }
    }

    fn times(self, factor: f64) -> Self {
        if factor < 0.0 { Self { has_crest: self.has_trough, has_trough: self.has_crest } } else { self }
    }

    fn or(self, other: Self) -> Self {
        Self { has_crest: self.has_crest || other.has_crest, has_trough: self.has_trough || other.has_trough }
    }
}
