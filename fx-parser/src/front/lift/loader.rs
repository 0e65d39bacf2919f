//! Decodes and lifts the shaders of one effect.

use super::{LiftError, Names, lift_with_names};
use crate::bytecode::{Bytecode, DecodeError, Instruction, Source, decode_reusing};
use crate::ir::{ConstantEntry, Program};

/// Keeps from one shader what the next would allocate again.
#[derive(Default)]
pub(crate) struct Loader {
    sources: Vec<Vec<Source>>,
    names: Names,
}

impl Loader {
    pub fn decode(&mut self, words: &[u32]) -> Result<Bytecode, DecodeError> {
        decode_reusing(words, &mut self.sources)
    }

    pub fn lift(&mut self, bytecode: Bytecode, constants: Vec<ConstantEntry>) -> Result<Program, LiftError> {
        let program = lift_with_names(&bytecode, constants, &mut self.names);
        for instruction in bytecode.instructions {
            if let Instruction::Operation(operation) = instruction {
                self.sources.push(operation.sources);
            }
        }
        program
    }
}
