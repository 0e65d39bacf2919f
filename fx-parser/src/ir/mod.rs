//! The effect IR.

mod stage;

pub use stage::Stage;
