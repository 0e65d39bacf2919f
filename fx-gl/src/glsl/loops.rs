//! What the shape of a loop allows it to be written as.

use fx_parser::ir::{BinaryOp, Expr, ExpressionKind, Handle, Loop, Module, Statement, Variable};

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

/// The variable of `for (i = a; i < b; i += c)` and a bound on it, if it counts up from 0 or more
/// and the body leaves it alone.
pub(super) fn counter(module: &Module, start: &Statement, repeat: &Loop) -> Option<(Handle<Variable>, f64)> {
    let (&Statement::Declare { variable, value }, &[Statement::Store { place, value: next }]) =
        (start, &repeat.step[..])
    else {
        return None;
    };
    let is_counter = |expr| module.root_variable(expr) == Some(variable);
    let number = |expr| module.as_constant(expr).map(|constant| constant.get(0));
    let operation = |expr| match *module.kind(expr) {
        ExpressionKind::Binary { op, left, right } if is_counter(left) => Some((op, number(right)?)),
        _ => None,
    };
    let greatest = match operation(repeat.condition?)? {
        (BinaryOp::Less, end) => end - 1.0,
        (BinaryOp::LessEqual, last) => last,
        _ => return None,
    };
    let (op, step) = operation(next)?;
    let stays_in_range = step >= 0.0 && greatest + step <= f64::from(i32::MAX);
    let mut sound = is_counter(place) && op == BinaryOp::Add && stays_in_range && number(value?)? >= 0.0;
    for statement in &repeat.body {
        statement.walk(&mut |inner| match inner {
            &Statement::Store { place, .. } => sound &= !is_counter(place),
            Statement::Call { arguments, .. } => sound &= !arguments.iter().copied().any(is_counter),
            _ => {}
        });
    }
    sound.then_some((variable, greatest))
}
