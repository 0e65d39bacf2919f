//! Why bytecode cannot be lifted.

use super::names::name;
use crate::bytecode::{Opcode, Register};
use crate::ir::Profile;

/// Why bytecode is not a shader.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub(crate) struct LiftError {
    instruction: usize,
    cause: Cause,
}

impl LiftError {
    /// The place of the instruction at fault among the shader's.
    pub fn instruction(&self) -> usize {
        self.instruction
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("{1} has no '{name}'", name = .0.name())]
    NotInProfile(Opcode, Profile),
    #[error("'{}' has the wrong operands", .0.name())]
    Operands(Opcode),
    #[error("the write mask has no component that the instruction gives")]
    EmptyMask,
    #[error("{} is out of range", name(*.0))]
    OutOfRange(Register),
    #[error("{} is not declared", name(*.0))]
    Undeclared(Register),
    #[error("{} cannot be declared in this way", name(*.0))]
    Declaration(Register),
    #[error("{} cannot be read here", name(*.0))]
    Unreadable(Register),
    #[error("{} cannot be written here", name(*.0))]
    Unwritable(Register),
    #[error("{} cannot be indexed in this way", name(*.0))]
    Indexed(Register),
    #[error("{} cannot take this modifier", name(*.0))]
    Modifier(Register),
    #[error("'{}' has no '{}' before it", .0.name(), .1.name())]
    Unopened(Opcode, Opcode),
    #[error("'{}' is never ended", .0.name())]
    Unended(Opcode),
    #[error("blocks nest more than {0} deep")]
    TooDeep(usize),
    #[error("calls nest more than {0} deep")]
    CallsTooDeep(u8),
    #[error("aL is read outside any 'loop'")]
    NoCounter,
    #[error("label l{0} must come after the routine that calls it")]
    NoLabel(u16),
    #[error("label l{0} comes twice")]
    RepeatedLabel(u16),
}

impl Cause {
    pub fn at(self, instruction: usize) -> LiftError {
        LiftError { instruction, cause: self }
    }
}
