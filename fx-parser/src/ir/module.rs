//! The code of a program, and its rules. It is internal: only fxnine's crates may name it.
//!
//! - **Expressions are pure.** An [`Expression`] is evaluated when, and each time, a statement
//!   uses it. Only statements change variables, discard or branch.
//! - **Nothing is implicit.** Operands have exactly the types that their operation states;
//!   conversions and broadcasts are expressions of their own.
//! - **There is no recursion,** so every [`Variable`], locals too, has one fixed place.
//! - **Arithmetic is Direct3D 9's.** Each `MathFunction` says where that differs from IEEE's, and the
//!   passes spell out the rest.
//! - **A matrix is a list of rows,** in constants, constructors and indexing alike. [`Majority`]
//!   matters only to where it lies in registers.

use serde::{Deserialize, Serialize};

use super::{
    Arena, Block, Constant, Expr, Expression, ExpressionKind, Handle, Majority, MathFunction, Name, Numeric,
    Registers, Semantic, Type,
};

/// Functions, with all their variables and expressions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Module {
    /// Globals, arguments and locals. Names need not be unique.
    pub variables: Arena<Variable>,
    /// Of all functions.
    pub expressions: Arena<Expression>,
    /// In a [`Program`](super::Program), each comes after those that it calls.
    pub functions: Arena<Function>,
}

impl Module {
    /// The type of an expression.
    #[inline]
    pub fn ty(&self, expr: Expr) -> &Type {
        &self.expressions[expr].ty
    }

    /// What an expression computes.
    #[inline]
    pub fn kind(&self, expr: Expr) -> &ExpressionKind {
        &self.expressions[expr].kind
    }

    /// The type of an expression that is known to be a scalar, vector or matrix.
    #[inline]
    pub fn numeric(&self, expr: Expr) -> Numeric {
        debug_assert!(self.ty(expr).numeric().is_some(), "{} is not numeric", self.ty(expr));
        self.ty(expr).numeric().unwrap_or(Numeric::FLOAT)
    }

    /// The value of a literal or a named constant.
    #[inline]
    pub fn as_constant(&self, expr: Expr) -> Option<&Constant> {
        match self.kind(expr) {
            ExpressionKind::Constant(constant) => Some(constant),
            ExpressionKind::Variable(variable) => match &self.variables[*variable].space {
                Space::Constant(constant) => Some(constant),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether it is plain to see that no number of an expression is below 0.
    pub fn is_never_negative(&self, expr: Expr) -> bool {
        use MathFunction::{Abs, Distance, Length, Max, Saturate};
        match self.kind(expr) {
            ExpressionKind::Math { function: Max, arguments } => {
                arguments.iter().any(|&argument| self.is_constant(argument, |value| value >= 0.0))
            }
            ExpressionKind::Math { function, .. } => matches!(function, Abs | Saturate | Length | Distance),
            _ => self.is_constant(expr, |value| value >= 0.0),
        }
    }

    /// Whether an expression is a constant whose numbers, as floats, all pass a test.
    pub fn is_constant(&self, expr: Expr, test: impl Fn(f32) -> bool) -> bool {
        let scalar = if let ExpressionKind::Splat(scalar) = *self.kind(expr) { scalar } else { expr };
        match self.as_constant(scalar) {
            Some(Constant::All(value)) => test(*value as f32),
            Some(Constant::Each(values)) => values.iter().all(|&value| test(value as f32)),
            None => false,
        }
    }

    /// The variable under a chain of members, indices and swizzles.
    #[inline]
    pub fn root_variable(&self, mut expr: Expr) -> Option<Handle<Variable>> {
        use ExpressionKind::{Index, Member, Swizzle, Variable};
        loop {
            match *self.kind(expr) {
                Variable(variable) => return Some(variable),
                Member { base, .. } | Index { base, .. } | Swizzle { base, .. } => expr = base,
                _ => return None,
            }
        }
    }
}

/// Named storage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub space: Space,
}

/// Where a variable lives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Space {
    /// An argument, or a local that a statement declares.
    Local,
    /// A global of one run of the program. It starts as zero.
    Private,
    /// A named value that never changes.
    Constant(Constant),
    /// An effect parameter that has no registers yet. Never in a [`Program`](super::Program).
    Parameter,
    /// Read from constant registers, laid out by [`Type::lanes`] and converted to the variable's
    /// kinds. What lies past their count reads as zero.
    Uniform { registers: Registers, majority: Majority },
    /// A sampler register.
    Sampler { slot: u8 },
    /// A `float4` from the vertex or from the stage before. It is only read.
    Input { semantic: Semantic, centroid: bool },
    /// A `float4` for the next stage, or a pixel shader's `COLOR` or `DEPTH`. It starts as
    /// (0, 0, 0, 1) and can be read back. Fog, point size and depth take x.
    Output(Semantic),
    /// `VPOS`: a `float4` whose x and y are whole numbers, counted from the top left.
    PixelPosition,
    /// `VFACE`: a `float`, 1 for a clockwise triangle and -1 for a counter-clockwise one.
    Facing,
    /// A `float4` of a texture stage's state on the device. It is only read.
    TextureStage { stage: u8, value: StageValue },
    /// A uniform that the backend supplies to code of its own making, known by the variable's name.
    External,
}

/// What a pixel shader can read of a texture stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StageValue {
    /// `BumpEnvMat00`, `01`, `10` and `11`.
    BumpMatrix,
    /// `BumpEnvLScale`, `BumpEnvLOffset`, 0 and 0.
    BumpLuminance,
    /// Its dot product with a coordinate's (y, z, w, 1) is what the stage divides that coordinate
    /// by. So it is (0, 0, 0, 1) unless the stage is projected.
    Projection,
}

impl StageValue {
    /// How many texture stages there are.
    pub const STAGES: u8 = crate::states::TEXTURE_STAGES as u8;
}

/// Which way an argument's value is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Direction {
    In,
    /// Starts as zero.
    Out,
    InOut,
}

/// An argument as its function sees it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Argument {
    pub variable: Handle<Variable>,
    pub direction: Direction,
}

/// A function. In a [`Program`](super::Program), its arguments and result hold only numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Function {
    pub name: Name,
    pub arguments: Vec<Argument>,
    /// `None` for `void`. If there is one, every path ends in a `Return`.
    pub result: Option<Type>,
    pub body: Block,
}
