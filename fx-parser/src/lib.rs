//! Compiles Direct3D 9 effects, from source or from compiled files. It needs no device and no system library.
//!
//! ```
//! use fx_parser::binary::{WriteOptions, write_effect};
//! use fx_parser::{CompileOptions, compile};
//!
//! let source = b"
//!     float4 Tint : Diffuse = {1, 0.5, 0, 1};
//!     float4 Paint() : COLOR { return Tint; }
//!     technique Flat { pass { PixelShader = compile ps_2_0 Paint(); } }";
//! let effect = compile(source, "flat.fx", &CompileOptions::new())?.into_effect();
//! assert_eq!(effect.parameters.as_slice()[0].semantic.as_deref(), Some("Diffuse"));
//!
//! let binary = write_effect(&effect, &WriteOptions::new())?;
//! let again = compile(binary.bytes(), "flat.fxb", &CompileOptions::new())?;
//! assert_eq!(again.effect().techniques[0].name.as_deref(), Some("Flat"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Compile an effect | [`compile()`], [`compile_file`] |
//! | Read its parameters, techniques and shaders, or store it | [`ir::Effect`] |
//! | Compile one function | [`FunctionCompiler`] |
//! | Write an fx_2_0 file | [`binary`] |
//! | Assemble and disassemble | [`assemble_shader`], [`bytecode`] |
//! | Show errors and warnings | [`Diagnostics`], [`Checks`], [`Code`] |
//!
//! What these pages show is kept in every later release. Hidden items serve fxnine's own crates and are no
//! part of the API.

#![forbid(unsafe_code)]

mod back;
pub mod binary;
pub mod bytecode;
mod diagnostic;
mod files;
mod front;
pub mod ir;
#[doc(hidden)]
pub mod passes;
pub mod states;

#[doc(hidden)]
pub use back::eval;
pub use diagnostic::{Code, Diagnostic, Diagnostics, Location, Severity};
#[doc(hidden)]
pub use files::path::find_file;
#[doc(hidden)]
pub use files::read::{MAX_EFFECT_BYTES, read_file};
#[doc(hidden)]
pub use files::text::raw::raw_bytes;
pub use files::text::{Encoding, escape_controls};
#[doc(hidden)]
pub use files::text::{decode_text, escape_json_controls};
pub use front::assembly::{AssembledShader, assemble_shader};
#[doc(hidden)]
pub use front::binary::read_for_device;
pub use front::checks::Checks;
#[doc(hidden)]
pub use front::compile::parse_state;
pub use front::compile::{Compiled, compile, compile_file};
pub use front::function::{CompiledFunction, FunctionCompiler};
#[doc(hidden)]
pub use front::options::Preset;
pub use front::options::{CompileOptions, IncludeHandler, IncludeKind};
pub use front::preprocess::text::{PreprocessedText, preprocess_text};
