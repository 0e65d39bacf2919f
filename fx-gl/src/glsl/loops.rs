//! What the shape of a loop allows it to be written as.

use fx_parser::ir::{BinaryOp, Expr, ExpressionKind, Handle, Loop, Module, Numeric, Statement, Variable};

use super::types::is_scalar;

/// Whether the step fits in the head of a `for`.
pub(super) fn is_for(repeat: &Loop) -> bool {
    let fits =
        |step: &Statement| matches!(step, Statement::Store { .. } | Statement::Call { result: None, .. });
    repeat.until.is_none() && !repeat.step.is_empty() && repeat.step.iter().all(fits)
}

/// Whether a loop's body has a `continue` of that loop.
pub(super) fn continues(body: &[Statement]) -> bool {
    body.iter().any(|statement| match statement {
        Statement::If { accept, reject, .. } => continues(accept) || continues(reject),
        other => *other == Statement::Continue,
    })
}

/// Calls `visit` for each time that a block reads or writes a variable.
fn for_each_mention(module: &Module, block: &[Statement], visit: &mut impl FnMut(Handle<Variable>)) {
    fn within(module: &Module, expr: Expr, visit: &mut impl FnMut(Handle<Variable>)) {
        match module.kind(expr) {
            &ExpressionKind::Variable(variable) => visit(variable),
            kind => kind.for_each_operand(|operand| within(module, operand, visit)),
        }
    }
    for statement in block {
        statement.walk(&mut |inner| inner.for_each_expression(|expr| within(module, expr, visit)));
    }
}

/// How many times a block reads or writes a variable.
pub(super) fn count_mentions(module: &Module, block: &[Statement], variable: Handle<Variable>) -> usize {
    let mut count = 0;
    for_each_mention(module, block, &mut |other| count += usize::from(other == variable));
    count
}

/// The same for each variable, in all the functions.
pub(super) fn count_all_mentions(module: &Module) -> Vec<usize> {
    let mut counts = vec![0; module.variables.len()];
    for function in module.functions.as_slice() {
        for_each_mention(module, &function.body, &mut |variable| counts[variable.index()] += 1);
    }
    counts
}

/// Whether a block reads or writes a variable.
pub(crate) fn mentions(module: &Module, block: &[Statement], variable: Handle<Variable>) -> bool {
    block.chunks(1).any(|statement| count_mentions(module, statement, variable) > 0)
}

/// The variable, first value and step of `for (i = a; ..; i += c)`, if the body leaves it alone.
fn steady_counter(module: &Module, start: &Statement, repeat: &Loop) -> Option<(Handle<Variable>, f64, f64)> {
    let (&Statement::Declare { variable, value }, &[Statement::Store { place, value: next }]) =
        (start, &repeat.step[..])
    else {
        return None;
    };
    let is_counter = |expr| module.root_variable(expr) == Some(variable);
    let number = |expr| module.as_constant(expr).map(|constant| constant.get(0));
    let ExpressionKind::Binary { op: BinaryOp::Add, left, right } = *module.kind(next) else { return None };
    let mut sound = is_counter(place) && is_counter(left) && is_scalar(&module.variables[variable].ty);
    for statement in &repeat.body {
        statement.walk(&mut |inner| match inner {
            &Statement::Store { place, .. } => sound &= !is_counter(place),
            Statement::Call { arguments, .. } => sound &= !arguments.iter().copied().any(is_counter),
            _ => {}
        });
    }
    sound.then_some((variable, number(value?)?, number(right)?))
}

/// Whether the variable that `start` declares is an int that tells how many rounds have run.
pub(super) fn counts_rounds(module: &Module, start: &Statement, repeat: &Loop) -> bool {
    steady_counter(module, start, repeat).is_some_and(|(variable, first, step)| {
        (first, step) == (0.0, 1.0) && module.variables[variable].ty == Numeric::INT.into()
    })
}

/// The variable of such a loop and a bound on it, if it counts up from 0 or more.
pub(super) fn counter(module: &Module, start: &Statement, repeat: &Loop) -> Option<(Handle<Variable>, f64)> {
    let (variable, first, step) = steady_counter(module, start, repeat)?;
    let tested = repeat.condition.and_then(|condition| match *module.kind(condition) {
        ExpressionKind::Binary { op, left, right } if module.root_variable(left) == Some(variable) => {
            let end = module.as_constant(right)?.get(0);
            [(BinaryOp::Less, end - 1.0), (BinaryOp::LessEqual, end)]
                .into_iter()
                .find(|it| it.0 == op)
                .map(|it| it.1)
        }
        _ => None,
    });
    let greatest = tested.or(repeat.limit.map(|limit| first + step * (f64::from(limit) - 1.0)))?;
    (first >= 0.0 && step >= 0.0 && greatest + step <= f64::from(i32::MAX)).then_some((variable, greatest))
}
