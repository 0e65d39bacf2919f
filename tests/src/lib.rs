//! What the tests across crates have in common.

mod json;
mod known;

pub use json::holds;
pub use known::KnownDifferences;
