//! The names of variables, which the shaders of an effect share.

use rustc_hash::FxHashMap;

use crate::bytecode::Register;
use crate::bytecode::spelling::register_name;
use crate::ir::{Name, Profile};

/// A register as shader model 3 writes it, and as its variable is named.
pub(super) fn name(register: Register) -> String {
    register_name(register, Profile::Vs3_0)
}

#[derive(Default)]
pub(super) struct Names {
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
