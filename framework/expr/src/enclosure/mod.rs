//! What an expression can do on the convex hull of four points: its range, its narrow peaks and its jumps.
//!
//! Each value on the tape is enclosed twice, by an interval and by an affine function with a remainder.
//! The second sees that `x + y` is constant along a slanted side. An operation whose argument spans far
//! more than its own scale, like `exp` over a range of 100, may hide a peak. A comparison that the
//! bounds do not decide may jump. The heights of both travel to the result by the chain rule.

mod arithmetic;
mod bessel;
mod elementary;
mod piecewise;
mod table;
mod turns;

use std::cell::RefCell;

use crate::interval::Interval;
use crate::operation::Operation;
use crate::program::{Inputs, Program, Slot};
use turns::Turns;

/// A value is monotone if its remainder is below this share of the range of its affine part.
const NEARLY_AFFINE: f64 = 0.25;

thread_local! {
    static SCRATCH: RefCell<(Vec<f64>, Vec<Register>)> = const { RefCell::new((Vec::new(), Vec::new())) };
}

/// A value on the tape, with its turns as a function of the unknowns unless `x` or `y` enters it otherwise.
type Register = (Model, Option<Turns>);

/// What an expression can do on a set, up to round-off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// No value is below this.
    pub low: f64,
    /// No value is above this.
    pub high: f64,
    /// A bound on the height of peaks and layers that are far narrower than the set.
    pub peak: f64,
    /// A bound on how far jumps and kinks take the expression from a smooth one.
    pub step: f64,
    /// Whether its pieces are known to meet in kinks only.
    pub continuous: bool,
    /// Whether the borders between its pieces are so nearly straight that no piece is an island.
    pub straight: bool,
}

impl Program {
    /// Bounds on the convex hull of the four points of `corners`, widened by `margin` in each coordinate.
    ///
    /// # Panics
    /// If there are not four points.
    pub fn enclose(&self, corners: &Inputs, margin: f64) -> Bounds {
        self.enclose_with(corners, margin, &|_| [f64::NEG_INFINITY, f64::INFINITY])
    }

    /// The same, where each unknown is smooth and stays within a range. A function of the unknowns alone keeps only
    /// the peaks that leave no trace a little way off. Its kinks and poles are the equation's, and show in the residual.
    pub fn enclose_with(&self, corners: &Inputs, margin: f64, range: &dyn Fn(usize) -> [f64; 2]) -> Bounds {
        self.bounds(corners, margin, range, Some(Turns::NONE))
    }

    /// The same with all the peaks, jumps and poles in the unknowns, for an expression that no residual sees.
    pub fn enclose_all(&self, corners: &Inputs, margin: f64, range: &dyn Fn(usize) -> [f64; 2]) -> Bounds {
        self.bounds(corners, margin, range, None)
    }

    fn bounds(
        &self,
        corners: &Inputs,
        margin: f64,
        range: &dyn Fn(usize) -> [f64; 2],
        of_unknown: Option<Turns>,
    ) -> Bounds {
        let [x, y] = [corners.x, corners.y].map(|values| {
            let affine = Affine { corners: values.try_into().expect("four corners"), remainder: margin };
            Model::new(Interval::ENTIRE, affine, Roughness::NONE)
        });
        let unknown =
            |[low, high]: [f64; 2]| Model::new(Interval { low, high }, Affine::UNKNOWN, Roughness::NONE);
        let (model, _) = SCRATCH.with_borrow_mut(|(uniforms, registers)| {
            uniforms.resize(self.uniforms.len(), 0.0);
            registers.resize(self.registers, (x, None));
            self.run_prelude(corners, uniforms);
            let read = |slot, registers: &[Register]| match slot {
                Slot::X => (x, None),
                Slot::Y => (y, None),
                Slot::Unknown(index) => (unknown(range(index)), of_unknown),
                Slot::Uniform(index) => (Model::constant(uniforms[index]), Some(Turns::NONE)),
                Slot::Register(index) => registers[index],
            };
            let turns = |slot, registers: &[Register]| match slot {
                Slot::Register(index) => registers[index].1,
                Slot::X | Slot::Y => None,
                Slot::Unknown(_) => of_unknown,
                Slot::Uniform(_) => Some(Turns::NONE),
            };
            for (position, step) in self.tape.iter().enumerate() {
                let operand = |at: usize| read(step.operands[at], registers).0;
                let model = match &step.operation {
                    Operation::Multiply if step.operands[0] == step.operands[1] => operand(0).squared(),
                    // Terms that cancel at one point cancel throughout, and so do their singularities.
                    Operation::Chop
                        if operand(2).roughness.is_far_reaching()
                            && self.holds_inside(position, corners, uniforms) =>
                    {
                        Model::constant(0.0)
                    }
                    Operation::Table(lookup) => {
                        let is_data = [0, 1].map(|at| turns(step.operands[at], registers).is_none());
                        Model::tabulated(lookup, [operand(0), operand(1)], is_data)
                    }
                    operation => apply(operation, operand),
                };
                registers[step.target] = match step.operands.map(|slot| turns(slot, registers)) {
                    [Some(a), Some(b), Some(_)] => {
                        let roughness =
                            match a.is_tame_under(&step.operation) && operand(0).roughness.peak == 0.0 {
                                true => Roughness::NONE,
                                false => model.roughness.of_local_peaks(),
                            };
                        let turns = Turns::after(step, [(a, operand(0).range), (b, operand(1).range)]);
                        (Model { roughness, ..model }, Some(turns))
                    }
                    _ => (model, None),
                };
            }
            read(self.result, registers)
        });
        let Roughness { peak, step, continuous, straight, .. } = model.roughness;
        Bounds { low: model.range.low, high: model.range.high, peak, step, continuous, straight }
    }

    /// Whether the condition of the choice at this position on the tape holds at some point inside the hull.
    fn holds_inside(&self, position: usize, corners: &Inputs, uniforms: &[f64]) -> bool {
        // Off the centre, which round numbers would hit.
        let inside = |values: &[f64]| values.iter().zip([0.31, 0.23, 0.27, 0.19]).map(|(a, b)| a * b).sum();
        let [x, y]: [f64; 2] = [corners.x, corners.y].map(inside);
        let read = |slot, registers: &[f64]| match slot {
            Slot::X => x,
            Slot::Y => y,
            Slot::Unknown(_) => f64::NAN,
            Slot::Uniform(index) => uniforms[index],
            Slot::Register(index) => registers[index],
        };
        let mut registers = vec![0.0; self.registers];
        for step in &self.tape[..position] {
            registers[step.target] = step.operation.apply(&step.operands.map(|slot| read(slot, &registers)));
        }
        read(self.tape[position].operands[0], &registers).abs() > 0.0
    }
}

fn apply(operation: &Operation, operand: impl Fn(usize) -> Model) -> Model {
    use Operation::*;
    let a = operand(0);
    match operation {
        Negate => -a,
        FiniteOrZero => a,
        Add => a + operand(1),
        Subtract => a - operand(1),
        Multiply | GuardedMultiply => a * operand(1),
        Divide => a / operand(1),
        // It changes nothing but round-off.
        Chop => operand(2),
        Power => a.power(operand(1)),
        Hypot => (a.squared() + operand(1).squared()).elementary(Sqrt),
        Atan2 => a.angle(operand(1)).with_branch_cut([a, operand(1)]),
        Abs => a.absolute(),
        Sign => (-a).is_negative() - a.is_negative(),
        Floor => a.floor(),
        Ceil => -(-a).floor(),
        Modulo => a.modulo(operand(1)).with_branch_cut([a, operand(1)]),
        Min => a.least(operand(1)),
        Max => -(-a).least(-operand(1)),
        Less => (a - operand(1)).is_negative(),
        LessOrEqual => Model::constant(1.0) - (operand(1) - a).is_negative(),
        Equal => (a - operand(1)).select(Model::constant(0.0), Model::constant(1.0)),
        NotEqual => (a - operand(1)).select(Model::constant(1.0), Model::constant(0.0)),
        Select => a.select(operand(1), operand(2)),
        BesselJ | BesselY | BesselI | BesselK => operand(1).bessel(operation, a.range.low),
        _ => a.elementary(operation.clone()),
    }
}

/// The functions within `remainder` of the affine one that has these values at the corners.
///
/// A remainder is a radius times the most by which a slope departs from its middle value. That is more than
/// the values need, but a small one then also shows that the function is monotone.
#[derive(Clone, Copy)]
struct Affine {
    corners: [f64; 4],
    remainder: f64,
}

impl Affine {
    const UNKNOWN: Self = Self { corners: [0.0; 4], remainder: f64::INFINITY };

    /// The range without the remainder.
    fn spread(&self) -> Interval {
        let [a, b, c, d] = self.corners;
        Interval { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
    }
}

/// The fields of [`Bounds`] that have the same names, and one more.
#[derive(Clone, Copy)]
struct Roughness {
    peak: f64,
    step: f64,
    continuous: bool,
    straight: bool,
    /// Whether some of it may leave no trace a little way off, unlike a pole or a branch cut.
    is_local: bool,
}

impl Roughness {
    const NONE: Self = Self { peak: 0.0, step: 0.0, continuous: true, straight: true, is_local: false };

    fn of_local_peaks(self) -> Self {
        if self.is_local && self.peak > 0.0 {
            Self { peak: self.peak, is_local: true, ..Self::NONE }
        } else {
            Self::NONE
        }
    }

    fn is_far_reaching(&self) -> bool {
        self.peak + self.step > 0.0 && !self.is_local
    }

    /// After a function with this Lipschitz constant.
    fn scaled(self, slope: f64) -> Self {
        let [peak, step] = [self.peak, self.step].map(|height| crate::interval::times(height, slope));
        if step == 0.0 {
            Self { peak, is_local: self.is_local && peak > 0.0, ..Self::NONE }
        } else {
            Self { peak, step, ..self }
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            peak: self.peak + other.peak,
            step: self.step + other.step,
            continuous: self.continuous && other.continuous,
            straight: self.straight && other.straight,
            is_local: self.is_local || other.is_local,
        }
    }
}

/// How a value varies within each of its pieces, which decides the shape of its level sets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variation {
    Flat,
    /// A monotone function of a nearly affine one.
    Monotone,
    Any,
}

impl Variation {
    /// That of a sum or product.
    fn with(self, other: Self) -> Self {
        if self.min(other) == Self::Flat { self.max(other) } else { Self::Any }
    }
}

/// All that is known of one value on the tape.
#[derive(Clone, Copy)]
struct Model {
    range: Interval,
    affine: Affine,
    roughness: Roughness,
    variation: Variation,
}

impl Model {
    fn constant(value: f64) -> Self {
        let affine =
            if value.is_finite() { Affine { corners: [value; 4], remainder: 0.0 } } else { Affine::UNKNOWN };
        Self { range: Interval::point(value), affine, roughness: Roughness::NONE, variation: Variation::Flat }
    }

    /// Tightens each of the parts by the others.
    fn new(mut range: Interval, mut affine: Affine, mut roughness: Roughness) -> Self {
        let is_known = (affine.corners.iter().sum::<f64>() + affine.remainder).is_finite();
        if is_known && affine.remainder <= 0.5 * range.width() {
            range = (affine.spread() + Interval::new(-affine.remainder, affine.remainder)).within(range);
        } else if range.magnitude().is_finite() {
            affine = Affine { corners: [range.middle(); 4], remainder: 0.5 * range.width() };
        } else {
            affine = Affine::UNKNOWN;
        }
        if range.width() == 0.0 {
            return Self::constant(range.low);
        }
        roughness.peak = roughness.peak.min(range.width());
        roughness.step = roughness.step.min(range.width());
        let is_smooth = roughness.peak + roughness.step == 0.0;
        let is_monotone = is_smooth && affine.remainder <= NEARLY_AFFINE * affine.spread().width();
        let variation = if is_monotone { Variation::Monotone } else { Variation::Any };
        Self { range, affine, roughness, variation }
    }

    /// Adds what the operands tell of the variation.
    fn varying(self, variation: Variation) -> Self {
        Self { variation: self.variation.min(variation), ..self }
    }

    /// Counts its own jumps as those of a branch cut, given its operands.
    fn with_branch_cut(mut self, operands: [Self; 2]) -> Self {
        self.roughness.is_local = operands.iter().any(|operand| operand.roughness.is_local);
        self
    }

    fn as_constant(&self) -> Option<f64> {
        (self.range.width() == 0.0).then_some(self.range.low)
    }
}
