//! Refuses HLSL, for which there is no code generator yet.

use crate::binary::preshader::Preshader;
use crate::bytecode::Bytecode;
use crate::ir::{ConstantEntry, Profile, Program, Shader};

pub(super) struct Generated {
    pub bytecode: Bytecode,
    pub constants: Vec<ConstantEntry>,
}

pub(super) fn generate(_: &Shader, _: Profile) -> Result<Generated, &'static str> {
    Err("there is no code generator yet")
}

pub(super) fn generate_expression(_: &Program) -> Result<Preshader, &'static str> {
    Err("there is no code generator yet")
}
