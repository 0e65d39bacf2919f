//! The IR's operators and functions, in the few operations that formulas have.

use std::f64::consts::{E, LN_2};

use fx_parser::ir::{BinaryOp, MathFunction, ScalarKind};

use super::formula::Operation::{self, *};
use super::formula::{Numbers, Steps};

pub(super) fn dot(steps: &mut Steps, left: &[usize], right: &[usize]) -> usize {
    let products: Numbers = left.iter().zip(right).map(|(&a, &b)| steps.apply(Multiply, &[a, b])).collect();
    products[1..].iter().fold(products[0], |sum, &product| steps.apply(Add, &[sum, product]))
}

/// Applies each operation in turn, with its constant as the second operand if it has one.
fn chain(steps: &mut Steps, first: usize, operations: &[(Operation, Option<f64>)]) -> usize {
    operations.iter().fold(first, |a, &(op, b)| match b {
        Some(b) => steps.with(op, a, b),
        None => steps.apply(op, &[a]),
    })
}

pub(super) fn binary(steps: &mut Steps, op: BinaryOp, kind: ScalarKind, a: usize, b: usize) -> usize {
    const NOT: &[(Operation, Option<f64>)] = &[(Equal, Some(0.0))];
    let (op, of, after): (_, _, &[_]) = match op {
        BinaryOp::Add => (Add, [a, b], &[]),
        BinaryOp::Subtract => (Subtract, [a, b], &[]),
        BinaryOp::Multiply | BinaryOp::And => (Multiply, [a, b], &[]),
        BinaryOp::Divide if kind == ScalarKind::Int => (Divide, [a, b], &[(Trunc, None)]),
        BinaryOp::Divide => (Divide, [a, b], &[]),
        BinaryOp::Remainder => (Remainder, [a, b], &[]),
        BinaryOp::Less => (Less, [a, b], &[]),
        BinaryOp::Greater => (Less, [b, a], &[]),
        BinaryOp::LessEqual => (Less, [b, a], NOT),
        BinaryOp::GreaterEqual => (Less, [a, b], NOT),
        BinaryOp::Equal => (Equal, [a, b], &[]),
        BinaryOp::NotEqual => (Equal, [a, b], NOT),
        BinaryOp::Or => (Max, [a, b], &[]),
        BinaryOp::BitAnd => (And, [a, b], &[]),
        BinaryOp::BitOr => (Or, [a, b], &[]),
        BinaryOp::BitXor => (Subtract, [Or, And].map(|op| steps.apply(op, &[a, b])), &[]),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            let base = steps.number(if op == BinaryOp::ShiftLeft { 2.0 } else { 0.5 });
            (Multiply, [a, steps.apply(Pow, &[base, b])], &[(Floor, None)])
        }
    };
    let first = steps.apply(op, &of);
    chain(steps, first, after)
}

/// One number of a function's result. `own` holds that same number of each argument.
pub(super) fn math(
    steps: &mut Steps,
    function: MathFunction,
    values: &[Numbers],
    own: &[usize],
    lane: usize,
) -> Option<usize> {
    use MathFunction as F;
    let a = own[0];
    let (first, after): (_, &[_]) = match function {
        F::Abs => (a, &[(Abs, None)]),
        F::Floor => (a, &[(Floor, None)]),
        F::Trunc => (a, &[(Trunc, None)]),
        F::Sin => (a, &[(Sin, None)]),
        F::Cos => (a, &[(Cos, None)]),
        F::Atan => (a, &[(Atan2, Some(1.0))]),
        F::Ceil => (a, &[(Multiply, Some(-1.0)), (Floor, None), (Multiply, Some(-1.0))]),
        F::Round => (a, &[(Add, Some(0.5)), (Floor, None)]),
        F::Saturate => (a, &[(Max, Some(0.0)), (Min, Some(1.0))]),
        F::Sqrt => (a, &[(Abs, None), (Pow, Some(0.5))]),
        F::Rsqrt => (a, &[(Abs, None), (Pow, Some(-0.5))]),
        F::Log2 => (a, &[(Abs, None), (Log2, None)]),
        F::Log => (a, &[(Abs, None), (Log2, None), (Multiply, Some(LN_2))]),
        F::Degrees => (steps.with(Multiply, a, 1_f64.to_degrees()), &[]),
        F::Radians => (steps.with(Multiply, a, 1_f64.to_radians()), &[]),
        F::Min => (steps.apply(Min, own), &[]),
        F::Max => (steps.apply(Max, own), &[]),
        F::Atan2 => (steps.apply(Atan2, own), &[]),
        F::Step => (steps.apply(Less, &[own[1], a]), &[(Equal, Some(0.0))]),
        F::Dot => (dot(steps, &values[0], &values[1]), &[]),
        F::Length => (dot(steps, &values[0], &values[0]), &[(Pow, Some(0.5))]),
        F::Any => (dot(steps, &values[0], &values[0]), &[(Min, Some(1.0))]),
        F::All => (values[0].iter().fold(a, |all, &each| steps.apply(Min, &[all, each])), &[]),
        F::Distance => {
            let apart: Numbers =
                values[0].iter().zip(&values[1]).map(|(&a, &b)| steps.apply(Subtract, &[a, b])).collect();
            (dot(steps, &apart, &apart), &[(Pow, Some(0.5))])
        }
        _ => {
            let (op, of) = match function {
                F::Sign => (Divide, [a, steps.apply(Abs, &[a])]),
                F::Frac => (Subtract, [a, steps.apply(Floor, &[a])]),
                F::Clamp => (Min, [steps.apply(Max, &own[..2]), own[2]]),
                F::Pow => (Pow, [steps.apply(Abs, &[a]), own[1]]),
                F::Exp => (Pow, [steps.number(E), a]),
                F::Exp2 => (Pow, [steps.number(2.0), a]),
                F::Tan => (Divide, [Sin, Cos].map(|op| steps.apply(op, &[a]))),
                F::Normalize => (Divide, [a, math(steps, F::Length, values, own, lane)?]),
                F::Asin | F::Acos => {
                    let rest = [(Pow, Some(2.0)), (Multiply, Some(-1.0)), (Add, Some(1.0)), (Pow, Some(0.5))];
                    let other = chain(steps, a, &rest);
                    (Atan2, if function == F::Asin { [a, other] } else { [other, a] })
                }
                F::Lerp => {
                    let span = steps.apply(Subtract, &[own[1], a]);
                    (Add, [a, steps.apply(Multiply, &[span, own[2]])])
                }
                F::Cross => {
                    let term = |[i, j]: [usize; 2]| {
                        steps.apply(Multiply, &[values[0][(lane + i) % 3], values[1][(lane + j) % 3]])
                    };
                    (Subtract, [[1, 2], [2, 1]].map(term))
                }
                _ => return None,
            };
            (steps.apply(op, &of), &[])
        }
    };
    Some(chain(steps, first, after))
}
