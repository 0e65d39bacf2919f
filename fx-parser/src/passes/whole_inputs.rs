//! Microsoft's compiler takes a vertex element that is declared as an int to be whole already. It is most often an
//! index, which `mova` rounds to the nearest, and not toward zero.

use super::Context;
use crate::ir::{Expr, Expression, ExpressionKind, MathFunction, Module, Program, ScalarKind, Space};

pub(super) fn run(program: &mut Program, _: &mut Context<'_>) {
    let module = &mut program.module;
    if module.expressions.as_slice().iter().any(|expression| cut_input(module, expression).is_some()) {
        module.rebuild(|module, _, expression| match cut_input(module, &expression) {
            Some(input) => {
                let rounded = module.math(MathFunction::Round, [input]);
                module.add(ExpressionKind::Convert(rounded), expression.ty)
            }
            None => module.expressions.push(expression),
        });
    }
}

/// Only the entry reads an input itself, to give it the type that the author declared.
fn cut_input(module: &Module, expression: &Expression) -> Option<Expr> {
    let ExpressionKind::Convert(value) = expression.kind else { return None };
    let is_input = matches!(module.variables[module.root_variable(value)?].space, Space::Input { .. });
    (is_input && expression.ty.numeric()?.kind() == ScalarKind::Int).then_some(value)
}
