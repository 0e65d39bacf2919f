//! The compiler for effect source.

pub(crate) mod syntax;
pub(crate) mod token;
