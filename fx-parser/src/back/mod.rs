//! From the IR to what runs it. Each of these spells out what it is given, and decides nothing of its meaning.

pub(crate) mod binary;
pub(crate) mod codegen;
pub mod eval;
