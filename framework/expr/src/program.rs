//! Evaluation of a compiled expression at many points.

use std::cell::RefCell;

use crate::operation::{Column, Operation};

/// Most points that go through the tape together: enough to hide dispatch, few enough for the cache.
const MAX_CHUNK: usize = 128;
/// A tape with very many registers takes shorter chunks, to keep to about this many values.
const SCRATCH_VALUES: usize = 1 << 16;
/// The uniform values start with nx, ny and the region.
pub(crate) const UNIFORM_INPUTS: usize = 3;

thread_local! {
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// A batch of points that share a normal and a region.
#[derive(Clone, Copy, Debug)]
pub struct Inputs<'a> {
    /// The first coordinate of each point.
    pub x: &'a [f64],
    /// The second coordinate of each point.
    pub y: &'a [f64],
    /// The outward unit normal, for points on a boundary edge.
    pub normal: [f64; 2],
    /// The tag of the region that holds the points.
    pub region: i32,
}

/// Where a value is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Slot {
    X,
    Y,
    /// Only bounds know its value; at points it is NaN.
    Unknown(usize),
    /// One value for the whole batch.
    Uniform(usize),
    /// One value for each point of a chunk.
    Register(usize),
}

/// One step of a tape. Its target is never one of its operands.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    /// Padded with a uniform slot when the operation takes fewer.
    pub(crate) operands: [Slot; 3],
    pub(crate) target: usize,
}

/// An expression as a flat tape, made by [`Expr::compile`](crate::Expr::compile).
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The starting uniform values: constants, and room for inputs and for the results of `prelude`.
    pub(crate) uniforms: Vec<f64>,
    /// Steps that do not depend on the point, run once for a batch.
    pub(crate) prelude: Vec<Instruction>,
    pub(crate) tape: Vec<Instruction>,
    pub(crate) registers: usize,
    pub(crate) result: Slot,
}

impl Program {
    /// Writes the value at each point to `out`. It allocates only while the thread's scratch grows.
    ///
    /// # Panics
    /// If `inputs.x`, `inputs.y` and `out` differ in length.
    pub fn evaluate(&self, inputs: &Inputs, out: &mut [f64]) {
        assert!(inputs.x.len() == out.len() && inputs.y.len() == out.len(), "x, y and out differ in length");
        let chunk = (SCRATCH_VALUES / self.registers.max(1)).clamp(1, MAX_CHUNK);
        SCRATCH.with_borrow_mut(|scratch| {
            let needed = self.uniforms.len() + self.registers * chunk;
            if scratch.len() < needed {
                scratch.resize(needed, 0.0);
            }
            let (registers, uniforms) = scratch[..needed].split_at_mut(self.registers * chunk);
            self.run_prelude(inputs, uniforms);
            for ((x, y), out) in inputs.x.chunks(chunk).zip(inputs.y.chunks(chunk)).zip(out.chunks_mut(chunk))
            {
                self.run_tape(x, y, uniforms, registers, out);
            }
        });
    }

    /// The number of operations carried out for each point.
    pub fn operation_count(&self) -> usize {
        self.tape.len()
    }

    pub(crate) fn run_prelude(&self, inputs: &Inputs, uniforms: &mut [f64]) {
        uniforms.copy_from_slice(&self.uniforms);
        uniforms[..UNIFORM_INPUTS].copy_from_slice(&[
            inputs.normal[0],
            inputs.normal[1],
            inputs.region.into(),
        ]);
        for step in &self.prelude {
            let operands = step.operands.map(|slot| match slot {
                Slot::Uniform(index) => uniforms[index],
                _ => unreachable!("the prelude reads only uniform values"),
            });
            uniforms[step.target] = step.operation.apply(&operands);
        }
    }

    fn run_tape(&self, x: &[f64], y: &[f64], uniforms: &[f64], registers: &mut [f64], out: &mut [f64]) {
        let width = out.len();
        for step in &self.tape {
            let (below, rest) = registers.split_at_mut(step.target * width);
            let (target, above) = rest.split_at_mut(width);
            let column = |slot| match slot {
                Slot::X => Column::Varying(x),
                Slot::Y => Column::Varying(y),
                Slot::Unknown(_) => Column::Uniform(f64::NAN),
                Slot::Uniform(index) => Column::Uniform(uniforms[index]),
                Slot::Register(index) if index < step.target => {
                    Column::Varying(&below[index * width..][..width])
                }
                Slot::Register(index) => {
                    Column::Varying(&above[(index - step.target - 1) * width..][..width])
                }
            };
            let [a, b, c] = step.operands;
            step.operation.apply_to_columns(&[column(a), column(b), column(c)], target);
        }
        match self.result {
            Slot::X => out.copy_from_slice(x),
            Slot::Y => out.copy_from_slice(y),
            Slot::Unknown(_) => out.fill(f64::NAN),
            Slot::Uniform(index) => out.fill(uniforms[index]),
            Slot::Register(index) => out.copy_from_slice(&registers[index * width..][..width]),
        }
    }
}
