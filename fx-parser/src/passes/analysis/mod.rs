//! What several passes need to know of a program.

mod counter;
mod dependence;
mod effects;
mod facts;
mod parting;

pub(super) use counter::{Counter, conjuncts};
pub(super) use dependence::Dependences;
pub(super) use effects::{Effects, Variables, has_gradients, is_gradient};
pub(super) use facts::Facts;
pub(super) use parting::lazy_operands;

use crate::ir::{Block, Loop, Module, Program, Statement};

/// Stands for any `return`.
pub(super) const RETURN: Statement = Statement::Return(None);

/// Whether a statement is a jump of the same kind as another.
pub(super) fn is_jump(statement: &Statement, jump: &Statement) -> bool {
    std::mem::discriminant(statement) == std::mem::discriminant(jump)
}

/// Whether a statement can be left by a jump of one kind.
pub(super) fn leaves(statement: &Statement, jump: &Statement) -> bool {
    match statement {
        Statement::If { accept, reject, .. } => jumps(accept, jump) || jumps(reject, jump),
        Statement::Loop(repeat) => *jump == RETURN && jumps(&repeat.body, jump),
        _ => is_jump(statement, jump),
    }
}

/// The same of a block.
pub(super) fn jumps(block: &[Statement], jump: &Statement) -> bool {
    block.iter().any(|statement| leaves(statement, jump))
}

/// That is how a `switch` is lowered.
pub(super) fn runs_once(module: &Module, repeat: &Loop) -> bool {
    repeat.until.is_some_and(|until| module.is_constant(until, |truth| truth != 0.0))
}

/// Lets `edit` change each function's body, those that are called first. It is given the function's position.
pub(super) fn edit_bodies(program: &mut Program, mut edit: impl FnMut(&mut Module, usize, &mut Block)) {
    let module = &mut program.module;
    for at in 0..module.functions.len() {
        let mut body = std::mem::take(&mut module.functions.as_mut_slice()[at].body);
        edit(module, at, &mut body);
        module.functions.as_mut_slice()[at].body = body;
    }
}
