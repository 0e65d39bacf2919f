//! A compiled effect, as data: what every reader makes, and all that the runtime and the writers see.
//!
//! Source, assembly and compiled files all become the same [`Effect`]. By then macros are expanded, names
//! resolved and first values computed, and each shader has its registers. Nothing here needs a device.
//!
//! ```text
//! Effect
//! ├─ parameters: Parameter ── Type, Value, annotations
//! ├─ techniques: Technique ── Pass ── StateAssignment ── State, index, StateValue
//! └─ shaders: EffectShader ── Shader ─┬─ Program ── ConstantEntry
//!                                     └─ SamplerEntry
//! ```
//!
//! # Parameters
//!
//! A [`Parameter`] has a [`Type`], which is a tree of arrays and structs. Its leaves are numbers
//! ([`Numeric`]) and objects ([`Object`]). Its [`Value`] is flat: one list of the numbers and one of the
//! objects, each in *storage order*. That is element by element and field by field, with a matrix row by
//! row and no padding. An annotation is a `Parameter` too.
//!
//! # Passes
//!
//! A [`Pass`] is a list of [`StateAssignment`]s, and so is a sampler. The left side of each is a
//! [`State`](crate::states::State). The right side, a [`StateValue`], is either known already or depends on
//! parameters, and is then worked out as the pass is applied.
//!
//! # Shaders
//!
//! Shaders, and the expressions that an effect evaluates on the CPU, are both a [`Program`]. A program
//! stands alone: it reads registers and knows nothing of its effect. Two tables join it to the parameters,
//! by name. A [`ConstantEntry`] says which constant [`Registers`] take a parameter, and a [`SamplerEntry`]
//! which register takes a sampler. The code itself is internal.
//!
//! # Handles
//!
//! Parameters and shaders are stored once, each kind in an [`Arena`] of the effect. What refers to one holds
//! a [`Handle`], which indexes that arena.
//!
//! ```
//! use fx_parser::ir::{Profile, StateValue};
//! use fx_parser::{CompileOptions, compile};
//!
//! let source = b"
//!     int Cutoff = 128;
//!     float4 Tint : register(c3) = 1;
//!     float4 Paint() : COLOR { return Tint; }
//!     technique Leaves { pass { AlphaRef = <Cutoff>; PixelShader = compile ps_2_0 Paint(); } }";
//! let effect = compile(source, "leaves.fx", &CompileOptions::new())?.into_effect();
//! let states = &effect.techniques[0].passes[0].states;
//!
//! let StateValue::Parameter(part) = &states[0].value else { panic!() };
//! assert_eq!(effect.parameters[part.parameter].value.numbers, [128]);
//!
//! let StateValue::Shader(handle) = states[1].value else { panic!() };
//! let shader = &effect.shaders[handle].shader;
//! let tint = &shader.program.constants[0];
//! assert_eq!((shader.profile, &*tint.name, tint.registers.start), (Profile::Ps2_0, "Tint", 3));
//! # Ok::<(), fx_parser::Diagnostics>(())
//! ```
//!
//! # Keeping and changing an effect
//!
//! To keep an effect, use [`Effect::to_json`] and [`Effect::from_json`]. The types' serde implementations
//! serve those two; used directly they have no version and check nothing.
//!
//! The fields are public to be read. What takes an effect relies on its parts agreeing, and may panic if you
//! have changed them so that they do not. `to_json` checks that they do.

mod arena;
mod build;
mod edit;
mod effect;
mod expression;
mod free;
mod layout;
mod module;
mod semantic;
mod shader;
mod stage;
mod standalone;
mod statement;
mod stored;
#[doc(hidden)]
pub mod symbolic;
#[cfg(test)]
mod testing;
mod types;
mod validate;

pub use arena::{Arena, Handle};
pub use effect::{
    Effect, EffectShader, ObjectValue, Parameter, ParameterRef, Pass, StateAssignment, StateValue, Technique,
    Value,
};
#[doc(hidden)]
pub use expression::{
    BinaryOp, Constant, Expr, Expression, ExpressionKind, Level, MathFunction, Sample, Swizzle, UnaryOp,
};
pub(crate) use free::FreeRegisters;
#[doc(hidden)]
pub use layout::Lane;
pub use layout::{RegisterSet, Registers};
#[doc(hidden)]
pub use module::{Argument, Direction, Function, Module, Space, StageValue, Variable};
pub use semantic::{Semantic, Usage};
pub use shader::{ConstantEntry, Extension, Profile, Program, SamplerEntry, Shader};
pub use stage::Stage;
pub use standalone::{Standalone, TextureShader};
#[doc(hidden)]
pub use statement::{Block, Hint, Loop, Statement};
pub use stored::StoreError;
pub use types::{
    ArrayType, Majority, Member, Numeric, Object, SamplerDimension, Scalar, ScalarKind, Shape, StructType,
    Type,
};
#[doc(hidden)]
pub use validate::ValidationError;

/// A name from the effect. It is the author's text: a writer must make it safe for its output.
pub type Name = std::sync::Arc<str>;
