//! Direct3D 9 shader bytecode, vs_1_1 to vs_3_0 and ps_1_1 to ps_3_0.
//!
//! [`Bytecode`] holds everything that the words do, in their order, so it can be written back.

mod decode;
mod encode;
mod lift;
mod listing;
mod loader;
mod model;
mod opcode;
mod operand;
mod rules;
pub(crate) mod spelling;
mod word;

pub use decode::{DecodeError, decode};
pub use encode::encode;
pub use lift::{LiftError, lift, lift_with_constants};
pub(crate) use loader::Loader;
pub use model::{Bytecode, Comment, Comparison, Control, Declaration, Instruction, Operation, Version};
pub(crate) use model::{SOFTWARE, USAGES};
pub use opcode::Opcode;
pub use operand::{Destination, Mask, Register, RegisterKind, Relative, Source, SourceModifier, Swizzle};
pub use rules::RuleError;
