//! The operations of a graph, and what each gives for known numbers.

use super::LoopId;
use crate::back::eval::scalar;
use crate::ir::{BinaryOp, Handle, MathFunction, SamplerDimension, Scalar, Variable};

/// An operation that gives one number. A truth is 0 or 1. Those that a [`MathFunction`] or a [`BinaryOp`]
/// also names mean what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Op {
    /// The bits of an `f64` that is not negative.
    Number(u64),
    /// One number, in storage order, of a variable that is only read.
    Variable {
        variable: Handle<Variable>,
        at: u32,
    },
    Add,
    Multiply,
    Divide,
    IntDivide,
    Remainder,
    /// A bitwise operator.
    Bits(BinaryOp),
    NonZero,
    Abs,
    Min,
    Max,
    Saturate,
    Floor,
    Trunc,
    /// Rounds an input that is declared as an int, which a card takes to be whole already.
    Whole,
    Frac,
    Sqrt,
    Rsqrt,
    Exp2,
    Log2,
    Pow,
    Sin,
    Cos,
    Asin,
    Acos,
    Atan2,
    /// Of two vectors, one after the other.
    Dot,
    Noise,
    IsNan,
    IsInfinite,
    Ddx,
    Ddy,
    Less,
    Equal,
    Not,
    And,
    Or,
    /// The second operand where the first is true, else the third.
    Select,
    /// No number itself, but what a `Pick` chooses from.
    List,
    /// Takes a whole index and a `List`. Out of range it gives some number.
    Pick,
    /// No number itself, but the four that `Channel`s take. Its operands are the coordinates, and then
    /// what the lookup takes.
    Sample {
        slot: u8,
        dimension: Option<SamplerDimension>,
        lookup: Lookup,
    },
    Channel(u8),
    /// What a loop's cell holds at the start of a round.
    During(LoopId, u32),
    /// What it holds when the loop has ended.
    After(LoopId, u32),
}

/// How a texture read finds its place and its mip level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    /// Takes nothing more.
    Plain,
    /// Takes a divisor.
    Projected,
    /// Takes a bias.
    Bias,
    /// Takes a level.
    Level,
    /// Takes two derivatives, each as long as the coordinates.
    Gradient,
}

impl Op {
    /// Whether it needs the neighbouring pixels.
    pub fn is_gradient(self) -> bool {
        use Lookup::{Bias, Plain, Projected};
        matches!(self, Self::Ddx | Self::Ddy | Self::Sample { lookup: Plain | Projected | Bias, .. })
    }

    pub(super) fn commutes(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Multiply | Self::Min | Self::Max | Self::Equal | Self::And | Self::Or
        )
    }

    /// What it gives for these numbers, as the evaluator does, if they are all that it depends on.
    pub(super) fn fold(self, operands: &[f64]) -> Option<f64> {
        let (&a, &b) = (operands.first()?, operands.last()?);
        let binary = |op, result| Some(scalar::binary(op, result, a, b));
        let function = match self {
            Self::Add => return Some(a + b),
            Self::Multiply => return Some(if a == 0.0 || b == 0.0 { 0.0 } else { a * b }),
            Self::Divide => return binary(BinaryOp::Divide, Scalar::Float),
            Self::IntDivide => return binary(BinaryOp::Divide, Scalar::Int),
            Self::Remainder => return binary(BinaryOp::Remainder, Scalar::Float),
            Self::Bits(op) => return binary(op, Scalar::Int),
            Self::Less => return Some((a < b).into()),
            Self::Equal => return Some((a == b).into()),
            Self::Not => return Some(1.0 - a),
            Self::And | Self::Min => return Some(a.min(b)),
            Self::Or | Self::Max => return Some(a.max(b)),
            Self::Select => return Some(if a == 0.0 { b } else { operands[1] }),
            Self::Dot => return Some(scalar::math(MathFunction::Dot, operands.len() / 2, operands)),
            Self::Noise => return Some(scalar::math(MathFunction::Noise, operands.len(), operands)),
            Self::Ddx | Self::Ddy => return Some(0.0),
            Self::NonZero => MathFunction::NonZero,
            Self::Abs => MathFunction::Abs,
            Self::Saturate => MathFunction::Saturate,
            Self::Floor => MathFunction::Floor,
            Self::Trunc => MathFunction::Trunc,
            Self::Whole => MathFunction::Round,
            Self::Frac => MathFunction::Frac,
            Self::Sqrt => MathFunction::Sqrt,
            Self::Rsqrt => MathFunction::Rsqrt,
            Self::Exp2 => MathFunction::Exp2,
            Self::Log2 => MathFunction::Log2,
            Self::Pow => MathFunction::Pow,
            Self::Sin => MathFunction::Sin,
            Self::Cos => MathFunction::Cos,
            Self::Asin => MathFunction::Asin,
            Self::Acos => MathFunction::Acos,
            Self::Atan2 => MathFunction::Atan2,
            Self::IsNan => MathFunction::IsNan,
            Self::IsInfinite => MathFunction::IsInfinite,
            _ => return None,
        };
        Some(scalar::math(function, 1, operands))
    }
}
