//! A quick test that spares most pixel shaders the analyses of their control flow.

use super::{has_gradients, is_gradient};
use crate::ir::{BinaryOp, Expr, ExpressionKind, Function, Handle, Module, Statement};

/// What may take a derivative, as bits: one for the operations that do, and the rest shared out among functions.
type Suspects = u64;
const OPERATION: Suspects = 1;

fn suspect(function: Handle<Function>) -> Suspects {
    2 << (function.index() % 63)
}

/// Whether pixels could go different ways around a derivative. It may say yes where they cannot.
pub(super) fn can_part(module: &Module) -> bool {
    if !has_gradients(module) {
        return false;
    }
    let mut within: Vec<Suspects> = Vec::with_capacity(module.expressions.len());
    let mut at_risk = 0;
    for expression in module.expressions.as_slice() {
        let mut found = match expression.kind {
            ExpressionKind::Call { function, .. } => suspect(function),
            ref kind => Suspects::from(is_gradient(kind)),
        };
        expression.kind.for_each_operand(|operand| found |= within[operand.index()]);
        within.push(found);
        if let Some((_, lazy)) = lazy_operands(module, &expression.kind) {
            at_risk |= within[lazy[0].index()] | within[lazy[1].index()];
        }
    }
    let mut guilty = OPERATION;
    for (handle, function) in module.functions.iter() {
        let (mut all, mut has_returned) = (0, false);
        for outer in &function.body {
            let is_compound = outer.blocks().next().is_some();
            outer.walk(&mut |inner| {
                let mut found =
                    if let Statement::Call { function, .. } = *inner { suspect(function) } else { 0 };
                inner.for_each_expression(|expr| found |= within[expr.index()]);
                all |= found;
                has_returned |= is_compound && matches!(inner, Statement::Return(_));
                match inner {
                    Statement::Discard => at_risk |= OPERATION,
                    _ if is_compound || has_returned => at_risk |= found,
                    _ => {}
                }
            });
        }
        guilty |= if all & guilty == 0 { 0 } else { suspect(handle) };
    }
    at_risk & guilty != 0
}

/// The test of `?:`, `&&` or `||`, and the operands that GLSL computes only where that asks for them.
pub(in crate::passes) fn lazy_operands(module: &Module, kind: &ExpressionKind) -> Option<(Expr, [Expr; 2])> {
    let is_one = |test| {
        module.numeric(test).shape.components() == 1 || matches!(module.kind(test), ExpressionKind::Splat(_))
    };
    match *kind {
        ExpressionKind::Select { condition, accept, reject } if is_one(condition) => {
            Some((condition, [accept, reject]))
        }
        ExpressionKind::Binary { op: BinaryOp::And | BinaryOp::Or, left, right } if is_one(left) => {
            Some((left, [right; 2]))
        }
        _ => None,
    }
}
