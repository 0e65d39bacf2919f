//! Direct3D 9 shader bytecode, vs_1_1 to vs_3_0 and ps_1_1 to ps_3_0.
//!
//! [`Bytecode`] holds everything that the words do, in their order, so it can be written back. It
//! prints as fxc's listing. Its instructions are internal.
//!
//! ```
//! use fx_parser::bytecode::{decode, encode};
//!
//! let words = [0xFFFF_0101, 1, 0x800F_0000, 0x90E4_0000, 0xFFFF];
//! let shader = decode(&words)?;
//! shader.validate()?;
//! assert!(shader.to_string().contains("mov r0, v0"));
//! assert_eq!(encode(&shader), words);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod encode;
mod listing;
mod model;
mod opcode;
mod operand;
mod rules;
mod semantics;
pub(crate) mod spelling;
mod word;

pub use decode::{DecodeError, decode};
pub(crate) use decode::{decode_reusing, profile_if_ended};
pub use encode::encode;
pub use model::Bytecode;
pub(crate) use model::{
    Comment, Comparison, Control, Declaration, Instruction, Operation, SOFTWARE, Version,
};
pub(crate) use opcode::Opcode;
pub(crate) use operand::{
    Destination, Mask, Register, RegisterKind, Relative, Source, SourceModifier, Swizzle,
};
pub(crate) use rules::Rigor;
pub use rules::RuleError;
