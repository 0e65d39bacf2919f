//! The compiler for effect source.

mod literal;
pub(crate) mod lower;
mod operator;
mod preprocess;
pub(crate) mod syntax;
pub(crate) mod token;
