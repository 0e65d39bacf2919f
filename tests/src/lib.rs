//! What the tests across crates have in common.

mod comparison;
mod glslang;
mod json;
mod known;
mod random;

pub use comparison::Comparison;
pub use glslang::validate_glsl;
pub use json::holds;
pub use known::KnownDifferences;
pub use random::Random;
