//! Preshaders for state expressions and selectors: one instruction for each scalar operation.

use super::combine::count_uses;
use super::constants::Constants;
use super::flatten::{Effort, Sharing, flatten};
use super::graph::{External, Op, Origin, Value};
use super::target::Target;
use super::{CodegenError, Result};
use crate::binary::preshader::{File, Instruction, MAX_REGISTERS, Opcode, Place, Preshader, Source};
use crate::ir::{Program, RegisterSet};

/// The program's result goes to the float outputs, from the first on.
pub(crate) fn generate_expression(program: &Program, effort: &Effort) -> Result<Preshader> {
    let flat = flatten(program, Target::Preshader, Sharing::Everywhere, effort)?;
    let uses = count_uses(&flat);
    let live = || flat.graph.nodes.iter().enumerate().filter(|&(id, _)| uses[id] > 0);
    let values = live().flat_map(|(_, node)| &node.operands).chain(&flat.result).copied();
    let constants = Constants::new(&program.constants, &[], values);
    let mut writer = Writer {
        constants,
        literals: Vec::new(),
        instructions: Vec::new(),
        homes: vec![0; uses.len()],
        temporaries: 0,
    };
    for (id, node) in live() {
        let sources: Vec<_> = node.operands.iter().map(|&value| writer.source(value)).collect();
        writer.homes[id] = writer.temporaries;
        for &opcode in opcodes(node.op)? {
            writer.compute(opcode, sources.clone());
        }
    }
    for (offset, &value) in (0..).zip(&flat.result) {
        let source = writer.source(value);
        writer.write(Opcode::Mov, vec![source], Place { file: File::Output(RegisterSet::Float), offset });
    }
    let needed = writer.temporaries.div_ceil(4);
    if needed > MAX_REGISTERS {
        return Err(CodegenError::Registers { what: "preshader", needed, limit: MAX_REGISTERS });
    }
    writer.literals.resize(writer.literals.len().next_multiple_of(4), 0.0);
    Ok(Preshader {
        inputs: writer.constants.into_table(),
        literals: writer.literals,
        instructions: writer.instructions,
    })
}

/// An instruction for each result.
fn opcodes(op: Op) -> Result<&'static [Opcode]> {
    Ok(match op {
        Op::Mov => &[Opcode::Mov],
        Op::Add => &[Opcode::Add],
        Op::Mul => &[Opcode::Mul],
        Op::Min => &[Opcode::Min],
        Op::Max => &[Opcode::Max],
        Op::Frc => &[Opcode::Frc],
        Op::Slt => &[Opcode::Lt],
        Op::Sge => &[Opcode::Ge],
        Op::Cmp => &[Opcode::Cmp],
        Op::Rcp => &[Opcode::Rcp],
        Op::Rsq => &[Opcode::Rsq],
        Op::Exp => &[Opcode::Exp],
        Op::Log => &[Opcode::Log],
        Op::SinCos => &[Opcode::Cos, Opcode::Sin],
        _ => return Err(CodegenError::Needs("an operation that only shaders have")),
    })
}

struct Writer {
    constants: Constants,
    literals: Vec<f64>,
    instructions: Vec<Instruction>,
    /// The temporary that holds each node's first result.
    homes: Vec<u32>,
    temporaries: u32,
}

impl Writer {
    fn write(&mut self, opcode: Opcode, sources: Vec<Source>, destination: Place) {
        self.instructions.push(Instruction {
            opcode,
            width: 1,
            is_first_scalar: false,
            sources,
            destination,
        });
    }

    fn compute(&mut self, opcode: Opcode, sources: Vec<Source>) -> Source {
        let first = Place { file: File::Temporary, offset: self.temporaries };
        self.temporaries += 1;
        self.write(opcode, sources, first);
        Source { first, index: None }
    }

    fn source(&mut self, value: Value) -> Source {
        let (file, offset) = match value.origin {
            Origin::Slot(slot) => (File::Temporary, self.homes[slot.node] + u32::from(slot.result)),
            Origin::External(External::Uniform { entry, register, .. }, component) => {
                (File::Input, 4 * (self.constants.start(entry) + register) + u32::from(component))
            }
            _ => {
                self.literals.push(value.literal().unwrap_or_default());
                (File::Literal, self.literals.len() as u32 - 1)
            }
        };
        let source = Source { first: Place { file, offset }, index: None };
        if value.negate { self.compute(Opcode::Neg, vec![source]) } else { source }
    }
}
