//! The names of variables, which the shaders of an effect share.

use rustc_hash::FxHashMap;

use super::error::name;
use crate::bytecode::Register;
use crate::ir::Name;

#[derive(Default)]
pub(in crate::bytecode) struct Names {
    registers: FxHashMap<Register, Name>,
    words: FxHashMap<&'static str, Name>,
}

impl Names {
    pub(super) fn register(&mut self, register: Register) -> Name {
        self.registers.entry(register).or_insert_with(|| name(register).into()).clone()
    }

    pub(super) fn word(&mut self, word: &'static str) -> Name {
        self.words.entry(word).or_insert_with(|| word.into()).clone()
    }
}
