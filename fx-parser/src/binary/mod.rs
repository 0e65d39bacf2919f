//! Reads and writes what Direct3D 9's compiler makes: fx_2_0 effects, and shaders with their constant tables.
//!
//! [`compile`](crate::compile) takes compiled effects as it takes source. [`write_effect`] makes them. For
//! single shaders see [`write_shader`] and [`Shader::from_bytecode`](crate::ir::Shader::from_bytecode).

pub(crate) mod directory;
pub(crate) mod format;
#[doc(hidden)]
pub mod listing;
pub(crate) mod preshader;
pub(crate) mod read;
pub(crate) mod table;
#[doc(hidden)]
pub mod tree;

pub use read::ReadError;
pub use table::ConstantTable;

#[doc(hidden)]
pub use crate::back::binary::write_texture_shader;
pub use crate::back::binary::{WriteError, WriteOptions, WriteWarning, Written, write_effect, write_shader};
pub use crate::back::codegen::FlowControl;
pub use crate::front::binary::shader::preshader_listing;
#[doc(hidden)]
pub use crate::front::binary::texture_shader::read_texture_shader;
