//! The compiler for effect source.

mod literal;
mod operator;
mod preprocess;
pub(crate) mod syntax;
pub(crate) mod token;
