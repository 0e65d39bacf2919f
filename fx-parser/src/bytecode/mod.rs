//! Direct3D 9 shader bytecode, vs_1_1 to vs_3_0 and ps_1_1 to ps_3_0.
//!
//! [`Bytecode`] holds everything that the words do, in their order, so it can be written back.

mod decode;
mod lift;
mod model;
mod opcode;
mod operand;
mod word;

pub use decode::{DecodeError, decode};
pub use lift::{LiftError, lift, lift_with_constants};
pub use model::{Bytecode, Comment, Comparison, Control, Declaration, Instruction, Operation, Version};
pub use opcode::Opcode;
pub use operand::{Destination, Mask, Register, RegisterKind, Relative, Source, SourceModifier, Swizzle};
