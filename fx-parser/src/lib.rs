//! Compiles Direct3D 9 effects into a typed IR.

#![forbid(unsafe_code)]

pub mod binary;
pub mod bytecode;
mod codegen;
mod compile;
mod diagnostic;
#[doc(hidden)]
pub mod eval;
mod front;
mod function;
pub mod ir;
mod link;
mod options;
mod path;
mod source;
pub mod states;
mod symbol;
mod text;

#[doc(hidden)]
pub use compile::parse_state;
pub use compile::{Compiled, compile, compile_file};
pub use diagnostic::{Diagnostic, Diagnostics, Location, Severity};
pub use front::assembly::assemble_shader;
pub use front::preprocess::text::{PreprocessedText, preprocess_text};
pub use function::{CompiledFunction, FunctionCompiler};
pub use options::{CompileOptions, IncludeHandler, IncludeKind};
#[doc(hidden)]
pub use path::find_file;
pub use text::{Encoding, escape_controls};
#[doc(hidden)]
pub use text::{decode_text, escape_json_controls};
