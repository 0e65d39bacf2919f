//! On a card, a pixel that `clip` has dropped goes on running, so its neighbours' derivatives stay right.
//! Where that matters, a discard becomes a flag, which is tested when all else is done.

use super::analysis::{Effects, RETURN, edit_bodies, has_gradients, jumps};
use super::{Context, flatten_branches};
use crate::ir::{Block, Function, Hint, Module, Numeric, Program, Space, Statement};

pub(super) fn run(program: &mut Program, Context { facts, .. }: &mut Context<'_>) {
    let module = &mut program.module;
    let mut discards = false;
    module.for_each_statement(|statement| discards |= matches!(statement, Statement::Discard));
    if !discards || !has_gradients(module) {
        return;
    }
    let effects = facts.effects(module);
    let is_followed = |function: &Function| is_followed(module, effects, &function.body, &mut false);
    // Flattening runs code that a pixel would have passed over, and a discard cannot be undone.
    if !module.functions.as_slice().iter().any(is_followed) && !flatten_branches::is_needed(module, facts) {
        return;
    }
    facts.forget();
    let flag = module.add_variable("clipped", Numeric::BOOL, Space::Private);
    let (flag, yes) = (module.load(flag), module.filled(1.0, Numeric::BOOL));
    let mut defer = |statement: &mut Statement| {
        if matches!(statement, Statement::Discard) {
            *statement = Statement::Store { place: flag, value: yes };
        }
    };
    edit_bodies(program, |_, _, body| body.iter_mut().for_each(|statement| statement.walk_mut(&mut defer)));

    let functions = &mut program.module.functions;
    let entry = &mut functions[program.entry];
    entry.body.pop_if(|last| *last == RETURN);
    // No `return` may pass over the test.
    if jumps(&entry.body, &RETURN) {
        let body = vec![Statement::Call { function: program.entry, arguments: Vec::new(), result: None }];
        let outer = Function { name: entry.name.clone(), arguments: Vec::new(), result: None, body };
        program.entry = functions.push(outer);
    }
    let test = Statement::If {
        condition: flag,
        accept: vec![Statement::Discard],
        reject: Block::new(),
        hint: Hint::None,
    };
    functions[program.entry].body.push(test);
}

/// Whether a derivative can be taken after a discard. `discarded` tells whether one can have come before.
fn is_followed(module: &Module, effects: &Effects, block: &[Statement], discarded: &mut bool) -> bool {
    block.iter().any(|statement| {
        let is_loop = matches!(statement, Statement::Loop(_));
        let own = match statement {
            Statement::Loop(_) => effects.of_statement(module, statement),
            // An expression cannot discard, and its derivatives matter only after a discard.
            Statement::Declare { .. } | Statement::Store { .. } if !*discarded => return false,
            _ => effects.of_head(module, statement),
        };
        let before = *discarded;
        *discarded |= own.discards;
        let mut is_followed_in = |side: &Block| {
            let mut after = before;
            let found = is_followed(module, effects, side, &mut after);
            *discarded |= after;
            found
        };
        own.has_gradient && (before || is_loop && own.discards)
            || !is_loop && statement.blocks().any(&mut is_followed_in)
    })
}
