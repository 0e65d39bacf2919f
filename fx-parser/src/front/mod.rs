//! The compiler for effect source.

pub(crate) mod assembly;
pub(crate) mod foreign;
mod literal;
pub(crate) mod lower;
mod operator;
pub(crate) mod preprocess;
pub(crate) mod syntax;
pub(crate) mod token;
