//! Division and remainders of floats, as the cards did them.
//!
//! On a card `x / 0` is `x` times infinity, and zero times infinity is zero. Anywhere else that is NaN, so a
//! divisor is kept from zero instead. `fmod` is a fraction times the divisor, which is 0 for a divisor of 0.

use rustc_hash::FxHashMap;

use super::Context;
use crate::ir::{
    BinaryOp, Expr, Expression, ExpressionKind, Function, Handle, MathFunction, Module, Numeric, Program,
    ScalarKind, Statement, UnaryOp,
};

pub(super) fn run(program: &mut Program, _: &mut Context<'_>) {
    let module = &mut program.module;
    let Some((first, _)) = module.expressions.iter().find(|(_, it)| needs_change(module, it)) else { return };
    let mut remainders = FxHashMap::default();
    module.rebuild_from(first, |module, _, expression| match expression.kind {
        ExpressionKind::Binary { op, left, right } if needs_change(module, &expression) => {
            if op == BinaryOp::Divide {
                let right = non_zero(module, right);
                return module.add(ExpressionKind::Binary { op, left, right }, expression.ty);
            }
            let ty = Numeric::floats(module.numeric(left).shape.columns());
            let function = *remainders.entry(ty).or_insert_with(|| remainder(module, ty));
            module.add(ExpressionKind::Call { function, arguments: vec![left, right] }, expression.ty)
        }
        _ => module.expressions.push(expression),
    });
    program.entry = module.put_functions_first(remainders.len(), program.entry);
}

fn needs_change(module: &Module, expression: &Expression) -> bool {
    match expression.kind {
        ExpressionKind::Binary { op: op @ (BinaryOp::Divide | BinaryOp::Remainder), right, .. } => {
            module.numeric(right).kind() == ScalarKind::Float
                && (op == BinaryOp::Remainder || !is_safe(module, right))
        }
        _ => false,
    }
}

fn is_safe(module: &Module, divisor: Expr) -> bool {
    match *module.kind(divisor) {
        ExpressionKind::Splat(scalar) => is_safe(module, scalar),
        ExpressionKind::Math { function, .. } => function == MathFunction::NonZero,
        _ => module.is_constant(divisor, f32::is_normal),
    }
}

fn non_zero(module: &mut Module, divisor: Expr) -> Expr {
    let shape = module.numeric(divisor).shape;
    let ExpressionKind::Splat(scalar) = *module.kind(divisor) else {
        return module.math(MathFunction::NonZero, [divisor]);
    };
    let scalar = module.math(MathFunction::NonZero, [scalar]);
    module.splat(scalar, shape)
}

fn remainder(module: &mut Module, ty: Numeric) -> Handle<Function> {
    module.add_function(&format!("fmod_{ty}"), [("x", ty), ("y", ty)], |module, [x, y], body| {
        let divisor = non_zero(module, y);
        let quotient = module.binary(BinaryOp::Divide, x, divisor);
        let quotient = module.keep("quotient", quotient, body);
        let magnitude = module.math(MathFunction::Abs, [quotient]);
        let fraction = module.math(MathFunction::Frac, [magnitude]);
        let fraction = module.keep("fraction", fraction, body);
        let (zero, negative) = (module.filled(0.0, ty), module.unary(UnaryOp::Negate, fraction));
        let is_positive = module.binary(BinaryOp::GreaterEqual, quotient, zero);
        let signed = module.select(is_positive, fraction, negative);
        body.push(Statement::Return(Some(module.binary(BinaryOp::Multiply, signed, y))));
    })
}
