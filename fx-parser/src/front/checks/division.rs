//! Division by a constant zero.

use crate::diagnostic::{Code, Report};
use crate::front::link::Unit;
use crate::front::source::Span;
use crate::ir::{BinaryOp, Constant, Expr, ExpressionKind, Scalar, ScalarKind};

/// The division by zero, if any, that is lost when a constant expression is folded.
pub(crate) fn zero_division(unit: &Unit, constant: Expr) -> Option<Expr> {
    let module = &unit.module;
    let is_zero = |divisor| match unit.folder.fold(module, divisor) {
        Some(Constant::All(value)) => value == 0.0,
        Some(Constant::Each(values)) => values.contains(&0.0),
        None => false,
    };
    let mut found = None;
    module.for_each_part(constant, |part| match *module.kind(part) {
        ExpressionKind::Binary { op: BinaryOp::Divide | BinaryOp::Remainder, right, .. }
            if is_zero(right) =>
        {
            found = found.or(Some(part));
            false
        }
        // It may guard the division.
        ExpressionKind::Select { .. } => false,
        _ => true,
    });
    found
}

pub(crate) fn warn_of_zero_divisor(report: &mut Report, span: Span, scalar: Scalar) {
    let code = match (scalar, scalar.kind()) {
        (_, ScalarKind::Float) => Code::FloatDivisionByZero,
        (Scalar::Uint, _) => Code::UintDivisionByZero,
        _ => Code::IntDivisionByZero,
    };
    report.coded(code, span, "this divides by zero");
}
