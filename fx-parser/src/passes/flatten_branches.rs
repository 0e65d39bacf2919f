//! Has every pixel run the code that leads to a derivative, as Direct3D 9's flattened branches did.
//!
//! Both sides of such a branch run, and the variables of the side that was not taken are put back. A jump that
//! would part the pixels notes what the variables hold instead, and that is put back where it would have landed.

use super::Context;
use super::analysis::{
    Counter, Dependences, Effects, Facts, RETURN, Variables, conjuncts, edit_bodies, is_jump, jumps, leaves,
    runs_once,
};
use crate::ir::{
    BinaryOp, Block, Direction, Expr, Hint, Loop, Module, Numeric, Program, Space, Statement, UnaryOp,
};

pub(super) fn run(program: &mut Program, Context { facts, .. }: &mut Context<'_>) {
    let module = &program.module;
    if !facts.can_part(module) {
        return;
    }
    let flattener = Flattener::new(module, facts);
    edit_bodies(program, |module, function, body| {
        if flattener.must_note(module, body, &RETURN) {
            flattener.note_returns(module, function, body);
        }
        flattener.block(module, body);
    });
    facts.forget();
}

/// Whether [`run`] would change anything.
pub(super) fn is_needed(module: &Module, facts: &Facts) -> bool {
    let flattener = Flattener::new(module, facts);
    let mut found = module
        .functions
        .as_slice()
        .iter()
        .any(|function| flattener.must_note(module, &function.body, &RETURN));
    module.for_each_statement(|statement| found = found || flattener.must_flatten(module, statement));
    found
}

struct Flattener<'a> {
    effects: &'a Effects,
    dependences: &'a Dependences,
}

/// Variables, each with a copy of it.
struct Copies(Vec<(Expr, Expr)>);

impl Copies {
    /// Declares the copies, which start with the variables' present values.
    fn declare(module: &mut Module, variables: &Variables, suffix: &str, block: &mut Block) -> Self {
        let copy = |&variable| {
            let original = module.load(variable);
            (original, module.keep(&format!("{}_{suffix}", module.variables[variable].name), original, block))
        };
        Self(variables.iter().map(copy).collect())
    }

    fn save(&self) -> Block {
        self.0.iter().map(|&(value, place)| Statement::Store { place, value }).collect()
    }

    fn restore(&self) -> Block {
        self.0.iter().map(|&(place, value)| Statement::Store { place, value }).collect()
    }
}

/// What takes the place of the jumps of one kind.
struct Note {
    jump: Statement,
    /// Whether the pixel has jumped.
    flag: Expr,
    copies: Copies,
    /// Takes what a `return` gives.
    result: Option<Expr>,
}

fn when(condition: Expr, accept: Block, hint: Hint) -> Option<Statement> {
    (!accept.is_empty()).then(|| Statement::If { condition, accept, reject: Block::new(), hint })
}

impl Note {
    fn declare(module: &mut Module, jump: Statement, variables: &Variables, block: &mut Block) -> Self {
        let name = match jump {
            Statement::Break => "left",
            Statement::Continue => "continued",
            _ => "returned",
        };
        let no = module.filled(0.0, Numeric::BOOL);
        let flag = module.keep(name, no, block);
        Self { jump, flag, copies: Copies::declare(module, variables, name, block), result: None }
    }

    /// The code for one jump. Only a pixel's first counts.
    fn take(&self, module: &mut Module, value: Option<Expr>) -> Option<Statement> {
        let mut noting =
            vec![Statement::Store { place: self.flag, value: module.filled(1.0, Numeric::BOOL) }];
        noting.extend(self.result.zip(value).map(|(place, value)| Statement::Store { place, value }));
        noting.extend(self.copies.save());
        when(module.unary(UnaryOp::Not, self.flag), noting, Hint::None)
    }

    fn land(&self) -> Option<Statement> {
        when(self.flag, self.copies.restore(), Hint::None)
    }
}

impl<'a> Flattener<'a> {
    fn new(module: &Module, facts: &'a Facts) -> Self {
        Self { effects: facts.effects(module), dependences: facts.dependences(module) }
    }

    fn has_gradient(&self, module: &Module, statement: &Statement) -> bool {
        self.effects.of_statement(module, statement).has_gradient
    }

    fn must_flatten(&self, module: &Module, statement: &Statement) -> bool {
        match statement {
            Statement::If { condition, .. } => {
                self.dependences.varies(*condition)
                    && statement.blocks().flatten().any(|inner| self.has_gradient(module, inner))
            }
            Statement::Loop(repeat) if runs_once(module, repeat) => {
                self.must_note(module, &repeat.body, &Statement::Break)
            }
            Statement::Loop(repeat) => {
                self.dependences.loop_varies(repeat) && self.has_gradient(module, statement)
            }
            _ => false,
        }
    }

    /// Whether the jumps of one kind out of a block would keep some pixels from a derivative.
    fn must_note(&self, module: &Module, block: &[Statement], jump: &Statement) -> bool {
        self.hinders(module, block, jump, false, &mut false)
    }

    /// `varies` tells that the block lies under a test that does, and `parted` that some pixels have jumped.
    fn hinders(
        &self,
        module: &Module,
        block: &[Statement],
        jump: &Statement,
        varies: bool,
        parted: &mut bool,
    ) -> bool {
        block.iter().any(|statement| match statement {
            _ if *parted => self.has_gradient(module, statement),
            _ if !leaves(statement, jump) => false,
            Statement::If { condition, .. } => {
                let varies = varies || self.dependences.varies(*condition);
                self.must_flatten(module, statement)
                    || statement.blocks().any(|side| {
                        let mut after = false;
                        let found = self.hinders(module, side, jump, varies, &mut after);
                        *parted |= after;
                        found
                    })
            }
            Statement::Loop(repeat) => {
                let varies = varies || self.dependences.loop_varies(repeat);
                self.hinders(module, &repeat.body, jump, varies, parted)
                    || *parted && self.has_gradient(module, statement)
            }
            _ => {
                *parted = varies;
                false
            }
        })
    }

    fn note_returns(&self, module: &mut Module, function: usize, body: &mut Block) {
        let function = &module.functions.as_slice()[function];
        let is_given = |variable| {
            function.arguments.iter().any(|it| it.variable == variable && it.direction == Direction::In)
        };
        let mut variables = self.effects.of_block(module, body).stores;
        variables.retain(|&variable| !is_given(variable));
        let (result, mut code) = (function.result.clone(), std::mem::take(body));
        let mut note = Note::declare(module, RETURN, &variables, body);
        if let Some(ty) = result {
            let variable = module.add_variable("result", ty, Space::Local);
            body.push(Statement::Declare { variable, value: None });
            note.result = Some(module.load(variable));
        }
        code.pop_if(|last| *last == RETURN);
        self.replace_jumps(module, &mut code, &note, false);
        body.extend(code.into_iter().chain(note.land()));
        body.extend(note.result.map(|result| Statement::Return(Some(result))));
    }

    /// With `may_break`, the block is in a loop that no pixel need stay in for another's sake.
    fn replace_jumps(&self, module: &mut Module, block: &mut Block, note: &Note, may_break: bool) {
        for mut statement in std::mem::take(block) {
            if !leaves(&statement, &note.jump) {
                block.push(statement);
                continue;
            }
            let is_plain = !self.has_gradient(module, &statement);
            match &mut statement {
                Statement::If { accept, reject, .. } => {
                    [accept, reject]
                        .into_iter()
                        .for_each(|side| self.replace_in_side(module, side, note, may_break));
                }
                Statement::Loop(repeat) => self.replace_jumps(module, &mut repeat.body, note, is_plain),
                jump => {
                    let value = if let Statement::Return(value) = *jump { value } else { None };
                    let value =
                        value.map(|value| if is_plain { value } else { module.keep("value", value, block) });
                    block.extend(note.take(module, value));
                    block.extend(may_break.then_some(Statement::Break));
                    return;
                }
            }
            block.push(statement);
        }
    }

    /// What a side stores before it jumps is not there for the code that follows the branch.
    fn replace_in_side(&self, module: &mut Module, side: &mut Block, note: &Note, may_break: bool) {
        let ends_in_jump = !may_break && side.last().is_some_and(|last| is_jump(last, &note.jump));
        let variables =
            if ends_in_jump { self.effects.of_block(module, side).stores } else { Variables::new() };
        let mut code = std::mem::take(side);
        let copies = Copies::declare(module, &variables, "before", side);
        self.replace_jumps(module, &mut code, note, may_break);
        side.extend(code.into_iter().chain(copies.restore()));
    }

    fn block(&self, module: &mut Module, block: &mut Block) {
        let mut rest = std::mem::replace(block, Block::with_capacity(block.len())).into_iter();
        while let Some(mut statement) = rest.next() {
            let (must_flatten, mut landing) = (self.must_flatten(module, &statement), None);
            if must_flatten && matches!(statement, Statement::Loop(_)) {
                let mut variables = self.effects.of_statement(module, &statement).stores;
                let later = self.effects.of_block(module, rest.as_slice()).reads;
                variables.retain(|variable| {
                    later.contains(variable) || !block.iter().any(|it| it.declared() == Some(*variable))
                });
                if let Statement::Loop(repeat) = &mut statement {
                    landing = self.note_exits(module, repeat, &variables, block);
                }
            }
            if let Statement::Loop(repeat) = &mut statement {
                self.note_continues(module, repeat);
            }
            statement.blocks_mut().for_each(|inner| self.block(module, inner));
            match statement {
                Statement::If { condition, accept, reject, hint } if must_flatten => {
                    self.run_both(module, condition, [accept, reject], hint, block);
                }
                other => block.push(other),
            }
            block.extend(landing);
        }
    }

    fn note_continues(&self, module: &mut Module, repeat: &mut Loop) {
        if self.must_note(module, &repeat.body, &Statement::Continue) {
            let (variables, mut code) =
                (self.effects.of_block(module, &repeat.body).stores, std::mem::take(&mut repeat.body));
            let note = Note::declare(module, Statement::Continue, &variables, &mut repeat.body);
            self.replace_jumps(module, &mut code, &note, false);
            repeat.body.extend(code.into_iter().chain(note.land()));
        }
    }

    /// Has all pixels run the same rounds. Gives what must follow the loop.
    fn note_exits(
        &self,
        module: &mut Module,
        repeat: &mut Loop,
        variables: &Variables,
        before: &mut Block,
    ) -> Option<Statement> {
        let counter = Counter::find(module, before, repeat);
        repeat.limit = repeat
            .limit
            .or(counter.as_ref().filter(|it| self.dependences.varies(it.end)).and_then(Counter::rounds));
        let counter = counter.filter(|counter| !self.dependences.varies(counter.end));
        let tests = repeat.condition.map(|condition| conjuncts(module, condition)).unwrap_or_default();
        let (shared, own): (Vec<_>, Vec<_>) = (tests.into_iter()).partition(|&test| {
            !self.dependences.varies(test) || counter.as_ref().is_some_and(|it| it.test == test)
        });
        let until = repeat.until.take_if(|until| self.dependences.varies(*until));
        if own.is_empty() && until.is_none() && !jumps(&repeat.body, &Statement::Break) {
            return None;
        }
        if counter.is_none() && repeat.until.is_none() {
            repeat.limit = repeat.limit.or(Some(Loop::MAX_REPEATS));
        }
        // The counter must stay just before its loop.
        let start = before.pop_if(|last| {
            counter
                .is_some_and(|it| last.declared() == Some(it.variable) && !variables.contains(&it.variable))
        });
        let note = Note::declare(module, Statement::Break, variables, before);
        before.extend(start);
        let all = |module: &mut Module, tests: Vec<Expr>| {
            tests.into_iter().reduce(|a, b| module.binary(BinaryOp::And, a, b))
        };
        let leave_if = |module: &mut Module, test: Expr, block: &mut Block| {
            block.extend(when(test, note.take(module, None).into_iter().collect(), Hint::None));
        };
        let mut code = std::mem::take(&mut repeat.body);
        repeat.condition = all(module, shared);
        if let Some(holds) = all(module, own) {
            let fails = module.unary(UnaryOp::Not, holds);
            leave_if(module, fails, &mut repeat.body);
        }
        self.replace_jumps(module, &mut code, &note, false);
        repeat.body.append(&mut code);
        until.into_iter().for_each(|until| leave_if(module, until, &mut repeat.step));
        note.land()
    }

    fn run_both(
        &self,
        module: &mut Module,
        condition: Expr,
        [accept, reject]: [Block; 2],
        hint: Hint,
        block: &mut Block,
    ) {
        let taken = module.keep("taken", condition, block);
        let [first, second] = [&accept, &reject].map(|side| self.effects.of_block(module, side));
        if first.has_gradient && second.has_gradient {
            let before = Copies::declare(module, &first.stores, "before", block);
            block.extend(accept);
            let after = Copies::declare(module, &(&first.stores | &second.stores), "taken", block);
            block.extend(before.restore().into_iter().chain(reject).chain(when(
                taken,
                after.restore(),
                hint,
            )));
            return;
        }
        // Only the side that needs it runs for all.
        let (stores, side, is_other, other) = match first.has_gradient {
            true => (first.stores, accept, module.unary(UnaryOp::Not, taken), reject),
            false => (second.stores, reject, taken, accept),
        };
        let before = Copies::declare(module, &stores, "before", block);
        block.extend(side.into_iter().chain(when(
            is_other,
            before.restore().into_iter().chain(other).collect(),
            hint,
        )));
    }
}
