//! Moves texture reads and derivatives up to where neighbouring pixels still run together.
//!
//! Direct3D 9 flattens a branch that holds one, so every pixel computes it. Where its operands are there before
//! the branch, the `return` or the `clip`, computing it there gives the same, and the branch can stay.
//! What cannot be moved is left to `flatten_branches`.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::analysis::{Counter, Dependences, Effects, RETURN, Variables, edit_bodies, lazy_operands, leaves};
use crate::ir::{
    Block, Expr, ExpressionKind, Handle, Hint, Loop, Module, Program, Statement, UnaryOp, Variable,
};

pub(super) fn run(program: &mut Program, Context { facts, .. }: &mut Context<'_>) {
    let module = &program.module;
    if !facts.can_part(module) {
        return;
    }
    let (dependences, expressions) = (facts.dependences(module), module.expressions.as_slice());
    let is_lazy = |kind| lazy_operands(module, kind).is_some_and(|(test, _)| dependences.varies(test));
    let hoister = Hoister {
        effects: facts.effects(module),
        dependences,
        has_lazy_operands: expressions.iter().any(|expression| is_lazy(&expression.kind)),
        has_moved: Cell::new(false),
    };
    edit_bodies(program, |module, _, body| hoister.block(module, body));
    if hoister.has_moved.get() {
        facts.forget();
    }
}

struct Hoister<'a> {
    effects: &'a Effects,
    dependences: &'a Dependences,
    /// Whether any operand is computed by some pixels only.
    has_lazy_operands: bool,
    has_moved: Cell<bool>,
}

/// Code that is being searched for derivatives to move.
#[derive(Default)]
struct Passed {
    /// `None` for what has moved.
    statements: Vec<Option<Statement>>,
    /// Changed or declared since the point to which they move.
    changed: Variables,
    /// The locals declared since then that can move too, each with its position and what it reads.
    movable: FxHashMap<Handle<Variable>, (usize, Variables)>,
}

impl Passed {
    /// Moves the declarations of the movable ones among some variables, and of those that they read.
    fn bring(&mut self, variables: impl IntoIterator<Item = Handle<Variable>>, before: &mut Block) {
        let (mut pending, mut positions) = (Vec::from_iter(variables), Vec::new());
        while let Some(variable) = pending.pop() {
            if let Some((position, reads)) = self.movable.remove(&variable) {
                positions.push(position);
                pending.extend(reads);
            }
        }
        positions.sort_unstable();
        before.extend(positions.into_iter().filter_map(|position| self.statements[position].take()));
    }
}

impl Hoister<'_> {
    fn block(&self, module: &mut Module, block: &mut Block) {
        for mut statement in std::mem::replace(block, Block::with_capacity(block.len())) {
            let varies =
                matches!(statement, Statement::If { condition, .. } if self.dependences.varies(condition));
            match &mut statement {
                Statement::Loop(repeat) => self.move_tests_inside(module, repeat, block),
                other => other.for_each_expression_mut(|expr| *expr = self.eager(module, *expr, block)),
            }
            for inner in statement.blocks_mut() {
                self.block(module, inner);
                if varies {
                    self.hoist(module, inner, Variables::new(), block);
                }
            }
            block.push(statement);
        }
        if let Some(at) = block.iter().position(|statement| self.parts_pixels(module, statement)) {
            let mut rest = block.split_off(at + 1);
            let Some(parting) = block.pop() else { return };
            let mut changed = self.effects.of_statement(module, &parting).stores;
            changed.extend(parting.declared());
            // A loop's counter must stay just before it.
            let counter = block.pop_if(|last| {
                matches!(parting, Statement::Loop(_))
                    && last.declared().is_some_and(|it| changed.contains(&it))
            });
            self.hoist(module, &mut rest, changed, block);
            block.extend(counter.into_iter().chain([parting]).chain(rest));
        }
    }

    /// Whether some pixels may go on after a statement while their neighbours do not.
    fn parts_pixels(&self, module: &Module, statement: &Statement) -> bool {
        let mut varies = false;
        statement.walk(&mut |inner| {
            varies |= match inner {
                Statement::If { condition, .. } => self.dependences.varies(*condition),
                Statement::Loop(repeat) => self.dependences.loop_varies(repeat),
                _ => false,
            }
        });
        let may_discard = varies || matches!(statement, Statement::Call { .. });
        varies && (leaves(statement, &RETURN) || leaves(statement, &Statement::Continue))
            || may_discard && self.effects.of_statement(module, statement).discards
    }

    /// A loop's tests have no place before them for a statement.
    fn move_tests_inside(&self, module: &mut Module, repeat: &mut Loop, before: &[Statement]) {
        repeat.until = repeat.until.map(|until| self.eager(module, until, &mut repeat.step));
        let mut first = Block::new();
        let condition = repeat.condition.map(|condition| self.eager(module, condition, &mut first));
        if let Some(condition) = condition.filter(|_| !first.is_empty()) {
            repeat.limit = repeat
                .limit
                .or_else(|| Counter::find(module, before, repeat)?.rounds())
                .or(Some(Loop::MAX_REPEATS));
            let condition = module.unary(UnaryOp::Not, condition);
            first.push(Statement::If {
                condition,
                accept: vec![Statement::Break],
                reject: Block::new(),
                hint: Hint::None,
            });
            repeat.body.splice(..0, first);
            repeat.condition = None;
        }
    }

    /// An expression whose lazy operands take no derivative. Those that did are computed at the end of `before`.
    fn eager(&self, module: &mut Module, root: Expr, before: &mut Block) -> Expr {
        if !self.has_lazy_operands {
            return root;
        }
        let mut lazy = Vec::new();
        module.for_each_part(root, |expr| {
            let operands =
                lazy_operands(module, module.kind(expr)).filter(|&(test, _)| self.dependences.varies(test));
            lazy.extend(operands.into_iter().flat_map(|(_, operands)| operands));
            true
        });
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for operand in lazy {
            module.for_each_part(operand, |expr| {
                found.extend(self.effects.is_gradient(module.kind(expr)).then_some(expr));
                seen.insert(expr)
            });
        }
        self.has_moved.update(|moved| moved || !found.is_empty());
        keep_all(module, root, found, before)
    }

    /// Moves what it can of the derivatives of `code` to the end of `before`, with the locals that they read.
    fn hoist(&self, module: &mut Module, code: &mut Block, changed: Variables, before: &mut Block) {
        if !self.effects.of_block(module, code).has_gradient {
            return;
        }
        let (mut passed, start) = (Passed { changed, ..Passed::default() }, before.len());
        for mut statement in std::mem::take(code) {
            let head = self.effects.of_head(module, &statement);
            if let Statement::Declare { variable, .. } = statement
                && head.reads.is_disjoint(&passed.changed)
            {
                passed.movable.insert(variable, (passed.statements.len(), head.reads));
                passed.statements.push(Some(statement));
                passed.bring(head.has_gradient.then_some(variable), before);
                continue;
            }
            if head.has_gradient && !matches!(statement, Statement::Loop(_)) {
                statement.for_each_expression_mut(|root| {
                    let mut found = Vec::new();
                    module.for_each_part(*root, |expr| {
                        let is_gradient = self.effects.is_gradient(module.kind(expr));
                        let reads = is_gradient.then(|| self.effects.of_expression(module, expr).reads);
                        let Some(reads) = reads.filter(|reads| reads.is_disjoint(&passed.changed)) else {
                            return true;
                        };
                        passed.bring(reads, before);
                        found.push(expr);
                        false
                    });
                    *root = keep_all(module, *root, found, before);
                });
            }
            passed.changed.extend(self.effects.of_statement(module, &statement).stores);
            passed.changed.extend(statement.declared());
            passed.statements.push(Some(statement));
        }
        self.has_moved.update(|moved| moved || before.len() > start);
        code.extend(passed.statements.into_iter().flatten());
    }
}

/// Computes some parts of an expression into locals, and gives the expression that reads those.
fn keep_all(module: &mut Module, root: Expr, mut parts: Vec<Expr>, before: &mut Block) -> Expr {
    parts.sort_unstable();
    parts.dedup();
    let mut kept = FxHashMap::default();
    for part in parts {
        let name = match *module.kind(part) {
            ExpressionKind::Sample(_) => "texel".into(),
            ExpressionKind::Call { function, .. } => format!("{}_result", module.functions[function].name),
            _ => "derivative".into(),
        };
        let value = module.substituted(part, &kept);
        kept.insert(part, module.keep(&name, value, before));
    }
    module.substituted(root, &kept)
}
