//! Turns a graph into a tape: equal subexpressions are merged, then registers are shared out.

use std::collections::HashMap;

use crate::expr::{Expr, Kind, Variable};
use crate::operation::Operation;
use crate::program::{Instruction, Program, Slot, UNIFORM_INPUTS};

impl Expr {
    /// Prepares the expression for fast evaluation at many points. Unknowns are NaN: see [`Expr::compose`].
    pub fn compile(&self) -> Program {
        let mut builder = Builder { uniforms: vec![0.0; UNIFORM_INPUTS], ..Builder::default() };
        let result = self.fold(
            |_| true,
            |expr, operands| match expr.kind() {
                Kind::Constant(value) => builder.constant(value),
                Kind::Variable(Variable::X) => Slot::X,
                Kind::Variable(Variable::Y) => Slot::Y,
                Kind::Variable(Variable::Nx) => Slot::Uniform(0),
                Kind::Variable(Variable::Ny) => Slot::Uniform(1),
                Kind::Variable(Variable::Region) => Slot::Uniform(2),
                Kind::Parameter(index) => Slot::Unknown(index),
                Kind::Operation(operation) => builder.operation(operation, operands),
            },
        );
        let Builder { uniforms, prelude, mut tape, .. } = builder;
        let registers = reuse_registers(&mut tape);
        let result = tape.last().map_or(result, |root| Slot::Register(root.target));
        Program { uniforms, prelude, tape, registers, result }
    }
}

/// A tape in the making, on which step `i` writes register `i`.
#[derive(Default)]
struct Builder {
    uniforms: Vec<f64>,
    prelude: Vec<Instruction>,
    tape: Vec<Instruction>,
    known_constants: HashMap<u64, Slot>,
    known_operations: HashMap<(Operation, [Slot; 3]), Slot>,
}

impl Builder {
    fn constant(&mut self, value: f64) -> Slot {
        *self.known_constants.entry(value.to_bits()).or_insert_with(|| {
            self.uniforms.push(value);
            Slot::Uniform(self.uniforms.len() - 1)
        })
    }

    fn operation(&mut self, operation: Operation, given: &[Slot]) -> Slot {
        let mut operands = [Slot::Uniform(0); 3];
        operands[..given.len()].copy_from_slice(given);
        if matches!(operation, Operation::Add | Operation::Multiply) {
            operands[..2].sort_unstable();
        }
        *self.known_operations.entry((operation.clone(), operands)).or_insert_with(|| {
            if operands.iter().all(|slot| matches!(slot, Slot::Uniform(_))) {
                let target = self.uniforms.len();
                self.uniforms.push(0.0);
                self.prelude.push(Instruction { operation, operands, target });
                Slot::Uniform(target)
            } else {
                let target = self.tape.len();
                self.tape.push(Instruction { operation, operands, target });
                Slot::Register(target)
            }
        })
    }
}

/// Renumbers the registers so that each is free again after its last reader, and returns their count.
fn reuse_registers(tape: &mut [Instruction]) -> usize {
    let mut readers = vec![0_usize; tape.len()];
    for slot in tape.iter().flat_map(|step| step.operands) {
        if let Slot::Register(writer) = slot {
            readers[writer] += 1;
        }
    }
    let mut free = Vec::new();
    let mut count = 0;
    for position in 0..tape.len() {
        let (earlier, rest) = tape.split_at_mut(position);
        let step = &mut rest[0];
        step.target = free.pop().unwrap_or(count);
        count = count.max(step.target + 1);
        for slot in &mut step.operands {
            if let Slot::Register(writer) = *slot {
                let register = earlier[writer].target;
                *slot = Slot::Register(register);
                readers[writer] -= 1;
                if readers[writer] == 0 {
                    free.push(register);
                }
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use crate::Expr;

    #[test]
    fn a_long_sum_needs_only_a_few_registers() {
        let sum: Expr = (1..1000).map(|k| (f64::from(k) * Expr::x()).sin()).sum();
        assert_eq!(sum.compile().registers, 3);
    }
}
