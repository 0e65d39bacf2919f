//! `switch`, which becomes a chain of `if`s, as it does in Microsoft's compiler for these models.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::Operand;
use super::statement::Arm;
use super::{Lowered, Lowerer};
use crate::diagnostic::Code;
use crate::front::syntax::ast;
use crate::ir::{
    BinaryOp, Block, Expr, ExpressionKind, Handle, Hint, Loop, Numeric, Space, Statement, Variable,
};

/// The cases of a `switch` are one scope, but become blocks of their own.
#[derive(Default)]
struct CaseLocals {
    /// By an earlier case, and used by no other so far.
    declared: FxHashSet<Handle<Variable>>,
    shared: FxHashSet<Handle<Variable>>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn switch(
        &mut self,
        selector: &'a ast::Expr,
        cases: &'a [ast::Case],
        hint: Hint,
    ) -> Lowered<()> {
        let value = self.value(selector)?;
        let value = self.implicit_numeric(Operand { value, span: selector.span }, Numeric::INT)?;
        let selector = self.reusable(value);
        self.function.switches += 1;
        let outer = std::mem::replace(&mut self.function.is_in_switch, true);
        self.scopes.open();
        let (mut chain, outcome) =
            self.in_block(|this| this.chain(cases.len(), hint, |this| this.cases(selector, cases)));
        self.scopes.close();
        self.function.is_in_switch = outer;
        self.function.switches -= 1;
        outcome?;
        if !has_break(&chain) {
            self.block.append(&mut chain);
            return Ok(());
        }
        // A `break` from the middle of a case needs a loop to leave, which would catch `continue`.
        let variable = self.module().add_variable("continuing", Numeric::BOOL, Space::Local);
        let continuing = self.module().load(variable);
        let yes = self.module().filled(1.0, Numeric::BOOL);
        let continues = replace_continues(&mut chain, &Statement::Store { place: continuing, value: yes });
        if continues {
            let no = self.module().filled(0.0, Numeric::BOOL);
            self.emit(Statement::Declare { variable, value: Some(no) });
        }
        self.emit(Statement::Loop(Box::new(Loop { body: chain, until: Some(yes), ..Loop::default() })));
        if continues {
            self.emit_if(continuing, vec![Statement::Continue]);
        }
        Ok(())
    }

    fn cases(&mut self, selector: Expr, cases: &'a [ast::Case]) -> Lowered<(Vec<Arm>, Block)> {
        let (mut arms, mut otherwise) = (Vec::new(), Block::new());
        let mut seen = FxHashMap::default();
        let mut locals = CaseLocals::default();
        let mut groups = cases.split_inclusive(|case| !case.statements.is_empty()).peekable();
        while let Some(group @ [.., last]) = groups.next() {
            let mut labels = Vec::new();
            for case in group {
                let label = case
                    .value
                    .as_ref()
                    .map(|value| self.constant_integer(value, "a `case` label"))
                    .transpose()?;
                if let Some(first) = seen.insert(label, case.span) {
                    self.report.error(case.span, "this label comes twice").label(first, "first here");
                }
                labels.push(label);
            }
            let mut body = self.case_body(&last.statements, &mut locals);
            if groups.peek().is_some() && !self.always_jumps(&body) {
                self.error_with_help(last.span, "this case runs on into the next", "end it with `break`");
            } else if !self.always_jumps(&body) || body.last() == Some(&Statement::Discard) {
                self.report.coded(Code::OpenCase, last.span, "this case does not end in `break` or `return`");
            }
            body.pop_if(|last| matches!(last, Statement::Break));
            match labels.into_iter().collect::<Option<Vec<_>>>() {
                Some(labels) => {
                    arms.push(Arm { setup: Block::new(), condition: self.is_any_of(selector, &labels), body })
                }
                None => otherwise = body,
            }
        }
        for body in arms.iter_mut().map(|arm| &mut arm.body).chain([&mut otherwise]) {
            self.hoist(body, &locals.shared);
        }
        Ok((arms, otherwise))
    }

    fn case_body(&mut self, statements: &'a [ast::Stmt], locals: &mut CaseLocals) -> Block {
        let first = self.unit.module.expressions.len();
        self.function.depth += 1;
        let (body, ()) = self.in_block(|this| this.statements(statements));
        self.function.depth -= 1;
        self.scopes.allow_redeclaring();
        for expression in &self.unit.module.expressions.as_slice()[first..] {
            if let ExpressionKind::Variable(variable) = expression.kind {
                locals.shared.extend(locals.declared.take(&variable));
            }
        }
        locals.declared.extend(body.iter().filter_map(declared_by));
        body
    }

    /// Moves the declarations of `shared` variables out of a case, to before the chain.
    fn hoist(&mut self, body: &mut Block, shared: &FxHashSet<Handle<Variable>>) {
        for mut statement in std::mem::take(body) {
            let Some(variable) = declared_by(&statement).filter(|variable| shared.contains(variable)) else {
                body.push(statement);
                continue;
            };
            self.emit(Statement::Declare { variable, value: None });
            let value = match &mut statement {
                Statement::Call { result, .. } => {
                    let ty = self.unit.module.variables[variable].ty.clone();
                    let returned = *result.insert(self.module().add_variable("result", ty, Space::Local));
                    body.push(statement);
                    Some(self.module().load(returned))
                }
                Statement::Declare { value, .. } => *value,
                _ => None,
            };
            body.extend(value.map(|value| Statement::Store { place: self.module().load(variable), value }));
        }
    }

    fn always_jumps(&self, block: &[Statement]) -> bool {
        block.iter().any(|statement| match statement {
            Statement::Break | Statement::Continue | Statement::Return(_) | Statement::Discard => true,
            Statement::If { condition, accept, reject, .. } => match self.folded_scalar(*condition) {
                Some(known) => self.always_jumps(if known == 0.0 { reject } else { accept }),
                None => self.always_jumps(accept) && self.always_jumps(reject),
            },
            _ => false,
        })
    }

    /// A balanced tree of comparisons, whose height stays small however many labels there are.
    fn is_any_of(&mut self, selector: Expr, labels: &[i64]) -> Expr {
        if let [only] = labels {
            let label = self.module().int(*only as i32);
            return self.module().binary(BinaryOp::Equal, selector, label);
        }
        let (left, right) = labels.split_at(labels.len().div_ceil(2));
        let [left, right] = [left, right].map(|half| self.is_any_of(selector, half));
        self.module().binary(BinaryOp::Or, left, right)
    }
}

fn declared_by(statement: &Statement) -> Option<Handle<Variable>> {
    match *statement {
        Statement::Declare { variable, .. } => Some(variable),
        Statement::Call { result, .. } => result,
        _ => None,
    }
}

/// Whether there is a `break` outside any loop.
fn has_break(block: &[Statement]) -> bool {
    block.iter().any(|statement| match statement {
        Statement::If { accept, reject, .. } => has_break(accept) || has_break(reject),
        other => matches!(other, Statement::Break),
    })
}

/// Turns each `continue` outside any loop into `mark; break`, and says whether there was one.
fn replace_continues(block: &mut Block, mark: &Statement) -> bool {
    let mut found = false;
    if let Some(position) = block.iter().position(|statement| matches!(statement, Statement::Continue)) {
        block.splice(position.., [mark.clone(), Statement::Break]);
        found = true;
    }
    for statement in block {
        if let Statement::If { accept, reject, .. } = statement {
            found |= replace_continues(accept, mark) | replace_continues(reject, mark);
        }
    }
    found
}
