//! The effect IR: what every reader makes and all that any writer sees.
//!
//! An [`Effect`] lists parameters and techniques. A pass is a list of [`StateAssignment`]s, and
//! some of those name a [`Shader`]. Shaders, and the expressions that an effect evaluates on the
//! CPU, are both a [`Program`]: an entry function in a [`Module`], with a table that says which
//! parameter each constant register takes.
//!
//! # Rules of the shader IR
//!
//! - **Expressions are pure.** An [`Expression`] is evaluated when, and each time, a [`Statement`]
//!   uses it. Only statements change variables, discard or branch.
//! - **Nothing is implicit.** Operands have exactly the types that their operation states;
//!   conversions and broadcasts are expressions of their own.
//! - **There is no recursion,** so every [`Variable`], locals too, has one fixed place.
//! - **Arithmetic is Direct3D 9's.** Each [`MathFunction`] says where that differs from IEEE's.
//! - **A matrix is a list of rows,** in constants, constructors and indexing alike. [`Majority`]
//!   matters only to where it lies in registers.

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
#[cfg(test)]
mod testing;
mod types;
mod validate;

pub use arena::{Arena, Handle};
pub use effect::{
    Effect, EffectShader, ObjectValue, Parameter, ParameterRef, Pass, StateAssignment, StateValue, Technique,
    Value,
};
pub use expression::{
    BinaryOp, Constant, Expr, Expression, ExpressionKind, Level, MathFunction, Sample, Swizzle, UnaryOp,
};
pub use layout::{Lane, RegisterSet, Registers};
pub use module::{Argument, Direction, Function, Module, Space, StageValue, Variable};
pub use semantic::{Semantic, Usage};
pub use shader::{ConstantEntry, Profile, Program, SamplerEntry, Shader};
pub use stage::Stage;
pub use standalone::{Standalone, TextureShader};
pub use statement::{Block, Hint, Loop, Statement};
pub use types::{
    ArrayType, Majority, Member, Numeric, Object, SamplerDimension, Scalar, ScalarKind, Shape, StructType,
    Type,
};
pub use validate::ValidationError;

/// A name from the effect. It is the author's text: a writer must make it safe for its output.
pub type Name = std::sync::Arc<str>;
