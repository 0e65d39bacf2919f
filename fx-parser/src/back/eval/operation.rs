//! Operators on scalars, vectors and matrices.

use super::math;
use crate::ir::{BinaryOp, Expr, ExpressionKind, Module, Scalar, ScalarKind, UnaryOp};

/// Computes an operation from the numbers of all its operands, which lie one after another.
pub(super) fn apply(module: &Module, expr: Expr, operands: &[f64], result: &mut [f64]) {
    let ty = module.numeric(expr);
    let len = result.len();
    match *module.kind(expr) {
        ExpressionKind::Swizzle { pattern, .. } => {
            fill(result, |index| operands[usize::from(pattern.components()[index])]);
        }
        ExpressionKind::Splat(_) => result.fill(operands[0]),
        ExpressionKind::Convert(value) => {
            let from = usize::from(module.numeric(value).shape.columns());
            let to = usize::from(ty.shape.columns());
            fill(result, |index| ty.kind().convert(operands[index / to * from + index % to]));
        }
        ExpressionKind::Unary { op: UnaryOp::Negate, .. } => {
            fill(result, |index| ty.kind().convert(-operands[index]));
        }
        ExpressionKind::Unary { op: UnaryOp::Not, .. } => fill(result, |index| truth(operands[index] == 0.0)),
        ExpressionKind::Binary { op, .. } => {
            fill(result, |index| binary(op, ty.scalar, operands[index], operands[len + index]));
        }
        ExpressionKind::Select { .. } => {
            fill(result, |index| operands[index + if operands[index] != 0.0 { len } else { 2 * len }]);
        }
        ExpressionKind::Math { function, ref arguments } => {
            math::apply(function, module.numeric(arguments[0]).shape, operands, result);
        }
        // The machine computes the rest, which need more than their operands' numbers.
        _ => {}
    }
}

pub(super) fn fill(result: &mut [f64], component: impl Fn(usize) -> f64) {
    result.iter_mut().enumerate().for_each(|(index, slot)| *slot = component(index));
}

pub(super) fn truth(value: bool) -> f64 {
    u8::from(value).into()
}

/// A product with a reciprocal, in which zero times anything is zero.
pub(super) fn divide(left: f64, right: f64) -> f64 {
    if left == 0.0 || right.is_infinite() { 0.0 } else { left / right }
}

pub(crate) fn binary(op: BinaryOp, result: Scalar, left: f64, right: f64) -> f64 {
    let bits = |value| ScalarKind::Int.to_bits(value);
    let number = |bits: u32| if result == Scalar::Uint { f64::from(bits) } else { f64::from(bits as i32) };
    result.kind().convert(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide if right == 0.0 && result.kind() == ScalarKind::Int => 0.0,
        BinaryOp::Divide => divide(left, right),
        // Shaders compute it as a fraction times the divisor.
        BinaryOp::Remainder if right == 0.0 => 0.0,
        BinaryOp::Remainder => left % right,
        BinaryOp::Less => truth(left < right),
        BinaryOp::LessEqual => truth(left <= right),
        BinaryOp::Greater => truth(left > right),
        BinaryOp::GreaterEqual => truth(left >= right),
        BinaryOp::Equal => truth(left == right),
        BinaryOp::NotEqual => truth(left != right),
        BinaryOp::And => truth(left != 0.0 && right != 0.0),
        BinaryOp::Or => truth(left != 0.0 || right != 0.0),
        BinaryOp::BitAnd => number(bits(left) & bits(right)),
        BinaryOp::BitOr => number(bits(left) | bits(right)),
        BinaryOp::BitXor => number(bits(left) ^ bits(right)),
        BinaryOp::ShiftLeft => number(bits(left).wrapping_shl(bits(right))),
        BinaryOp::ShiftRight if result == Scalar::Uint => number(bits(left).wrapping_shr(bits(right))),
        BinaryOp::ShiftRight => (bits(left) as i32).wrapping_shr(bits(right)).into(),
    })
}
