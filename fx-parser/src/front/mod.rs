//! From source, assembly and compiled files to the IR.

pub(crate) mod assembly;
pub(crate) mod binary;
pub(crate) mod checks;
pub(crate) mod compile;
pub(crate) mod foreign;
pub(crate) mod function;
pub(crate) mod lift;
pub(crate) mod link;
mod literal;
pub(crate) mod lower;
mod operator;
pub(crate) mod options;
pub(crate) mod preprocess;
pub(crate) mod source;
pub(crate) mod symbol;
pub(crate) mod syntax;
pub(crate) mod token;
