//! Reads compiled effects and shaders into the IR.

mod container;
mod effect;
mod parameter;
pub(crate) mod shader;
mod state;
#[cfg(test)]
mod tests;
pub(crate) mod texture_shader;
mod xnb;

pub(crate) use container::read_effect;
pub use container::read_for_device;
