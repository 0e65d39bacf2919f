//! A compiled effect, to be read: what every reader makes and all that any writer sees.
//!
//! An [`Effect`] lists parameters and techniques. A pass is a list of [`StateAssignment`]s, and
//! some of those name a [`Shader`]. Shaders, and the expressions that an effect evaluates on the
//! CPU, are both a [`Program`]: code, with a table that says which parameter each constant register
//! takes. The code itself is internal.
//!
//! To keep an effect, use [`Effect::to_json`] and [`Effect::from_json`]. The types' serde
//! implementations serve those two; used directly they have no version and check nothing.

mod arena;
mod build;
mod effect;
mod expression;
mod layout;
mod module;
mod semantic;
mod shader;
mod stage;
mod standalone;
mod statement;
mod stored;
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
#[doc(hidden)]
pub use layout::Lane;
pub use layout::{RegisterSet, Registers};
#[doc(hidden)]
pub use module::{Argument, Direction, Function, Module, Space, StageValue, Variable};
pub use semantic::{Semantic, Usage};
pub use shader::{ConstantEntry, Profile, Program, SamplerEntry, Shader};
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
