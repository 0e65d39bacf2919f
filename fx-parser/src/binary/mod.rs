//! Reads and writes what Direct3D 9's compiler makes: fx_2_0 effects, and shaders with their constant tables.
//!
//! [`compile`](crate::compile) takes compiled effects as it takes source. [`write_effect`] makes them. For
//! single shaders see [`write_shader`] and [`Shader::from_bytecode`](crate::ir::Shader::from_bytecode).

mod container;
mod directory;
mod effect;
mod format;
mod parameter;
pub(crate) mod preshader;
mod read;
mod shader;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod write;
mod xnb;

pub(crate) use container::read_effect;
pub use read::ReadError;
pub use shader::preshader_listing;
pub use table::ConstantTable;
pub use write::{WriteError, WriteOptions, WriteWarning, Written, write_effect, write_shader};
