//! Single operations on known numbers, for those who fold them without a program.

pub(crate) use super::operation::binary;
use crate::ir::{MathFunction, Numeric};

/// A function that gives one number, whose first argument has `len`.
pub(crate) fn math(function: MathFunction, len: usize, operands: &[f64]) -> f64 {
    let mut result = [0.0];
    super::math::apply(function, Numeric::floats(len as u8).shape, operands, &mut result);
    result[0]
}
